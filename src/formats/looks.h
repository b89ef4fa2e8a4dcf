/*
 * Guesses what kind of text something is, for hints and warnings.
 */
#ifndef FASTB64_FORMATS_LOOKS_H
#define FASTB64_FORMATS_LOOKS_H

#include "base/span.h"

/* The text without any "0x", if the rest is hex digits.  Otherwise data is NULL. */
extern Span hex_digits_of(Span text);

/* Whether it seems to be base64, damaged or not.  No hint may decode any other text. */
extern bool looks_encoded(Span text);

#endif
