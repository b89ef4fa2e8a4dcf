/*
 * Between UTF-16 and UTF-8.  U+0000 and the byte-order mark are converted like
 * any other character.  Nothing here checks for interrupts: give it slices.
 */
#ifndef FASTB64_BASE_UTF16_H
#define FASTB64_BASE_UTF16_H

#include "base/span.h"

/* How much of it is whole characters other than U+0000. */
extern size_t utf16_valid_length(Span units, bool big_endian);

/*
 * Converts up to the end, an unpaired surrogate or a character that is cut
 * short.  dst has room for 3 bytes for every 2.  Both counts are of bytes.
 */
extern Progress utf16_to_utf8(Span units, bool big_endian, char *dst);

/*
 * Converts valid UTF-8 up to the end, or a character that is cut short.  dst has
 * room for 2 bytes for every 1.
 */
extern Progress utf16_from_utf8(Span utf8, bool big_endian, char *dst);

/* Returns the length, which is at most 4. */
extern size_t write_utf8(uint32_t code_point, char *dst);

#endif
