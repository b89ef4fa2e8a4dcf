/*
 * COPY TO: a writer for each format, and the planning that they share.
 */
#ifndef FASTB64_ETL_COPY_TO_H
#define FASTB64_ETL_COPY_TO_H

#include "nodes/plannodes.h"
#include "parser/parse_node.h"

#include "etl/copy/neighbours/neighbours.h"
#include "etl/copy/options.h"

/* write_records.c and write_csv.c: each returns the number of rows that it wrote. */
extern uint64 copy_to_jsonl(ParseState *pstate, const CopyStmt *stmt,
							const Chain *chain);
extern uint64 copy_to_csv(ParseState *pstate, CopyStmt *stmt, const Chain *chain);

/*
 * to_statement.c: lets the other hooks check the statement.  If it names a table, sets
 * *table and returns a plan that selects its columns.  Otherwise returns NULL.
 */
extern PlannedStmt *prepare_copy_to(ParseState *pstate, const CopyStmt *stmt,
									const Chain *chain, Oid *table);

/* Refuses a query that COPY cannot take. */
extern Query *analyze_copy_query(Node *statement, const Chain *chain);

#endif
