/*
 * Finds a value in JSON text by skipping over all the rest, with no copy and no
 * recursion.  The answers are right for valid JSON, which a json value always
 * is; on anything else they are arbitrary, but within the text.
 */
#ifndef FASTB64_JSON_FIND_H
#define FASTB64_JSON_FIND_H

#include "base/host.h"
#include "base/span.h"

/* One element of a path: a key in an object, and perhaps an index in an array. */
typedef struct PathStep
{
	Span key;
	int index; /* negative from the end */
	bool is_index;

	/* json_find()'s stack, which is never deeper than the path. */
	bool in_array;
	int64_t elements_to_skip;
} PathStep;

/*
 * The text of the value at that path, or data NULL.  Where keys repeat, it is
 * the last one that the whole path leads to, as with "#>".
 */
extern Span json_find(Span document, PathStep *path, size_t path_length);

/* The value's kind for a message, such as "an object". */
extern const char *json_kind_of(Span value);

#endif
