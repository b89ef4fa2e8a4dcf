/*
 * Runs our own queries, through every extension's hooks, and evaluates expressions.
 */
#ifndef FASTB64_ETL_PG_QUERY_H
#define FASTB64_ETL_PG_QUERY_H

#include "executor/execdesc.h"

/* The table's name, qualified by its schema. */
extern RangeVar *qualified_name_of(Relation table);

/* The planner modifies the query. */
extern PlannedStmt *query_plan(Query *query, const char *source, int cursor_options);

/* query_run() also ends the query, and returns the number of rows that it processed. */
extern QueryDesc *query_start(PlannedStmt *planned, const char *source,
							  DestReceiver *receiver);
extern uint64 query_run(QueryDesc *query);

/*
 * Returns a value that is safe to keep.  Later expressions could otherwise change an
 * expanded one, such as array_append()'s, in place.  "length" is its type's typlen.
 */
extern NullableDatum evaluate(ExprState *expression, ExprContext *context,
							  int16 length);

#endif
