/*
 * Parses SET, by giving the server its list as part of an UPDATE that is never run.  A
 * record's values reach the expressions only as parameters.
 */
#include "pg/compat.h"

#include "catalog/pg_collation.h"
#include "catalog/pg_type.h"
#include "commands/defrem.h"
#include "mb/pg_wchar.h"
#include "nodes/nodeFuncs.h"
#include "optimizer/optimizer.h"
#include "parser/parse_coerce.h"
#include "parser/parse_collate.h"
#include "parser/parse_expr.h"
#include "parser/parser.h"
#include "utils/builtins.h"
#include "utils/lsyscache.h"

#include "pg/json_encoding.h"
#include "etl/rows/read/set.h"

#if PG_VERSION_NUM < 140000
#define raw_parser(text, mode) raw_parser(text)
#endif

#define BEFORE_LIST "UPDATE t SET "

typedef struct SetList
{
	const char *text;
	int offset; /* of its first character in the statement, or -1 */
	ParseState *pstate;
	List *targets;

	const char *table_name;
	RowReader *reader;
	Assignment *assignment; /* the one being parsed */
} SetList;

/*
 * Points at the error in the COPY statement.  If the list is not there word for word,
 * as when its quotes were doubled, the list is shown by itself.
 */
static void
place_error(void *list)
{
	const SetList *l = list;
	int position = geterrposition() - (int) strlen(BEFORE_LIST);

	if (position > 0 && l->offset >= 0)
		errposition(l->offset + position);
	else if (position > 0)
	{
		errposition(0);
		internalerrposition(position);
		internalerrquery(l->text);
	}
	errcontext("COPY, option SET");
}

static int
offset_in_statement(const char *statement, const DefElem *option, const char *list)
{
	const char *found = NULL;

	if (statement != NULL && option->location >= 0 &&
		option->location < strlen(statement))
		found = strpbrk(statement + option->location, "'$");
	if (found != NULL && *found == '$')
		found = strchr(found + 1, '$');
	if (found == NULL || strncmp(found + 1, list, strlen(list)) != 0)
		return -1;
	return pg_mbstrlen_with_len(statement, (int) (found + 1 - statement));
}

static void
refuse_text(const SetList *l, int location)
{
	ereport(ERROR,
			(errcode(ERRCODE_SYNTAX_ERROR),
			 errmsg("syntax error: SET takes only a list of column = expression"),
			 parser_errposition(l->pstate, location)));
}

static List *
parse_targets(const SetList *l)
{
	RawStmt *raw =
		linitial_node(RawStmt, raw_parser(l->pstate->p_sourcetext, RAW_PARSE_DEFAULT));
	UpdateStmt *update = castNode(UpdateStmt, raw->stmt);
#if PG_VERSION_NUM >= 180000
	List *returning = update->returningClause ? update->returningClause->exprs : NIL;
#else
	List *returning = update->returningList;
#endif

	if (update->fromClause != NIL)
		refuse_text(l, exprLocation((Node *) update->fromClause));
	if (update->whereClause != NULL)
		refuse_text(l, exprLocation(update->whereClause));
	if (returning != NIL)
		refuse_text(l, exprLocation((Node *) returning));

	/* Only a semicolon gives a statement a length. */
	if (raw->stmt_len > 0)
		refuse_text(l, raw->stmt_len);
	return update->targetList;
}

static const Column *
column_named(const SetList *l, const char *name, int location)
{
	for (int i = 0; i < l->reader->column_count; i++)
		if (strcmp(l->reader->columns[i].name, name) == 0)
			return &l->reader->columns[i];

	ereport(ERROR, (errcode(ERRCODE_UNDEFINED_COLUMN),
					errmsg("column \"%s\" is not one of those being loaded", name),
					parser_errposition(l->pstate, location)));
}

/* NULL for any other node. */
static const char *
string_constant(const Node *node)
{
	const Node *value =
		IsA(node, A_Const) ? (const Node *) &((const A_Const *) node)->val : NULL;

	return value != NULL && IsA(value, String) ? strVal((Node *) value) : NULL;
}

/* The words in nullif(column, 'word'), nested to any depth; otherwise NIL. */
static List *
words_for_null(const Node *node, const Column *column)
{
	List *words = NIL;
	List *names;

	for (; IsA(node, A_Expr); node = ((const A_Expr *) node)->lexpr)
	{
		const A_Expr *call = (const A_Expr *) node;
		const char *word =
			call->kind == AEXPR_NULLIF ? string_constant(call->rexpr) : NULL;

		if (word == NULL)
			return NIL;
		words = lappend(words, palloc(sizeof(Span)));
		*(Span *) llast(words) = key_for_name(span_of(word));
	}
	names = IsA(node, ColumnRef) ? ((const ColumnRef *) node)->fields : NIL;
	return equal(names, list_make1(makeString(pstrdup(column->name)))) ? words : NIL;
}

/*
 * Handles "column = nullif(column, 'word')" where text has no assignment cast to the
 * column's type.  An explicit cast would misread arrays, base64 or a count of seconds.
 * So the reader takes the words as null, and reads other values as usual.  Returns
 * false for any other assignment.
 */
static bool
only_drops_words(const SetList *l, const ResTarget *target, const Column *column)
{
	List *words = words_for_null(target->val, column);
	Oid text_type = TEXTOID;
	Oid column_type = column->attribute.atttypid;

	if (words == NIL ||
		can_coerce_type(1, &text_type, &column_type, COERCION_ASSIGNMENT))
		return false;
	add_null_words(l->reader, column, words);
	return true;
}

static void
mark_targets(SetList *l)
{
	foreach_ptr (ResTarget, target, parse_targets(l))
	{
		const Column *column = column_named(l, target->name, target->location);

		if (target->indirection != NIL || IsA(target->val, MultiAssignRef))
			refuse_text(l, target->location);
		if (only_drops_words(l, target, column))
			continue;
		if (is_set(column))
			ereport(ERROR, (errcode(ERRCODE_SYNTAX_ERROR),
							errmsg("column \"%s\" is set more than once", column->name),
							parser_errposition(l->pstate, target->location)));
		lock_composites_in(column->attribute.atttypid);
		read_as_text(l->reader, column);
		l->targets = lappend(l->targets, target);
	}
}

/*
 * replace(), LIKE and others refuse text with a nondeterministic collation.  So a
 * column that is read as text gets the default collation in place of such a one.
 */
static Oid
collation_of(const Column *column)
{
	Oid own = column->attribute.attcollation;

	return !is_set(column) || (OidIsValid(own) && get_collation_isdeterministic(own))
			   ? own
			   : DEFAULT_COLLATION_OID;
}

/* Takes "column" or "table.column".  Any other form is left for the parser to refuse. */
static Node *
make_parameter(ParseState *pstate, ColumnRef *reference)
{
	SetList *l = pstate->p_ref_hook_state;
	List *names = reference->fields;
	Param *parameter = makeNode(Param);
	const Column *column;

	if (!IsA(llast(names), String) || list_length(names) > 2 ||
		(list_length(names) == 2 &&
		 strcmp(strVal(linitial(names)), l->table_name) != 0))
		return NULL;

	column = column_named(l, strVal(llast(names)), reference->location);
	require_key(l->reader, column);
	l->assignment->inputs =
		bms_add_member(l->assignment->inputs, index_of(l->reader, column));

	parameter->paramkind = PARAM_EXTERN;
	parameter->paramid = index_of(l->reader, column) + 1;
	parameter->paramtype = column->type->oid;
	parameter->paramtypmod = is_set(column) ? -1 : column->attribute.atttypmod;
	parameter->paramcollid = collation_of(column);
	parameter->location = reference->location;
	return (Node *) parameter;
}

/* Where collations conflict, the parser leaves none, and a function that needs one fails. */
static bool
settle_collations(Node *node, void *unused)
{
	ListCell *cell;

	if (node == NULL)
		return false;
	if (!OidIsValid(exprInputCollation(node)))
		exprSetInputCollation(node, DEFAULT_COLLATION_OID);
	if (IsA(node, RowCompareExpr))
		foreach (cell, ((RowCompareExpr *) node)->inputcollids)
			if (!OidIsValid(lfirst_oid(cell)))
				lfirst_oid(cell) = DEFAULT_COLLATION_OID;
	return expression_tree_walker(node, settle_collations, unused);
}

static Assignment *
make_assignment(SetList *l, ResTarget *target)
{
	Assignment *assignment = l->assignment = palloc0(sizeof(Assignment));
	const Column *column = column_named(l, target->name, target->location);
	Node *value = transformExpr(l->pstate, target->val, EXPR_KIND_COPY_WHERE);
	Node *cast = coerce_to_target_type(
		l->pstate, value, exprType(value), column->attribute.atttypid,
		column->attribute.atttypmod, COERCION_ASSIGNMENT, COERCE_IMPLICIT_CAST, -1);

	if (cast == NULL)
		ereport(
			ERROR,
			(errcode(ERRCODE_DATATYPE_MISMATCH),
			 errmsg("cannot set column \"%s\" of type %s to a value of type %s",
					column->name, format_type_be(column->attribute.atttypid),
					format_type_be(exprType(value))),
			 errhint(
				 "Cast the expression. Within it, a column that SET assigns to has type text."),
			 parser_errposition(l->pstate, exprLocation(value))));

	assign_expr_collations(l->pstate, cast);
	settle_collations(cast, NULL);
	assignment->column = column;
	assignment->expression = expression_planner((Expr *) cast);
	assignment->is_volatile =
		contain_volatile_functions((Node *) assignment->expression);
	return assignment;
}

List *
parse_set(const ParseState *pstate, List *options, const char *table_name,
		  RowReader *reader)
{
	ErrorContextCallback context = {error_context_stack, place_error};
	SetList *lists = palloc0(sizeof(SetList) * (size_t) list_length(options));
	List *assignments = NIL;

	/* A column's type in expressions depends on whether any list sets it, so look first. */
	for (int i = 0; i < list_length(options); i++)
	{
		SetList *l = context.arg = &lists[i];

		l->text = defGetString(list_nth(options, i));
		l->offset =
			offset_in_statement(pstate->p_sourcetext, list_nth(options, i), l->text);
		l->table_name = table_name;
		l->reader = reader;
		l->pstate = make_parsestate(NULL);
		l->pstate->p_sourcetext = psprintf(BEFORE_LIST "%s", l->text);
		l->pstate->p_pre_columnref_hook = make_parameter;
		l->pstate->p_ref_hook_state = l;

		error_context_stack = &context;
		mark_targets(l);
		error_context_stack = context.previous;
	}

	for (int i = 0; i < list_length(options); i++)
	{
		context.arg = &lists[i];
		error_context_stack = &context;
		foreach_ptr (ResTarget, target, lists[i].targets)
			assignments = lappend(assignments, make_assignment(&lists[i], target));
		error_context_stack = context.previous;
	}
	return assignments;
}

const Assignment *
assignment_to(List *assignments, const Column *column)
{
	foreach_ptr (const Assignment, assignment, assignments)
		if (assignment->column == column)
			return assignment;
	return NULL;
}
