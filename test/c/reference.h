/*
 * The formats as the documentation states them, written to be plainly right:
 * a pass for each rule, and none of the codec's code or tables.
 */
#ifndef FASTB64_TEST_REFERENCE_H
#define FASTB64_TEST_REFERENCE_H

#include "codec/format.h"

extern size_t reference_encode(const Style *style, const uint8_t *src, size_t size,
							   char *dst);

/* dst has room for text.length bytes. */
extern bool reference_decode(const char *format, Span text, uint8_t *dst, size_t *size);

#endif
