/*
 * Living beside other extensions that hook COPY, or that send rows to other tables.
 */
#ifndef FASTB64_ETL_COPY_NEIGHBOURS_H
#define FASTB64_ETL_COPY_NEIGHBOURS_H

#include "nodes/plannodes.h"
#include "tcop/utility.h"
#include "utils/relcache.h"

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

/* Whether it is a table of some kind, and not a view or the like. */
extern bool can_hold_rows(Relation table);

/* The caller holds RowExclusiveLock.  "source" is the text of the statement. */
extern Route route_of(Relation table, const char *source);

/*
 * An INSERT of "rows", an expression of the table's row type, or with NULL of one row
 * of nulls.  Like COPY, it needs rights to the given columns only, takes the values of
 * identity columns, and ignores rules.
 */
extern Query *make_insert(Relation table, List *columns, Expr *rows);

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
extern void chain_check_table(const Chain *chain, Relation table, Route route);
extern void chain_check_query(const Chain *chain, Node *query);

#endif
