/*
 * Runs our own queries, through every extension's hooks, expressions and other work.
 */
#ifndef FASTB64_ETL_PG_QUERY_H
#define FASTB64_ETL_PG_QUERY_H

#include "executor/execdesc.h"
#include "nodes/parsenodes.h"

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

/* catch.c: runs work that may fail, and goes on afterwards. */

/* Runs work in a subtransaction.  If it fails, undoes it and returns the error. */
extern ErrorData *catch_error(void (*work)(void *), void *argument);

/*
 * The same with no subtransaction, so nothing is undone.  Wherever bad data can make
 * the work fail, it must hold nothing but memory.  The caller must raise again any
 * error that has another cause, and at once: a page may still be locked.
 */
extern ErrorData *catch_without_rollback(void (*work)(void *), void *argument);

#endif
