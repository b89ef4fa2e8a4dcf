/*
 * From an array of numbers to pgvector's vector or halfvec, through its cast from real[].
 */
#ifndef FASTB64_ROWS_READ_VECTOR_H
#define FASTB64_ROWS_READ_VECTOR_H

#include "rows/types.h"

#pragma GCC visibility push(hidden)

/* The function of that cast.  InvalidOid for any other type. */
extern Oid find_vector_cast(Oid type);

/*
 * Gives what the type's input function would, or raises its error for a wrong number of
 * dimensions.  False if the JSON is anything but an array of plain numbers.
 */
extern bool read_plain_vector(Span json, const ColumnType *type, Datum *result);

#pragma GCC visibility pop

#endif
