/*
 * The functions that build json search each text for characters to escape, but copy a value
 * of type json as it is.  So they are handed base64 that is a JSON string already.
 */
#include "pg/compat.h"

#include "catalog/pg_type.h"
#include "miscadmin.h"
#include "nodes/makefuncs.h"
#include "nodes/nodeFuncs.h"
#include "utils/lsyscache.h"
#include "utils/typcache.h"

#include "accelerate/calls.h"

#if PG_VERSION_NUM < 140000
#define F_JSON_BUILD_OBJECT_ANY F_JSON_BUILD_OBJECT
#define F_JSON_BUILD_ARRAY_ANY F_JSON_BUILD_ARRAY
#define F_ROW_TO_JSON_RECORD F_ROW_TO_JSON
#define F_ROW_TO_JSON_RECORD_BOOL F_ROW_TO_JSON_PRETTY
#define F_JSON_AGG 3175
#define F_JSON_OBJECT_AGG 3197
#endif

static void *
shallow_copy(const void *node, size_t size)
{
	return memcpy(palloc(size), node, size);
}

/* The names of a composite type's columns, or NIL if one was dropped. */
static List *
column_names(Oid type, PlannedStmt *statement)
{
	TupleDesc columns = lookup_rowtype_tupdesc_copy(type, -1);
	List *names = NIL;

	/* Have the plan made again when the type changes. */
	statement->relationOids =
		lappend_oid(statement->relationOids, get_typ_typrelid(type));
	for (int i = 0; i < columns->natts; i++)
	{
		if (TupleDescAttr(columns, i)->attisdropped)
			return NIL;
		names = lappend(names, makeString(NameStr(TupleDescAttr(columns, i)->attname)));
	}
	return names;
}

/* NOLINTBEGIN(misc-no-recursion): rows nest, and the stack is checked */

static Node *as_json(Node *value, PlannedStmt *statement);

/* A view's row has the view's type, whose column is text.  So it becomes a record. */
static RowExpr *
row_with_json(RowExpr *row, PlannedStmt *statement)
{
	RowExpr *copy = shallow_copy(row, sizeof(RowExpr));
	bool is_changed = false;
	ListCell *cell;

	check_stack_depth();
	copy->args = NIL;
	foreach (cell, row->args)
	{
		copy->args = lappend(copy->args, as_json(lfirst(cell), statement));
		is_changed |= llast(copy->args) != lfirst(cell);
	}
	if (!is_changed || row->row_typeid == RECORDOID)
		return is_changed ? copy : row;

	copy->row_typeid = RECORDOID;
	copy->colnames = column_names(row->row_typeid, statement);

	/* Where a row has names other than its type's, versions differ in which they use. */
	if (row->colnames != NIL && !equal(row->colnames, copy->colnames))
		return row;
	return list_length(copy->colnames) == list_length(copy->args) ? copy : row;
}

/* An expression that gives the same JSON more quickly, or else the value itself. */
static Node *
as_json(Node *value, PlannedStmt *statement)
{
	Node *call;
	Node *replaced;

	if (IsA(value, RowExpr))
		return (Node *) row_with_json((RowExpr *) value, statement);
	call = (Node *) makeFuncExpr(F_TO_JSON, JSONOID, list_make1(value), InvalidOid,
								 InvalidOid, COERCE_EXPLICIT_CALL);
	replaced = replace_chain(call, MAX_STEPS, statement);
	return replaced != call ? replaced : value;
}

/* NOLINTEND(misc-no-recursion) */

/* The values are the arguments "first", "first" + "stride" and so on. */
static FuncExpr *
feed_function(FuncExpr *call, int first, int stride, PlannedStmt *statement)
{
	if (call->funcvariadic)
		return call;
	call = shallow_copy(call, sizeof(FuncExpr));
	call->args = list_copy(call->args);
	for (int i = first; i < list_length(call->args); i += stride)
		lfirst(list_nth_cell(call->args, i)) =
			as_json(list_nth(call->args, i), statement);
	return call;
}

/* A value that the aggregate sorts by, as DISTINCT does too, must stay text. */
static Aggref *
feed_aggregate(Aggref *call, int position, PlannedStmt *statement)
{
	TargetEntry *value = flatCopyTargetEntry(list_nth(call->args, position));

	if (value->ressortgroupref != 0 || call->aggsplit != AGGSPLIT_SIMPLE)
		return call;
	value->expr = (Expr *) as_json((Node *) value->expr, statement);
	call = shallow_copy(call, sizeof(Aggref));
	call->args = list_copy(call->args);
	call->aggargtypes = list_copy(call->aggargtypes);
	lfirst(list_nth_cell(call->args, position)) = value;
	lfirst_oid(list_nth_cell(call->aggargtypes, position)) =
		exprType((Node *) value->expr);
	return call;
}

Node *
feed_json_builder(Node *node, PlannedStmt *statement)
{
	Oid function = IsA(node, Aggref)	 ? ((Aggref *) node)->aggfnoid
				   : IsA(node, FuncExpr) ? ((FuncExpr *) node)->funcid
										 : InvalidOid;

	switch (function)
	{
		case F_JSON_BUILD_OBJECT_ANY:
			return (Node *) feed_function((FuncExpr *) node, 1, 2, statement);
		case F_JSON_BUILD_ARRAY_ANY:
			return (Node *) feed_function((FuncExpr *) node, 0, 1, statement);
		case F_TO_JSON: /* the stride steps over row_to_json()'s second argument */
		case F_ROW_TO_JSON_RECORD:
		case F_ROW_TO_JSON_RECORD_BOOL:
			return (Node *) feed_function((FuncExpr *) node, 0, 2, statement);
		case F_JSON_AGG:
			return (Node *) feed_aggregate((Aggref *) node, 0, statement);
		case F_JSON_OBJECT_AGG:
			return (Node *) feed_aggregate((Aggref *) node, 1, statement);
		default:
			return node;
	}
}
