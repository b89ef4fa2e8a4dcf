/*
 * Tells, several times faster than the reader, that a large value has not ended yet.
 * It follows only quotes and brackets, so no byte of a multibyte character may look
 * like ASCII.
 */
#ifndef FASTB64_ETL_JSON_EXTENT_H
#define FASTB64_ETL_JSON_EXTENT_H

#include "base/span.h"

/* How far the scan has come.  Zero it for each new value. */
typedef struct Extent
{
	size_t scanned;
	int64_t depth;
	bool is_in_string;
	bool is_escaped;
} Extent;

/*
 * "text" starts with the value, and has grown since the last call.  False if the value
 * may end within it, or may be broken and followed by another record.
 */
extern bool json_goes_on(Extent *extent, Span text);

#endif
