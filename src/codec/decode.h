/*
 * The decoder.
 */
#ifndef FASTB64_CODEC_DECODE_H
#define FASTB64_CODEC_DECODE_H

#include "codec/fault.h"
#include "codec/format.h"

/*
 * dst has room for bytes_in(text.length), or is NULL to only check.  It may be
 * text.data, or lie before it in the same buffer; a fault then leaves the text
 * partly overwritten.
 */
extern Decoded codec_decode(const Format *format, Span text, uint8_t *dst);

#endif
