/*
 * The one plain spelling of some types, read without their general input functions or
 * where those cannot fail.  Each gives the very Datum that the type would, or false.
 */
#ifndef FASTB64_ROWS_READ_SCALARS_H
#define FASTB64_ROWS_READ_SCALARS_H

#include "utils/numeric.h"
#include "utils/uuid.h"

#include "rows/types.h"

#pragma GCC visibility push(hidden)

/* These take the finite JSON number at "at", and return its end or NULL. */
extern const char *take_plain_float(const char *at, const char *end, Oid type,
									Datum *result);
extern const char *take_plain_numeric(const char *at, const char *end, Numeric *result);

/* Takes a JSON number, or a string's content. */
extern bool read_plain_numeric(Span number, ColumnType *type, Datum *result);

/* These take a string's content. */
extern bool read_plain_uuid(Span string, pg_uuid_t *result);
extern bool read_plain_datetime(Span string, const ColumnType *type, Datum *result);

#pragma GCC visibility pop

#endif
