/*
 * Whitespace, and the characters that cannot be seen.
 */
#ifndef FASTB64_BASE_BLANKS_H
#define FASTB64_BASE_BLANKS_H

#include "base/host.h"
#include "base/span.h"

extern const char *const invisible_in_utf8[];

/* The length of the invisible character that text starts with, or 0. */
extern size_t invisible_length(Span text);

/* Step over whitespace, form feeds and invisible characters. */
extern size_t skip_blanks(Span text, size_t start);
extern size_t skip_blanks_backward(Span text, size_t end);

#endif
