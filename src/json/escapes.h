/*
 * What a JSON string stands for.  Each function takes what lies between its
 * quotes.
 */
#ifndef FASTB64_JSON_ESCAPES_H
#define FASTB64_JSON_ESCAPES_H

#include "codec/host.h"
#include "codec/span.h"

#pragma GCC visibility push(hidden)

/*
 * Undo the escapes of what stands between a string's quotes, in no more than
 * string.length bytes.  Those for no character that text can hold are kept,
 * and so are those for which write_past_ascii() writes nothing.
 */
extern size_t json_unescape(Span string, char *dst, WriteCharacter write_past_ascii);

/* Both are in the host's encoding. */
extern bool json_string_equals(Span string, Span wanted);

#pragma GCC visibility pop

#endif
