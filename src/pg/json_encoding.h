/*
 * JSON text in an encoding other than the database's.
 */
#ifndef FASTB64_PG_JSON_ENCODING_H
#define FASTB64_PG_JSON_ENCODING_H

#include "json/reader.h"

extern bool can_convert(int from, int to);

/* The same JSON in the other encoding.  The result may be the text itself. */
extern Span convert_json(Span json, int from, int to);

/* For the reader, of text in that encoding. */
extern JsonCharset json_charset_of(int encoding);

/* The same, but it accepts invalid bytes.  A key that has any matches no column. */
extern JsonCharset json_lenient_charset_of(int encoding);

/* Convert a column's name to the encoding in which those charsets return keys. */
extern Span key_for_name(Span name);

#endif
