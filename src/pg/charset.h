/*
 * Everything that depends on the database's encoding.  SQL_ASCII says nothing
 * about its bytes, and is taken to hold UTF-8.
 */
#ifndef FASTB64_PG_CHARSET_H
#define FASTB64_PG_CHARSET_H

#include "base/blanks.h"

/* For codec_host. */
extern const char *const *charset_invisible_characters(void);
extern size_t charset_write_character(uint32_t code_point, char *dst);

/*
 * Like charset_write_character(), for text that is about to be decoded, but it cannot
 * fail.  Where a conversion would be needed, it writes a tab for an invisible
 * character, and nothing for any other.
 */
extern size_t charset_write_stand_in(uint32_t code_point, char *dst);

extern bool charset_is_utf8(void);

/* The character that a text, not empty, starts with. */
extern Span charset_first_character(Span string);

/* Such as "U+00A0"; NULL for a character that is plain to see. */
extern char *charset_name_character(Span character);

/* The position of the character at that byte offset. */
extern int position_in(Span whole, size_t offset);

/* Only where !charset_is_utf8(). */
extern text *charset_to_utf8(Span string);

#endif
