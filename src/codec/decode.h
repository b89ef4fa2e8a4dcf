/*
 * The decoder.
 */
#ifndef FASTB64_DECODE_H
#define FASTB64_DECODE_H

#include "codec/format.h"

#pragma GCC visibility push(hidden)

typedef enum Fault
{
	FAULT_NONE,
	FAULT_SYMBOL,		   /* a character that the format has no use for */
	FAULT_PADDING,		   /* "=" where none can be */
	FAULT_AFTER_PADDING,   /* a character where only "=" or the end can be */
	FAULT_MISSING_PADDING, /* the text ends without all of it */
	FAULT_LONE_CHARACTER,  /* the last group has too few bits for a byte */
	FAULT_SPARE_BITS,
	FAULT_SPACE /* one that may have been a "+" */
} Fault;

typedef struct Decoded
{
	Fault fault;
	union
	{
		size_t size;   /* of the result, with FAULT_NONE */
		size_t offset; /* of the fault, in bytes from 0 */
	};
} Decoded;

/*
 * dst has room for bytes_in(text.length), or is NULL to only check.  It may be
 * text.data, or lie before it in the same buffer; a fault then leaves the text
 * partly overwritten.
 */
extern Decoded codec_decode(const Format *format, Span text, uint8_t *dst);

static inline Decoded
fault_at(Fault fault, size_t offset)
{
	return (Decoded){.fault = fault, .offset = offset};
}

#pragma GCC visibility pop

#endif
