/*
 * The steps of COPY FROM: check the table and the user's rights, plan WHERE, and join a
 * source of rows to an inserter.
 */
#include "pg/compat.h"

#include "access/sysattr.h"
#include "access/table.h"
#include "access/xact.h"
#include "nodes/makefuncs.h"
#include "optimizer/optimizer.h"
#include "parser/parse_clause.h"
#include "parser/parse_collate.h"
#include "parser/parse_relation.h"
#include "utils/memutils.h"
#include "utils/rel.h"

#include "etl/copy/from/from.h"
#include "etl/copy/rights.h"

static bool
refers_to(const Bitmapset *columns, int number)
{
	return bms_is_member(number - FirstLowInvalidHeapAttributeNumber, columns);
}

/* Generated and system columns get their values only after the condition. */
static void
refuse_unset_columns(Node *condition, Relation table)
{
	Bitmapset *used = NULL;

	pull_varattnos(condition, 1, &used);
	if (PG_VERSION_NUM >= 190000 && !bms_is_empty(used) &&
		bms_next_member(used, -1) + FirstLowInvalidHeapAttributeNumber < 0)
		ereport(ERROR, (errcode(ERRCODE_INVALID_COLUMN_REFERENCE),
						errmsg("COPY FROM WHERE cannot use a system column")));
	for (int i = 0; i < RelationGetNumberOfAttributes(table); i++)
	{
		Form_pg_attribute column = TupleDescAttr(RelationGetDescr(table), i);

		if (column->attgenerated && !column->attisdropped &&
			(refers_to(used, i + 1) || refers_to(used, InvalidAttrNumber)))
			ereport(ERROR, (errcode(ERRCODE_INVALID_COLUMN_REFERENCE),
							errmsg("COPY FROM WHERE cannot use generated column \"%s\"",
								   NameStr(column->attname))));
	}
}

static List *
plan_where(ParseState *pstate, ParseNamespaceItem *item, Node *clause, Relation table)
{
	if (clause == NULL)
		return NIL;
	addNSItemToQuery(pstate, item, false, true, true);
	clause = transformWhereClause(pstate, clause, EXPR_KIND_COPY_WHERE, "WHERE");
	assign_expr_collations(pstate, clause);
	refuse_unset_columns(clause, table);
	return make_ands_implicit(expression_planner((Expr *) clause));
}

/* Locks the table, and checks that the user may load it. */
static Target
open_target(ParseState *pstate, const CopyStmt *stmt, const Chain *chain,
			bool ignores_conflicts)
{
	Relation table = table_openrv(stmt->relation, RowExclusiveLock);
	Target target = {table, columns_to_copy(table, stmt->attlist)};
	ParseNamespaceItem *item =
		add_table_needing(pstate, table, target.columns, ACL_INSERT);

	target.route = route_of(table, chain->source);
	chain_check_table(chain, table, target.route);

	/* WHERE adds to the rights that are needed. */
	target.where = plan_where(pstate, item, stmt->whereClause, table);
	require_right_to_insert(pstate, table);
	refuse_row_security(table);
	target.ignores_conflicts = ignores_conflicts;
	if (ignores_conflicts)
		target.is_direct =
			check_table_for_conflicts(table) && target.route == ROUTE_NONE;
	if (ignores_conflicts || target.route != ROUTE_NONE)
		target.by_query = query_inserter_begin(&target, chain->source);
	return target;
}

uint64
copy_from_jsonl(ParseState *pstate, const CopyStmt *stmt, const Chain *chain)
{
	Options options = read_options(pstate, stmt);
	Target target = open_target(pstate, stmt, chain, options.ignores_conflicts);
	Relation table = target.table;
	List *columns = target.columns;
	MemoryContext context =
		AllocSetContextCreate(CurrentMemoryContext, "jsonl", ALLOCSET_DEFAULT_SIZES);
	ErrorContextCallback explanation = {error_context_stack, loader_explain_error};
	MemoryContext caller_context;
	bool opens_block = options.rejects != NULL && !IsTransactionBlock();
	CopyInserter *by_copy = NULL;
	Loader *loader;
	RowSource source;
	uint64 rows;

	if (target.by_query == NULL)
		by_copy = copy_inserter_begin(pstate, table, stmt->attlist, target.where,
									  options.freezes);

	caller_context = MemoryContextSwitchTo(context);
	loader = loader_create(pstate, table, columns, &options);
	source = loader_start(loader,
						  stream_open(stmt, list_length(columns), options.compression));
	MemoryContextSwitchTo(caller_context);

	/*
	 * Outside a transaction block, Citus takes the INSERT of a rejected record for the
	 * whole transaction, and commits it at once.
	 */
	if (opens_block)
		BeginImplicitTransactionBlock();

	explanation.arg = loader;
	error_context_stack = &explanation;
	source = spool_if_needed(source, &target);
	rows = target.by_query != NULL ? query_inserter_run(target.by_query, source)
								   : copy_inserter_run(by_copy, source);
	error_context_stack = explanation.previous;
	if (opens_block)
		EndImplicitTransactionBlock();
	loader_report(loader);
	MemoryContextDelete(context);
	table_close(table, NoLock);
	return rows;
}

uint64
copy_from_csv(ParseState *pstate, CopyStmt *stmt, const Chain *chain)
{
	const Format *format = read_base64(take_option(pstate, stmt, "base64"), true);
	Compression compression =
		read_compression(pstate, take_option(pstate, stmt, "compression"));
	DefElem *on_conflict = take_option(pstate, stmt, "on_conflict");
	DefElem *freeze = on_conflict != NULL ? take_option(pstate, stmt, "freeze") : NULL;
	Target target =
		open_target(pstate, stmt, chain, read_on_conflict(pstate, on_conflict, freeze));
	uint64 rows = csv_load(pstate, &target, stmt, format, compression);

	table_close(target.table, NoLock);
	return rows;
}
