/*
 * From a JSON value to a Datum.
 */
#ifndef FASTB64_COPY_READ_VALUE_H
#define FASTB64_COPY_READ_VALUE_H

#include "lib/stringinfo.h"

#include "copy/options.h"
#include "copy/types.h"
#include "json/reader.h"

#pragma GCC visibility push(hidden)

/*
 * The commonest cases, which need no subtransaction to guard them.  False for
 * all others, and for whatever the type would refuse.  The result is put at the end
 * of "space" if it fits there.
 */
extern bool read_value_quickly(JsonValue value, const ColumnType *type,
							   const Options *options, StringInfo space,
							   NullableDatum *result);

/* Any valid JSON, or none.  What the type refuses is an error. */
extern NullableDatum read_value(JsonValue value, ColumnType *type,
								const Options *options);

#pragma GCC visibility pop

#endif
