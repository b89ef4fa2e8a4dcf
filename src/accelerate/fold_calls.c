/*
 * Before planning, works out the chains that depend only on constants and bound
 * parameters.  The planner would otherwise work them out with the built-ins.
 *
 * A chain becomes the very constant that the planner would have made of it.  So it
 * still matches the same expression in an index or a GROUP BY, and no other planner
 * hook meets a function of ours.
 *
 * The planner may drop a call without running it, as in a CASE.  So bad input raises
 * no error here: its call stays in the query.
 */
#include "pg/compat.h"

#include "access/transam.h"
#include "access/xact.h"
#include "catalog/pg_proc.h"
#include "miscadmin.h"
#include "nodes/makefuncs.h"
#include "nodes/nodeFuncs.h"
#include "nodes/pathnodes.h"
#include "optimizer/optimizer.h"
#include "pgstat.h"
#include "utils/lsyscache.h"
#include "utils/resowner.h"

#include "accelerate/calls.h"

typedef struct Folding
{
	ParamListInfo parameters;
	bool is_in_branch; /* of a CASE or the like, which the planner may never work out */
} Folding;

/* A user's function may do anything, so it is not run where the planner might not. */
static bool
is_mutable_or_users(Oid function, void *unused)
{
	return function >= FirstNormalObjectId ||
		   func_volatile(function) != PROVOLATILE_IMMUTABLE;
}

/* NOLINTBEGIN(misc-no-recursion): expressions nest, and the stack is checked */

/* Whether the planner may be unable to reduce it to a constant. */
static bool
may_vary(Node *node, void *parameters)
{
	NullableDatum value;

	if (node == NULL || is_known(node, parameters, &value))
		return false;
	switch (nodeTag(node))
	{
		case T_FuncExpr:
		case T_OpExpr:
		case T_RelabelType:
		case T_CollateExpr:
		case T_CoerceViaIO:
		case T_CoalesceExpr:
		case T_NullIfExpr:
		case T_CaseExpr:
		case T_CaseTestExpr:
		case T_NullTest:
		case T_BoolExpr:
		case T_ArrayExpr:
		case T_SubscriptingRef:
		case T_List:
			return expression_tree_walker(node, may_vary, parameters) ||
				   check_functions_in_node(node, is_mutable_or_users, NULL);
		default:
			return true;
	}
}

/* Saves copying the many queries that have nothing to fold. */
static bool
has_foldable_call(Node *node, void *parameters)
{
	if (node == NULL || IsA(node, Var) || IsA(node, Const) || IsA(node, Param))
		return false;
	if (IsA(node, Query))
		return query_tree_walker((Query *) node, has_foldable_call, parameters,
								 QTW_IGNORE_JOINALIASES);
	return (is_built_in_call(node) && !may_vary(node, parameters)) ||
		   expression_tree_walker(node, has_foldable_call, parameters);
}

/* A copy of the chain of that many steps that ends at the node, with another value. */
static Node *
with_value(const Node *node, int steps, Node *value)
{
	size_t size = IsA(node, FuncExpr) ? sizeof(FuncExpr) : sizeof(OpExpr);
	Node *copy = memcpy(palloc(size), node, size);
	List **arguments =
		IsA(copy, FuncExpr) ? &((FuncExpr *) copy)->args : &((OpExpr *) copy)->args;

	if (steps > 1)
		value = with_value(linitial(*arguments), steps - 1, value);
	*arguments = lcons(value, list_copy_tail(*arguments, 1));
	return copy;
}

/* NOLINTEND(misc-no-recursion) */

/* For track_functions, a call counts if it gives a result. */
static bool
attempt_counted(Match *match, ParamListInfo parameters, NullableDatum *result)
{
	LOCAL_FCINFO(call, 0);
	PgStat_FunctionCallUsage usage;
	void *prepared = match->knows_all_options ? prepare_chain(&match->chain) : NULL;
	NullableDatum value;
	bool has_result;

	if (prepared == NULL || !is_known(match->value, parameters, &value) || value.isnull)
		return false;
	InitFunctionCallInfoData(*call, &match->stand_in, 0, InvalidOid, NULL, NULL);
	pgstat_init_function_usage(call, &usage);
	has_result = attempt_chain(&match->chain, prepared, value.value, result);
	pgstat_end_function_usage(&usage, has_result);
	return has_result;
}

static bool
reduce_and_attempt(Match *match, ParamListInfo parameters, NullableDatum *result)
{
	PlannerGlobal global = {.type = T_PlannerGlobal, .boundParams = parameters};
	PlannerInfo root = {.type = T_PlannerInfo, .glob = &global};
	Node *value = eval_const_expressions(&root, match->value);

	if (IsA(value, Const))
		match->value = value;
	match->options = (List *) eval_const_expressions(&root, (Node *) match->options);
	fill_in_options(match, parameters);
	return attempt_counted(match, parameters, result);
}

/* The planner will meet the same error, unless it drops the call.  A cancel is passed on. */
static bool
attempt_in_subtransaction(Match *match, ParamListInfo parameters, NullableDatum *result)
{
	MemoryContext context = CurrentMemoryContext;
	ResourceOwner owner = CurrentResourceOwner;
	volatile bool has_result = false;
	ErrorData *volatile error = NULL;

	BeginInternalSubTransaction(NULL);
	MemoryContextSwitchTo(context);
	PG_TRY();
	{
		has_result = reduce_and_attempt(match, parameters, result);
		ReleaseCurrentSubTransaction();
	}
	PG_CATCH();
	{
		MemoryContextSwitchTo(context);
		error = CopyErrorData();
		FlushErrorState();
		RollbackAndReleaseCurrentSubTransaction();
	}
	PG_END_TRY();
	MemoryContextSwitchTo(context);
	CurrentResourceOwner = owner;

	if (error != NULL &&
		(ERRCODE_TO_CATEGORY(error->sqlerrcode) == ERRCODE_OPERATOR_INTERVENTION ||
		 ERRCODE_TO_CATEGORY(error->sqlerrcode) == ERRCODE_TRANSACTION_ROLLBACK ||
		 error->sqlerrcode == ERRCODE_LOCK_NOT_AVAILABLE))
		ReThrowError(error);
	return has_result && error == NULL;
}

/* Working out an expression, or fetching from TOAST, can fail and can take long. */
static bool
attempt_quietly(Match *match, const Folding *folding, NullableDatum *result)
{
	NullableDatum value;
	bool is_at_hand =
		is_known(match->value, folding->parameters, &value) &&
		(value.isnull ||
		 !needs_fetching((struct varlena *) DatumGetPointer(value.value)));

	if (is_at_hand && match->knows_all_options)
		return attempt_counted(match, folding->parameters, result);
	return (is_at_hand || !folding->is_in_branch) && !IsInParallelMode() &&
		   attempt_in_subtransaction(match, folding->parameters, result);
}

/* NOLINTBEGIN(misc-no-recursion): calls nest, and the stack is checked */

/* Returns a copy.  Unlike copyObject(), it shares the values of constants, which may be large. */
static Node *
fold_calls(Node *node, void *context)
{
	Folding folding = *(const Folding *) context;
	ParamListInfo parameters = folding.parameters;
	Match match;
	NullableDatum result;

	if (node == NULL)
		return NULL;
	check_stack_depth();
	folding.is_in_branch |=
		IsA(node, CaseExpr) || IsA(node, CoalesceExpr) || IsA(node, BoolExpr);
	if (IsA(node, Query))
		return (Node *) query_tree_mutator((Query *) node, fold_calls, &folding, 0);
	if (!match_chain(node, MAX_STEPS, parameters, true, &match) ||
		may_vary(node, parameters) || !choose_stand_in(&match) ||
		!is_open_to_all(&match))
		return expression_tree_mutator(node, fold_calls, &folding);

	match.value = fold_calls(match.value, &folding);
	if (!attempt_quietly(&match, &folding, &result))
		return with_value(node, match.chain.length, match.value);
	return (Node *) makeConst(exprType(node), -1, exprCollation(node), -1, result.value,
							  result.isnull, false);
}

/* NOLINTEND(misc-no-recursion) */

void
fold_calls_in_query(Query *query, ParamListInfo parameters)
{
	Folding folding = {parameters, false};

	if (has_foldable_call((Node *) query, parameters))
		query_tree_mutator(query, fold_calls, &folding, QTW_DONT_COPY_QUERY);
}
