/*
 * Steps through JSON that is known to be valid, for those who build values from it.
 */
#ifndef FASTB64_ETL_JSON_TOKENS_H
#define FASTB64_ETL_JSON_TOKENS_H

#include "json/find.h"
#include "json/scan.h"

/* Within an array or object, where a token is sure to follow. */
static inline const char *
next_token(const char *at)
{
	while ((uint8_t) *at <= ' ')
		at++;
	return at;
}

/* From the end of a member to the next one, or to the closing bracket. */
static inline const char *
next_member(const char *at)
{
	at = next_token(at);
	return *at == ',' ? next_token(at + 1) : at;
}

static inline const char *
find_quote_or_backslash(const char *at, const char *end)
{
	for (; end - at >= 16; at += 16)
	{
		Sixteen bytes = load_sixteen(at);
		int place = first_flag((Sixteen) ((bytes == '"') | (bytes == '\\')));

		if (place < 16)
			return at + place;
	}
	while (*at != '"' && *at != '\\')
		at++;
	return at;
}

/* What lies between the quote at "at" and the one that closes it. */
static inline Span
string_at(const char *at, const char *end, bool *has_escapes)
{
	const char *stop = find_quote_or_backslash(at + 1, end);

	*has_escapes = *stop == '\\';
	while (*stop == '\\')
		stop = find_quote_or_backslash(stop + 2, end);
	return (Span){at + 1, (size_t) (stop - at - 1)};
}

/* The value that starts at "at". */
static inline Span
value_at(const char *at, const char *end)
{
	return json_find((Span){at, (size_t) (end - at)}, NULL, 0);
}

/* Steps through an array, with element->data NULL at first.  False after the last. */
static inline bool
next_element(Span array, Span *element)
{
	const char *at = next_member(element->data != NULL ? element->data + element->length
													   : array.data + 1);

	INVARIANT(at < array.data + array.length); /* it is valid, so it has its bracket */
	if (*at == ']')
		return false;
	*element = value_at(at, array.data + array.length);
	return true;
}

#endif
