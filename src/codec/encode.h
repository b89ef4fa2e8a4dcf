/*
 * The encoder.
 */
#ifndef FASTB64_CODEC_ENCODE_H
#define FASTB64_CODEC_ENCODE_H

#include "codec/format.h"

/* The exact length.  It has 64 bits, so that one past the limit does not overflow. */
extern uint64_t encoded_length(const Style *style, size_t size);

/*
 * Write the encoded_length() characters of src, and return that.  src may lie
 * in dst's buffer if it ends at least IN_PLACE_MARGIN bytes after them.
 */
extern size_t codec_encode(const Style *style, const uint8_t *src, size_t size,
						   char *dst);

#endif
