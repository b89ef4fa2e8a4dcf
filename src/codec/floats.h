/*
 * The layouts that vectors of floating-point numbers travel in.
 */
#ifndef FASTB64_FLOATS_H
#define FASTB64_FLOATS_H

#include "codec/span.h"

#pragma GCC visibility push(hidden)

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

extern const Layout *const default_layout;

/* In any case; NULL if there is none. */
extern const Layout *layout_by_name(Span name);

/*
 * Both round to nearest even, and return how many values they converted: fewer
 * than count if the next one is finite and overflows.
 */
extern size_t floats_read(const Layout *layout, const uint8_t *src, size_t count,
						  float *dst);
extern size_t floats_write(const Layout *layout, const float *src, size_t count,
						   uint8_t *dst);

#pragma GCC visibility pop

#endif
