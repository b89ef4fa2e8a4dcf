/*
 * The server's own COPY FROM, with its state in view.
 */
#ifndef FASTB64_COPY_SERVER_COPY_H
#define FASTB64_COPY_SERVER_COPY_H

#include "commands/copy.h"

#if PG_VERSION_NUM >= 140000
#include "commands/copyfrom_internal.h"
#else
#include "copy/state_of_13.h"
#endif

/*
 * pstate has the table alone in its range table.  "where" is a list of planned
 * conditions, in place of the statement's.  With no "supply", this opens the
 * statement's file, program or client.
 */
static inline CopyFromState
begin_server_copy(ParseState *pstate, Relation table, const CopyStmt *stmt, List *where,
				  copy_data_source_cb supply)
{
#if PG_VERSION_NUM >= 140000
	return BeginCopyFrom(pstate, table, (Node *) where, stmt->filename,
						 stmt->is_program, supply, stmt->attlist, stmt->options);
#else
	CopyFromState state = BeginCopyFrom(pstate, table, stmt->filename, stmt->is_program,
										supply, stmt->attlist, stmt->options);

	if (state->data_source_cb != supply || state->range_table != pstate->p_rtable)
		elog(ERROR, "COPY's state is not laid out as in PostgreSQL 13");
	state->whereClause = (Node *) where;
	return state;
#endif
}

#endif
