/*
 * JSON text in an encoding other than the database's.
 */
#ifndef FASTB64_JSON_ENCODING_H
#define FASTB64_JSON_ENCODING_H

#include "json/reader.h"

#pragma GCC visibility push(hidden)

extern bool can_convert(int from, int to);

/* The same JSON in the other encoding.  The result may be the text itself. */
extern Span convert_json(Span json, int from, int to);

/* For the reader, of text in that encoding. */
extern JsonCharset json_charset_of(int encoding);

/* The same, but it lets by bytes that are no character.  A key with any is no column's. */
extern JsonCharset json_lenient_charset_of(int encoding);

/* A name in the database's encoding, as that charset gives a key. */
extern Span key_for_name(Span name);

#pragma GCC visibility pop

#endif
