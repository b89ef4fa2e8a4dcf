/*
 * Starts the server's own COPY FROM, and gives access to its private state.
 */
#ifndef FASTB64_ETL_COPY_FROM_SERVER_COPY_H
#define FASTB64_ETL_COPY_FROM_SERVER_COPY_H

#include "commands/copy.h"

#include "codec/format.h"

/* A change there can lose or garble rows, and yet compile. */
#if PG_VERSION_NUM >= 200000
#error "fastb64 uses COPY's private state, and knows it up to PostgreSQL 19"
#error "Check insert_by_copy.c and read_csv.c against copyfrom.c and copyfromparse.c"
#elif PG_VERSION_NUM >= 140000
#include "commands/copyfrom_internal.h"
#else
#include "etl/copy/from/state_of_13.h"
#endif

/* pstate and "where" are as for copy_inserter_begin().  "supply" gives the text. */
static inline CopyFromState
begin_server_copy(ParseState *pstate, Relation table, List *names, List *where,
				  List *options, copy_data_source_cb supply)
{
#if PG_VERSION_NUM >= 140000
	CopyFromState state = BeginCopyFrom(pstate, table, (Node *) where, NULL, false,
										supply, names, options);

	/* The running server lays its state out as our headers do. */
	Assert(state->data_source_cb == supply && state->range_table == pstate->p_rtable);
#else
	CopyFromState state =
		BeginCopyFrom(pstate, table, NULL, false, supply, names, options);

	if (state->data_source_cb != supply || state->range_table != pstate->p_rtable)
		elog(ERROR, "COPY's state is not laid out as in PostgreSQL 13");
	state->whereClause = (Node *) where;
#endif
	return state;
}

/* csv_fields.c: makes each column of bytes decode base64.  Returns those columns. */
extern List *csv_decode_fields(CopyFromState state, TupleDesc shape,
							   const Format *format);

/* Warns of any of them that seemed to hold hex, or a word such as "null". */
extern void csv_warn_of_fields(List *columns);

#endif
