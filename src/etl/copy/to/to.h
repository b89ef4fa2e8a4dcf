/*
 * COPY TO.  Each function returns the number of rows that it wrote.
 */
#ifndef FASTB64_ETL_COPY_TO_H
#define FASTB64_ETL_COPY_TO_H

#include "nodes/plannodes.h"
#include "parser/parse_node.h"

#include "codec/format.h"
#include "etl/copy/neighbours/neighbours.h"
#include "etl/copy/options.h"

/* to_statement.c: the steps of the statement. */

extern uint64 copy_to_jsonl(ParseState *pstate, const CopyStmt *stmt,
							const Chain *chain);
extern uint64 copy_to_csv(ParseState *pstate, CopyStmt *stmt, const Chain *chain);

/* write_records.c: runs a query, and writes each of its rows as a line of JSON. */

/* "table" is only for pg_stat_progress_copy, and is InvalidOid for a query. */
extern uint64 write_records(PlannedStmt *planned, const char *source,
							const CopyStmt *stmt, const Options *options, Oid table);

/* write_csv.c: formats csv and text, with base64 for bytes. */

/*
 * "copy" gives the statement's place in the source text.  If the statement names a
 * table, "scan" is a plan that selects its columns.  Otherwise it is NULL.
 */
extern uint64 write_csv(ParseState *pstate, const PlannedStmt *copy, CopyStmt *stmt,
						const Format *format, PlannedStmt *scan, Oid table);

#endif
