/*
 * COPY FROM in formats csv and text, with base64 for bytes.
 */
#ifndef FASTB64_ETL_COPY_FROM_READ_CSV_H
#define FASTB64_ETL_COPY_FROM_READ_CSV_H

#include "etl/copy/from/from.h"
#include "etl/copy/from/server_copy.h"

#pragma GCC visibility push(hidden)

typedef struct CsvReader CsvReader;

/* pstate and "where" are as for begin_server_copy().  This opens the stream. */
extern CsvReader *csv_begin(ParseState *pstate, Relation table, const CopyStmt *stmt,
							List *where, const Format *format, Compression compression);

/* Returns the number of rows, and frees the reader.  by_query is the Target's. */
extern uint64 csv_load(CsvReader *reader, QueryInserter *by_query);

/* csv_fields.c: makes each column of bytes decode base64.  Returns those columns. */
extern List *csv_decode_fields(CopyFromState state, TupleDesc shape,
							   const Format *format);

/* Warns of any of them that seemed to hold hex, or a word such as "null". */
extern void csv_warn_of_fields(List *columns);

#pragma GCC visibility pop

#endif
