/*
 * Between UTF-8 and the encodings that text may travel in: the server's, and
 * UTF-16.  The server's own routines never check for interrupts, so long
 * strings go through them a slice at a time.
 */
#ifndef FASTB64_PG_TRANSCODE_H
#define FASTB64_PG_TRANSCODE_H

#include "base/span.h"

/* Any other encoding goes by the server's number, which is not negative. */
#define NO_ENCODING (-1)
#define ENCODING_UTF16LE (-2)
#define ENCODING_UTF16BE (-3)

static inline bool
is_utf16(int encoding)
{
	return encoding == ENCODING_UTF16LE || encoding == ENCODING_UTF16BE;
}

extern const char *encoding_name(int encoding);

/* How much of it is whole characters of that encoding, other than U+0000. */
extern size_t valid_length(Span bytes, int encoding);

/* The length of the first character, or 0 if it is invalid.  Not for UTF-16. */
extern size_t valid_character_length(Span bytes, int encoding);

/*
 * "from" and "to" must differ, neither may be SQL_ASCII, UTF-16 goes only with UTF-8,
 * and the bytes must be valid.  A character that has no equivalent gives NULL if
 * null_if_lacking, and otherwise the server's error.
 */
extern text *transcode(Span bytes, int from, int to, bool null_if_lacking);

#endif
