/*
 * The layouts that vectors of floating-point numbers travel in.
 */
#ifndef FASTB64_FORMATS_FLOATS_H
#define FASTB64_FORMATS_FLOATS_H

#include "base/span.h"

typedef enum FloatType
{
	FLOAT_32,
	FLOAT_16,
	FLOAT_BRAIN_16,
	FLOAT_64
} FloatType;

typedef struct Layout
{
	const char *name;
	FloatType type;
	unsigned int width; /* in bytes */
	bool big_endian;
} Layout;

/* The first is the default.  A NULL name ends the list. */
extern const Layout layouts[];

/* The layout of this CPU's float or double, by its size. */
extern Layout native_layout(size_t width);

/*
 * Rounds once, to nearest even.  Returns how many values it converted: fewer than
 * count if the next one is finite and overflows.
 */
extern size_t floats_convert(Layout from, const char *src, Layout to, char *dst,
							 size_t count);

#endif
