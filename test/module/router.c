/*
 * Stands in for Citus, TimescaleDB and pg_ivm, which few servers have.  The TAP tests
 * build it.  Where those would crash or lose rows, it raises an error.
 *
 * A table X is routed if there is a table X_shard, which must have the same columns and
 * inherit from it.  The rows of INSERT and COPY go there.  A table named "local" is
 * planned as a hypertable is, and any other as a distributed table is.
 */
#include "postgres.h"

#include "access/xact.h"
#include "catalog/namespace.h"
#include "executor/executor.h"
#include "nodes/extensible.h"
#include "nodes/makefuncs.h"
#include "optimizer/planner.h"
#include "tcop/utility.h"
#include "utils/lsyscache.h"

PG_MODULE_MAGIC;
PG_FUNCTION_INFO_V1(start_statement);
PG_FUNCTION_INFO_V1(end_statement);
extern PGDLLEXPORT void _PG_init(void);

static planner_hook_type next_planner;
static ProcessUtility_hook_type next_utility;
static uint64 subtransactions; /* that have started */
static int open_statements;

static void
watch_subtransaction(SubXactEvent event, SubTransactionId own, SubTransactionId parent,
					 void *unused)
{
	if (event == SUBXACT_EVENT_START_SUB)
		subtransactions++;
	else if (event == SUBXACT_EVENT_ABORT_SUB)
		open_statements = 0;
}

/* A pair of statement triggers.  As in pg_ivm, any abort loses what the first has kept. */
Datum
start_statement(PG_FUNCTION_ARGS)
{
	open_statements++;
	PG_RETURN_POINTER(NULL);
}

Datum
end_statement(PG_FUNCTION_ARGS)
{
	if (open_statements == 0)
		elog(ERROR, "a subtransaction was aborted during the statement");
	open_statements--;
	PG_RETURN_POINTER(NULL);
}

static RangeVar *
shard_of(const char *table)
{
	RangeVar *shard = makeRangeVar(NULL, psprintf("%s_shard", table), -1);

	return OidIsValid(RangeVarGetRelid(shard, NoLock, true)) ? shard : NULL;
}

static void
begin_scan(CustomScanState *state, EState *estate, int flags)
{
	CustomScan *scan = (CustomScan *) state->ss.ps.plan;
	Plan *child = scan->custom_plans ? linitial(scan->custom_plans) : outerPlan(scan);

	outerPlanState(state) = ExecInitNode(child, estate, flags);
}

static TupleTableSlot *
run_scan(CustomScanState *state)
{
	Plan *child = outerPlan(state->ss.ps.plan);
	bool is_remote = child != NULL;
	uint64 earlier = subtransactions;
	TupleTableSlot *row = ExecProcNode(outerPlanState(state));

	if (is_remote && subtransactions != earlier)
		elog(ERROR, "a subtransaction was started while rows were being sent");

	/* With ON CONFLICT, Citus's count is not that of the rows inserted. */
	if (is_remote && IsA(child, ModifyTable) &&
		((ModifyTable *) child)->onConflictAction != ONCONFLICT_NONE)
		state->ss.ps.state->es_processed++;
	return row;
}

static void
end_scan(CustomScanState *state)
{
	ExecEndNode(outerPlanState(state));
}

static Node *
create_scan_state(CustomScan *scan)
{
	static const CustomExecMethods methods = {"router", begin_scan, run_scan, end_scan};
	CustomScanState *state = makeNode(CustomScanState);

	state->methods = &methods;
	return (Node *) state;
}

/* TimescaleDB has the server's plan among its custom plans, and Citus does not. */
static Plan *
wrap(Plan *child, bool is_local)
{
	static const CustomScanMethods methods = {"router", create_scan_state};
	CustomScan *scan = makeNode(CustomScan);
	ListCell *cell;

	scan->methods = &methods;
	scan->custom_scan_tlist = child->targetlist;
	foreach (cell, child->targetlist)
	{
		TargetEntry *column = flatCopyTargetEntry(lfirst(cell));

		column->expr = (Expr *) makeVarFromTargetEntry(INDEX_VAR, column);
		scan->scan.plan.targetlist = lappend(scan->scan.plan.targetlist, column);
	}
	if (is_local)
		scan->custom_plans = list_make1(child);
	else
		outerPlan(scan) = child;
	return (Plan *) scan;
}

/* Takes an INSERT, or a SELECT FROM ONLY, to the shard.  Returns its table's name if so. */
static const char *
route_query(Query *query)
{
	RangeTblEntry *table = query->rtable != NIL ? linitial(query->rtable) : NULL;
	const char *name;

	if (table == NULL || table->rtekind != RTE_RELATION || table->inh)
		return NULL;
	name = get_rel_name(table->relid);
	if (shard_of(name) == NULL)
		return NULL;
	table->relid = RangeVarGetRelid(shard_of(name), table->rellockmode, false);
#if PG_VERSION_NUM >= 160000
	list_nth_node(RTEPermissionInfo, query->rteperminfos, table->perminfoindex - 1)
		->relid = table->relid;
#endif
	return name;
}

#if PG_VERSION_NUM >= 190000
#define IF_19(...) __VA_ARGS__
#else
#define IF_19(...)
#endif

static PlannedStmt *
plan(Query *query, const char *source, int options,
	 ParamListInfo parameters IF_19(, ExplainState *explain))
{
	const char *table = route_query(query);
	PlannedStmt *planned =
		next_planner(query, source, options, parameters IF_19(, explain));

	if (table != NULL)
		planned->planTree = wrap(planned->planTree, strcmp(table, "local") == 0);
	return planned;
}

#if PG_VERSION_NUM >= 140000
#define IF_14(...) __VA_ARGS__
#else
#define IF_14(...)
#endif

/* The hooks below see no COPY into a routed table.  One into "swallowed" is not even run. */
static void
run_utility(PlannedStmt *planned, const char *source,
			IF_14(bool is_read_only_tree, ) ProcessUtilityContext context,
			ParamListInfo parameters, QueryEnvironment *environment,
			DestReceiver *receiver, QueryCompletion *completion)
{
	const CopyStmt *copy = (CopyStmt *) planned->utilityStmt;
	ProcessUtility_hook_type next = next_utility;

	if (IsA(copy, CopyStmt) && copy->is_from)
	{
		RangeVar *shard = shard_of(copy->relation->relname);

		if (strcmp(copy->relation->relname, "swallowed") == 0)
			return;
		if (shard != NULL)
		{
			planned = copyObjectImpl(planned);
			castNode(CopyStmt, planned->utilityStmt)->relation = shard;
			next = standard_ProcessUtility;
		}
	}
	next(planned, source, IF_14(is_read_only_tree, ) context, parameters, environment,
		 receiver, completion);
}

void
_PG_init(void)
{
	next_planner = planner_hook ? planner_hook : standard_planner;
	planner_hook = plan;
	next_utility = ProcessUtility_hook ? ProcessUtility_hook : standard_ProcessUtility;
	ProcessUtility_hook = run_utility;
	RegisterSubXactCallback(watch_subtransaction, NULL);
}
