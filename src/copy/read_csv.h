/*
 * COPY FROM in formats csv and text, with base64 for bytes.
 */
#ifndef FASTB64_COPY_READ_CSV_H
#define FASTB64_COPY_READ_CSV_H

#include "codec/format.h"
#include "copy/row_source.h"
#include "copy/server_copy.h"

#pragma GCC visibility push(hidden)

/* As begin_server_copy().  The caller runs CopyFrom() or csv_rows(), and ends it. */
extern CopyFromState csv_begin(ParseState *pstate, Relation table, const CopyStmt *stmt,
							   List *where, const Format *format);

/* For a table that CopyFrom() cannot load. */
extern RowSource csv_rows(CopyFromState state, Relation table);

#pragma GCC visibility pop

#endif
