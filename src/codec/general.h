/*
 * The decoder's third gear, which takes any text from any group onwards.
 */
#ifndef FASTB64_GENERAL_H
#define FASTB64_GENERAL_H

#include "codec/fault.h"
#include "codec/format.h"

#pragma GCC visibility push(hidden)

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
spare_bits_allowed(const Format *format, size_t characters, uint8_t last_sextet)
{
	static const uint8_t spare_bits[4] = {0, 0, 0x0F, 0x03};

	return !format->canonical || (last_sextet & spare_bits[characters % 4]) == 0;
}

#pragma GCC visibility pop

#endif
