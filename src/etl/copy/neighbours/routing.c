/*
 * Tells whether a table is routed, by the plan of an INSERT: an extension that routes
 * rows must do so there too.  The query is built by hand, so that no name is looked up
 * again and no rule rewrites it.
 */
#include "pg/compat.h"

#include "nodes/makefuncs.h"
#include "nodes/nodeFuncs.h"
#include "parser/parse_relation.h"
#include "utils/rel.h"

#include "etl/copy/neighbours/neighbours.h"
#include "etl/copy/rights.h"
#include "etl/pg/query.h"

static Query *
make_query(CmdType command, List *from, List *targets)
{
	Query *query = makeNode(Query);

	query->commandType = command;
	query->canSetTag = true;
	query->jointree = makeFromExpr(from, NULL);
	query->targetList = targets;
	return query;
}

/* Adds the subquery to the end of pstate's range table, and reads from it. */
static Query *
make_query_from(CmdType command, ParseState *pstate, Query *subquery)
{
	RangeTblRef *from = makeNode(RangeTblRef);
	Query *query = make_query(command, list_make1(from), NIL);

	from->rtindex = addRangeTableEntryForSubquery(pstate, subquery,
												  makeAlias("jsonl", NIL), false, true)
						->p_rtindex;
	query->rtable = pstate->p_rtable;
#if PG_VERSION_NUM >= 160000
	query->rteperminfos = pstate->p_rteperminfos;
#endif
	return query;
}

/*
 * Builds SELECT (r).a, (r).b FROM (SELECT rows AS r).  A function called in FROM would
 * have all its rows stored first.
 */
static Query *
select_fields(TupleDesc columns, Expr *rows)
{
	TargetEntry *row = makeTargetEntry(rows, 1, "r", false);
	Query *inner = make_query(CMD_SELECT, NIL, list_make1(row));
	Query *query = make_query_from(CMD_SELECT, make_parsestate(NULL), inner);

	inner->hasTargetSRFs = expression_returns_set((Node *) rows);
	for (int i = 0; i < columns->natts; i++)
	{
		Form_pg_attribute column = TupleDescAttr(columns, i);
		FieldSelect *field = makeNode(FieldSelect);

		if (column->attisdropped || column->attgenerated)
			continue;
		field->arg = (Expr *) makeVarFromTargetEntry(1, row);
		field->fieldnum = column->attnum;
		field->resulttype = column->atttypid;
		field->resulttypmod = column->atttypmod;
		field->resultcollid = column->attcollation;
		query->targetList =
			lappend(query->targetList,
					makeTargetEntry((Expr *) field,
									(AttrNumber) (list_length(query->targetList) + 1),
									pstrdup(NameStr(column->attname)), false));
	}
	return query;
}

Query *
make_insert(Relation table, List *columns, Expr *rows)
{
	ParseState *pstate = make_parsestate(NULL);
	Const *null = makeNullConst(table->rd_rel->reltype, -1, InvalidOid);
	Query *select =
		select_fields(RelationGetDescr(table), rows != NULL ? rows : (Expr *) null);
	Query *insert;

	add_table_needing(pstate, table, columns, ACL_INSERT);
	insert = make_query_from(CMD_INSERT, pstate, select);
	insert->resultRelation = 1;
	insert->override = OVERRIDING_SYSTEM_VALUE;
	foreach_ptr (TargetEntry, field, select->targetList)
		insert->targetList =
			lappend(insert->targetList,
					makeTargetEntry((Expr *) makeVarFromTargetEntry(2, field),
									castNode(FieldSelect, field->expr)->fieldnum,
									field->resname, false));
	return insert;
}

static Plan *
input_of(ModifyTable *insert)
{
#if PG_VERSION_NUM >= 140000
	return outerPlan(insert);
#else
	return linitial(insert->plans);
#endif
}

static bool
wraps_modify_table(const Plan *plan)
{
	List *children =
		IsA(plan, CustomScan) ? ((const CustomScan *) plan)->custom_plans : NIL;

	return children != NIL && IsA(linitial(children), ModifyTable);
}

bool
can_hold_rows(Relation table)
{
	char kind = table->rd_rel->relkind;

	return kind == RELKIND_RELATION || kind == RELKIND_PARTITIONED_TABLE ||
		   kind == RELKIND_FOREIGN_TABLE;
}

Route
route_of(Relation table, const char *source)
{
	Plan *plan;

	if (!can_hold_rows(table))
		return ROUTE_NONE;
	plan = query_plan(make_insert(table, NIL, NULL), source, 0)->planTree;

	/* With no extension involved, the plan is a ModifyTable over a Result. */
	if (IsA(plan, ModifyTable))
		return IsA(input_of((ModifyTable *) plan), Result) ? ROUTE_NONE : ROUTE_LOCAL;
	return wraps_modify_table(plan) ? ROUTE_LOCAL : ROUTE_REMOTE;
}
