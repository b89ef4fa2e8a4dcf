/*
 * Base64 as a value of type json.
 */
#ifndef FASTB64_PG_JSON_STRING_H
#define FASTB64_PG_JSON_STRING_H

#include "codec/format.h"

/* No character of the style's alphabet may need an escape. */
extern text *encode_to_json(Datum data, const Style *style);

#endif
