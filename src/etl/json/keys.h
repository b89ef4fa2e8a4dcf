/*
 * How closely a record's key matches a column's name.
 */
#ifndef FASTB64_ETL_JSON_KEYS_H
#define FASTB64_ETL_JSON_KEYS_H

#include "base/span.h"

/* From worst to best.  For the name message_id: */
typedef enum KeyMatch
{
	MATCH_NONE,
	MATCH_WORDS, /* messageId, Message ID */
	MATCH_CASE,	 /* MESSAGE_ID */
	MATCH_EXACT
} KeyMatch;

/* The caller has already checked that the key is not exactly the name. */
extern KeyMatch match_other_key(Span name, Span key);

/* Keys that match in any way have the same hash.  Its top bits are the best mixed. */
extern uint64_t hash_of_key(Span key);

static inline uint64_t
hash_of_number(uint64_t number)
{
	return number * UINT64_C(0x9E3779B97F4A7C15); /* 2^64 over the golden ratio */
}

static inline bool
is_same_key(Span a, Span b)
{
	return a.data != NULL && b.data != NULL && a.length == b.length &&
		   memcmp(a.data, b.data, a.length) == 0;
}

/* A cheap hash, as a single bit.  Keys that match in any way have the same one. */
static inline uint64_t
key_filter_bit(Span key)
{
	int hash = key.length > 0
				   ? (key.data[0] & 0x1F) * 7 + (key.data[key.length - 1] & 0x1F)
				   : 0;

	return UINT64_C(1) << hash % 64;
}

#endif
