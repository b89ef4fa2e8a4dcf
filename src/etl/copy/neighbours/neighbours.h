/*
 * Living beside other extensions that hook COPY, or that send rows to other tables.
 */
#ifndef FASTB64_ETL_COPY_NEIGHBOURS_H
#define FASTB64_ETL_COPY_NEIGHBOURS_H

#include "nodes/plannodes.h"
#include "tcop/utility.h"
#include "utils/relcache.h"

#include "etl/copy/from/row_source.h"

#pragma GCC visibility push(hidden)

/*
 * routing.c: a table is "routed" if another extension stores its rows somewhere else,
 * as Citus and TimescaleDB do.  CopyFrom() would leave them where no query looks.
 */

typedef enum Route
{
	ROUTE_NONE,
	ROUTE_LOCAL, /* the server's executor still inserts them, as for TimescaleDB */
	ROUTE_REMOTE /* sent to other servers, as by Citus, which allows no subtransaction */
} Route;

/* The table that a COPY FROM loads. */
typedef struct Target
{
	Relation table;
	List *columns; /* attribute numbers */
	List *where;   /* planned conditions */
	Route route;
	bool ignores_conflicts;
	bool
		is_direct; /* this server's executor inserts each row before it takes the next */
	struct QueryInserter *by_query; /* NULL if CopyFrom() inserts the rows */
} Target;

/* Citus's count would include the conflicts, so we count what the INSERT returns. */
static inline bool
must_return_rows(const Target *target)
{
	return target->ignores_conflicts && target->route == ROUTE_REMOTE;
}

extern bool can_hold_rows(Relation table);

/* The caller holds RowExclusiveLock.  "source" is the text of the statement. */
extern Route route_of(Relation table, const char *source);

/*
 * Plans an INSERT of "rows", an expression of the table's row type, or with NULL of one
 * row of nulls.  Like COPY, it needs rights to the target's columns only, takes the
 * values of identity columns, and ignores rules.
 */
extern PlannedStmt *plan_insert(const Target *target, Expr *rows, const char *source);

/*
 * chain.c: the utility hooks below ours.  Auditing and policy extensions are among
 * them, and must see a COPY that we run in the server's place.
 */

/* The next hook, and the arguments that ours was given. */
typedef struct Chain
{
	ProcessUtility_hook_type next;
	PlannedStmt *planned;
	const char *source;
	bool is_read_only_tree;
	ProcessUtilityContext context;
	ParamListInfo parameters;
	QueryEnvironment *environment;
	DestReceiver *receiver;
	QueryCompletion *completion;
} Chain;

extern void chain_pass_on(const Chain *chain);

/* These let the hooks check the statement, but not run it, and raise their error. */
extern void chain_check_table(const Chain *chain, Relation table);
extern void chain_check_routed_table(const Chain *chain, Relation table, Route route);
extern void chain_check_query(const Chain *chain, Node *query);

/* insert_by_query.c: inserts rows by an INSERT, for a routed table or ON_CONFLICT. */

typedef struct QueryInserter QueryInserter;

extern QueryInserter *query_inserter_begin(const Target *target, const char *source);

/* Reads all of the source now.  Returns the one to give to query_inserter_run(). */
extern RowSource query_inserter_spool(QueryInserter *inserter, RowSource source);

/* Returns the number of rows inserted. */
extern uint64 query_inserter_run(QueryInserter *inserter, RowSource source);

/* spool.c: keeps a source's subtransactions away from extensions that they break. */

/* Returns the source to insert from.  It may read all of the given one first. */
extern RowSource spool_if_needed(RowSource source, const Target *target);

#pragma GCC visibility pop

#endif
