/*
 * Finds a string in a json or jsonb value, and decodes it where it lies.
 */
#ifndef FASTB64_PG_JSON_FIELD_H
#define FASTB64_PG_JSON_FIELD_H

#include "utils/array.h"

#include "json/find.h"
#include "pg/value.h"

typedef struct Field
{
	Source source;		  /* its part is the string; data NULL if there is none */
	bool has_escapes;	  /* JSON's escapes have not been undone */
	bool is_missing;	  /* the path leads nowhere, rather than to a null */
	const char *mismatch; /* what it is, if neither a string nor null */
} Field;

/* Returns NULL if an element is null, since such a path leads nowhere. */
extern PathStep *read_path(ArrayType *array, int *length);

extern Field find_in_json(Source document, PathStep *path, int path_length);
extern Field find_in_jsonb(Source document, PathStep *path, int path_length);

/* Returns NULL on a fault, and then *string is the text that the fault is in. */
extern bytea *decode_field(Field *field, const Format *format, Span *string,
						   Decoded *decoded);

#endif
