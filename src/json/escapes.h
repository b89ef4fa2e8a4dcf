/*
 * Undoing the escapes of a JSON string.  Each function takes the text between its
 * quotes.
 */
#ifndef FASTB64_JSON_ESCAPES_H
#define FASTB64_JSON_ESCAPES_H

#include "base/host.h"
#include "base/span.h"

typedef struct Unescaped
{
	Span text;
	bool is_whole; /* every escape was undone */
} Unescaped;

/*
 * Writes the string without its escapes, in no more than string.length bytes.  dst may
 * be string.data, or lie before it.  An escape is left as it is if PostgreSQL's text
 * cannot hold its character, or if write_past_ascii() writes nothing for it.
 */
extern Unescaped json_unescape(Span string, char *dst, WriteCharacter write_past_ascii);

/* The length of the escape at the start; 0 if type text cannot hold its character. */
extern size_t json_escape_length(Span text);

/* Whether the string, once unescaped, is "wanted".  Both are in the host's encoding. */
extern bool json_string_equals(Span string, Span wanted);

#endif
