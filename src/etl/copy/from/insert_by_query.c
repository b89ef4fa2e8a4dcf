/*
 * Inserts rows by an INSERT, where CopyFrom() will not do.  So we apply the defaults
 * and WHERE ourselves.  An extension that routes rows must be able to plan the INSERT,
 * so there it reads them from the SQL function jsonl_rows().  For any other table, we
 * feed the plan directly, which is quicker and needs no CREATE EXTENSION.
 */
#include "pg/compat.h"

#include "access/htup_details.h"
#include "executor/executor.h"
#include "executor/instrument.h"
#include "funcapi.h"
#include "nodes/makefuncs.h"
#include "optimizer/optimizer.h"
#include "rewrite/rewriteHandler.h"
#include "utils/rel.h"

#include "etl/copy/from/from.h"
#include "etl/pg/query.h"
#include "pg/own_function.h"

/*
 * Marks our own call of jsonl_rows().  A call that is parsed from SQL never has this
 * location, so a trigger cannot take the rows.
 */
#define LOCATION_OF_OWN_CALL (-2)

struct QueryInserter
{
	Target target;
	ExprState **defaults; /* for each column of the table, or NULL */
	ExprState *where;
	ExprContext *context; /* its scan tuple is the row being made */
	PlannedStmt *insert;
	const char *statement;

	RowSource source;
	Row row;
	uint64 rows_made;
	uint64 rows_returned;
	const double *conflicts; /* the executor's count, if the table is not routed */
	bool has_reached_end;
};

/* The one whose INSERT is running.  NULL while a row is made, as users' code may run. */
static QueryInserter *current;

PG_FUNCTION_INFO_V1(fastb64_jsonl_rows);

static Expr *
call_for_rows(Relation table)
{
	Oid function = find_own_function("jsonl_rows", fastb64_jsonl_rows);
	Oid type = table->rd_rel->reltype;
	FuncExpr *call;

	if (!OidIsValid(function))
		ereport(
			ERROR,
			(errcode(ERRCODE_OBJECT_NOT_IN_PREREQUISITE_STATE),
			 errmsg("loading table \"%s\" needs fastb64 1.2 or later in this database",
					RelationGetRelationName(table)),
			 errdetail("Another extension routes the table's rows."),
			 errhint(
				 "Run CREATE EXTENSION fastb64, or ALTER EXTENSION fastb64 UPDATE.")));

	call = makeFuncExpr(function, type, list_make1(makeNullConst(type, -1, InvalidOid)),
						InvalidOid, InvalidOid, COERCE_EXPLICIT_CALL);
	call->funcretset = true;
	call->location = LOCATION_OF_OWN_CALL;
	return (Expr *) call;
}

static PlannedStmt *
plan_insert(const Target *target, const char *source)
{
	Expr *rows = target->route != ROUTE_NONE ? call_for_rows(target->table) : NULL;
	Query *insert = make_insert(target->table, target->columns, rows);

	if (target->ignores_conflicts)
	{
		insert->onConflict = makeNode(OnConflictExpr);
		insert->onConflict->action = ONCONFLICT_NOTHING;

		/* Citus's count would include the conflicts, so we count the rows returned. */
		if (target->route == ROUTE_REMOTE)
			insert->returningList = list_make1(makeTargetEntry(
				(Expr *) makeBoolConst(true, false), 1, "inserted", false));
	}
	return query_plan(insert, source, 0);
}

QueryInserter *
query_inserter_begin(const Target *target, const char *source)
{
	Relation table = target->table;
	QueryInserter *inserter = palloc0(sizeof(QueryInserter));
	TupleDesc shape = CreateTupleDescCopy(RelationGetDescr(table));

	inserter->target = *target;
	inserter->statement = source;
	inserter->insert = plan_insert(target, source);
	inserter->where = ExecInitQual(target->where, NULL);
	inserter->context = CreateStandaloneExprContext();
	inserter->context->ecxt_scantuple = MakeSingleTupleTableSlot(shape, &TTSOpsVirtual);

	inserter->defaults = palloc0(sizeof(ExprState *) * (size_t) shape->natts);
	for (int i = 0; i < shape->natts; i++)
	{
		Form_pg_attribute column = TupleDescAttr(RelationGetDescr(table), i);

		if (!column->attisdropped && !column->attgenerated &&
			!list_member_int(target->columns, i + 1))
			inserter->defaults[i] = ExecInitExpr(
				expression_planner((Expr *) build_column_default(table, i + 1)), NULL);
	}
	return inserter;
}

static void
fill_slot(const QueryInserter *inserter, TupleTableSlot *slot)
{
	ExecClearTuple(slot);
	for (int i = 0; i < slot->tts_tupleDescriptor->natts; i++)
	{
		NullableDatum value = {.isnull = true};

		if (inserter->defaults[i] != NULL)
			value = evaluate(inserter->defaults[i], inserter->context,
							 TupleDescAttr(slot->tts_tupleDescriptor, i)->attlen);
		slot->tts_values[i] = value.value;
		slot->tts_isnull[i] = value.isnull;
	}
	for (int i = 0; i < list_length(inserter->target.columns); i++)
	{
		int place = list_nth_int(inserter->target.columns, i) - 1;

		slot->tts_values[place] = inserter->row.values[i].value;
		slot->tts_isnull[place] = inserter->row.values[i].isnull;
	}
	ExecStoreVirtualTuple(slot);
	slot->tts_tableOid = RelationGetRelid(inserter->target.table);
}

/* Returns the next row that passes WHERE, or NULL at the end. */
static TupleTableSlot *
make_row(QueryInserter *inserter)
{
	TupleTableSlot *slot = inserter->context->ecxt_scantuple;

	do
	{
		ResetExprContext(inserter->context);
		if (!inserter->source.next(inserter->source.state, &inserter->row))
			return NULL;
		fill_slot(inserter, slot);
	} while (!ExecQual(inserter->where, inserter->context));

	stream_show_progress(inserter->source.stream, ++inserter->rows_made);
	return slot;
}

/*
 * Defaults and WHERE run now too: they may catch errors or query other routed tables.
 * They would not see the earlier rows anyway, which are sent on in batches.
 */
RowSource
query_inserter_spool(QueryInserter *inserter, RowSource source)
{
	int count = RelationGetNumberOfAttributes(inserter->target.table);
	NullableDatum *values = palloc(sizeof(NullableDatum) * (size_t) count);
	List *all_columns = NIL;
	const TupleTableSlot *slot;
	RowStore *store;

	for (int i = 1; i <= count; i++)
		all_columns = lappend_int(all_columns, i);
	store = row_store_create(inserter->target.table, all_columns);

	inserter->source = source;
	while ((slot = make_row(inserter)) != NULL)
	{
		for (int i = 0; i < count; i++)
			values[i] = (NullableDatum){slot->tts_values[i], slot->tts_isnull[i]};
		row_store_add(store, &(Row){values, inserter->row.line, inserter->row.size});
	}

	/* The stored rows have all their columns, and have passed WHERE. */
	inserter->target.columns = all_columns;
	memset(inserter->defaults, 0, sizeof(ExprState *) * (size_t) count);
	inserter->where = NULL;
	inserter->rows_made = 0;
	return (RowSource){.next = row_store_take, .state = store, .stream = source.stream};
}

/* Gives the running INSERT its next row, or NULL. */
static TupleTableSlot *
feed_insert(PlanState *unused)
{
	QueryInserter *inserter = current;
	TupleTableSlot *slot;

	Assert(inserter != NULL && !inserter->has_reached_end);
	current = NULL;
	slot = make_row(inserter);
	Assert(current == NULL); /* any COPY within has put it back */
	current = inserter;
	inserter->has_reached_end = slot == NULL;
	return slot;
}

static bool
is_own_call(const Node *call)
{
	return call != NULL && IsA(call, FuncExpr) &&
		   ((const FuncExpr *) call)->location == LOCATION_OF_OWN_CALL;
}

Datum
fastb64_jsonl_rows(PG_FUNCTION_ARGS)
{
	ReturnSetInfo *set = (ReturnSetInfo *) fcinfo->resultinfo;
	QueryInserter *inserter = current;
	TupleTableSlot *slot;
	HeapTuple row;

	if (inserter == NULL || set == NULL || !is_own_call(fcinfo->flinfo->fn_expr) ||
		get_fn_expr_rettype(fcinfo->flinfo) != inserter->target.table->rd_rel->reltype)
		ereport(ERROR, (errcode(ERRCODE_FEATURE_NOT_SUPPORTED),
						errmsg("jsonl_rows() can only be called by COPY")));

	slot = feed_insert(NULL);
	set->isDone = slot != NULL ? ExprMultipleResult : ExprEndResult;
	if (slot == NULL)
		PG_RETURN_NULL();
	row =
		heap_form_tuple(slot->tts_tupleDescriptor, slot->tts_values, slot->tts_isnull);
	return HeapTupleGetDatum(row);
}

/*
 * Rows may be sent elsewhere in batches, and AFTER triggers run at the end.  Then an
 * error can be about an earlier row than the last one read.
 */
static void
describe_place(void *argument)
{
	const QueryInserter *inserter = argument;
	bool is_exact = inserter->target.is_direct && !inserter->has_reached_end;

	if (current == inserter && inserter->row.line > 0)
		errcontext(
			"COPY %s, %sline %llu", RelationGetRelationName(inserter->target.table),
			is_exact ? "" : "at or before ", (unsigned long long) inserter->row.line);
}

/* Puts our rows in the place of the plan's row of nulls, and has conflicts counted. */
static void
take_over_input(QueryInserter *inserter, ModifyTableState *insert)
{
#if PG_VERSION_NUM >= 140000
	ExecSetExecProcNode(outerPlanState(insert), feed_insert);
#else
	ExecSetExecProcNode(insert->mt_plans[0], feed_insert);
#endif
	insert->ps.instrument = palloc0(sizeof(*insert->ps.instrument));
	inserter->conflicts = &insert->ps.instrument->ntuples2;
}

static bool
count_returned_row(TupleTableSlot *slot, DestReceiver *self)
{
	current->rows_returned++;
	return true;
}

/* Where the executor does not see the conflicts, rows that triggers drop count too. */
static void
report_conflicts(const QueryInserter *inserter, uint64 inserted)
{
	unsigned long long count = inserter->target.is_direct
								   ? (uint64) *inserter->conflicts
								   : inserter->rows_made - inserted;

	if (count > 0)
		ereport(NOTICE,
				(errmsg_plural("%llu conflicting row was left out",
							   "%llu conflicting rows were left out", count, count)));
}

uint64
query_inserter_run(QueryInserter *inserter, RowSource source)
{
	ErrorContextCallback context = {NULL, describe_place, inserter};
	QueryInserter *outer = current;
	DestReceiver counter = *None_Receiver;
	QueryDesc *query;
	volatile uint64 rows = 0;

	counter.receiveSlot = count_returned_row;
	inserter->source = source;
	current = inserter;
	PG_TRY();
	{
		context.previous = error_context_stack;
		error_context_stack = &context;
		query = query_start(inserter->insert, inserter->statement, &counter);
		if (inserter->target.route == ROUTE_NONE)
			take_over_input(inserter, castNode(ModifyTableState, query->planstate));
		rows = query_run(query);
	}
	PG_FINALLY();
	{
		current = outer;
	}
	PG_END_TRY();

	if (!inserter->has_reached_end)
		elog(ERROR, "the INSERT of a COPY ended before its last row");
	if (inserter->target.ignores_conflicts && inserter->target.route == ROUTE_REMOTE)
		rows = inserter->rows_returned;
	if (inserter->target.ignores_conflicts)
		report_conflicts(inserter, rows);
	FreeExprContext(inserter->context, true);
	stream_end_progress();
	return rows;
}
