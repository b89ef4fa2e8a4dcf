/*
 * Runs SET.  As in UPDATE, each expression sees the values from before any was set.
 */
#include "pg/compat.h"

#include "executor/executor.h"
#include "utils/memutils.h"

#include "etl/pg/query.h"
#include "etl/rows/read/set.h"

struct Setter
{
	List *assignments;
	RowReader *reader;
	ParamListInfo parameters;

	/* These two, and all that they keep between rows, are in state_context. */
	List *states;
	ExprContext *context;
	MemoryContext state_context;
};

/* This also checks the user's right to call each function. */
static void
make_states(Setter *setter)
{
	MemoryContext caller_context = MemoryContextSwitchTo(setter->state_context);

	setter->context = CreateStandaloneExprContext();
	setter->context->ecxt_param_list_info = setter->parameters;
	setter->states = NIL;
	foreach_ptr (const Assignment, set, setter->assignments)
		setter->states = lappend(setter->states, ExecInitExpr(set->expression, NULL));
	MemoryContextSwitchTo(caller_context);
}

Setter *
setter_create(List *assignments, RowReader *reader)
{
	Setter *setter = palloc0(sizeof(Setter));

	setter->assignments = assignments;
	setter->reader = reader;
	setter->parameters = makeParamList(reader->column_count);
	setter->state_context = AllocSetContextCreate(CurrentMemoryContext, "jsonl SET",
												  ALLOCSET_DEFAULT_SIZES);
	make_states(setter);
	return setter;
}

/* The depth at which its result can change. */
static int
depth_of(const RowReader *r, const Assignment *assignment)
{
	int depth = assignment->is_volatile ? r->tree.depth : assignment->column->depth;

	for (int i = -1;
		 depth < r->tree.depth && (i = bms_next_member(assignment->inputs, i)) >= 0;)
		depth = Max(depth, depth_of_value(r, &r->columns[i]));
	return depth;
}

void
setter_run(void *argument)
{
	Setter *setter = argument;
	RowReader *r = setter->reader;

	/* It holds the last row's values. */
	ResetExprContext(setter->context);
	for (int i = 0; i < r->column_count; i++)
	{
		const Column *column = &r->columns[i];

		/* Keep its parameter: r->values now has the expression's result, not the text. */
		if (is_set(column) && is_repeated(r, column))
			continue;
		setter->parameters->params[i] = (ParamExternData){
			r->values[i].value,
			r->values[i].isnull || (is_set(column) && takes_fallback(column)),
			PARAM_FLAG_CONST, column->type->oid};
	}

	for (int i = 0; i < list_length(setter->assignments); i++)
	{
		const Assignment *assignment = list_nth(setter->assignments, i);
		const Column *column = assignment->column;
		int depth = depth_of(r, assignment);

		r->current_column = column;
		if (depth >= r->moved_depth && !takes_fallback(column))
			keep_value(r, column,
					   evaluate(list_nth(setter->states, i), setter->context,
								column->attribute.attlen),
					   depth);
	}
	r->current_column = NULL;
}

void
setter_recover(Setter *setter)
{
	MemoryContextReset(setter->state_context);
	make_states(setter);
}
