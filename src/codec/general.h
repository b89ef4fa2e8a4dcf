/*
 * The decoder's last resort, which takes any text from any group onwards.
 */
#ifndef FASTB64_CODEC_GENERAL_H
#define FASTB64_CODEC_GENERAL_H

#include "codec/fault.h"
#include "codec/format.h"

/* How far the decoding of a text has got. */
typedef struct Cursor
{
	const Format *format;
	Span text;
	uint8_t *dst;
	size_t in;
	size_t out;
	size_t column; /* characters read of this line */
} Cursor;

/* All that has been read must be whole groups and line breaks. */
extern Decoded decode_general(const Cursor *start);

static inline bool
skips_whitespace(const Format *format)
{
	return format->filler == FILLER_WHITESPACE ||
		   format->filler == FILLER_WHITESPACE_AND_FORM_FEED;
}

static inline size_t
length_without_final_break(Span text)
{
	size_t length = text.length;

	length -= length > 0 && text.data[length - 1] == '\n';
	return length - (length > 0 && text.data[length - 1] == '\r');
}

/* Counts up to two final "=", with no branch. */
static inline size_t
count_final_pads(Span text)
{
	const char *end = text.data + text.length;

	INVARIANT(text.length >= 2);
	return (size_t) (end[-1] == '=') + (size_t) ((end[-1] == '=') & (end[-2] == '='));
}

static inline bool
spare_bits_allowed(const Format *format, size_t characters, uint8_t last_sextet)
{
	static const uint8_t spare_bits[4] = {0, 0, 0x0F, 0x03};

	return !format->canonical || (last_sextet & spare_bits[characters % 4]) == 0;
}

#endif
