/*
 * The planner and the executor, whose arguments differ from version to version.
 */
#include "pg/compat.h"

#include "executor/executor.h"
#include "nodes/makefuncs.h"
#include "tcop/tcopprot.h"
#include "utils/expandeddatum.h"
#include "utils/lsyscache.h"
#include "utils/rel.h"
#include "utils/snapmgr.h"

#include "etl/pg/query.h"

RangeVar *
qualified_name_of(Relation table)
{
	return makeRangeVar(get_namespace_name(RelationGetNamespace(table)),
						pstrdup(RelationGetRelationName(table)), -1);
}

PlannedStmt *
query_plan(Query *query, const char *source, int cursor_options)
{
#if PG_VERSION_NUM >= 190000
	return pg_plan_query(query, source, cursor_options, NULL, NULL);
#else
	return pg_plan_query(query, source, cursor_options, NULL);
#endif
}

QueryDesc *
query_start(PlannedStmt *planned, const char *source, DestReceiver *receiver)
{
	QueryDesc *query;

	PushCopiedSnapshot(GetActiveSnapshot());
	UpdateActiveSnapshotCommandId();
	query = CreateQueryDesc(planned, source, GetActiveSnapshot(), InvalidSnapshot,
							receiver, NULL, NULL, 0);
	ExecutorStart(query, 0);
	return query;
}

uint64
query_run(QueryDesc *query)
{
	uint64 rows;

	Assert(GetActiveSnapshot() == query->snapshot); /* query_start() pushed it */
#if PG_VERSION_NUM >= 180000
	ExecutorRun(query, ForwardScanDirection, 0);
#else
	ExecutorRun(query, ForwardScanDirection, 0, true);
#endif
	rows = query->estate->es_processed;
	ExecutorFinish(query);

	/* auto_explain would ask for an EXPLAIN ANALYZE, which Citus refuses for a load. */
	if (query->operation == CMD_INSERT && query->dest->mydest == DestNone)
		query->instrument_options = 0;
	ExecutorEnd(query);
	FreeQueryDesc(query);
	PopActiveSnapshot();
	return rows;
}

NullableDatum
evaluate(ExprState *expression, ExprContext *context, int16 length)
{
	bool is_null;
	Datum value = ExecEvalExprSwitchContext(expression, context, &is_null);

	return (NullableDatum){MakeExpandedObjectReadOnly(value, is_null, length), is_null};
}
