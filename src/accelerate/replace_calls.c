/*
 * Replaces calls in the finished plan.  By then index matching, pruning and
 * foreign servers have all seen the built-in, and nothing that is stored can
 * come to refer to us.
 */
#include "pg/compat.h"

#include "nodes/makefuncs.h"
#include "nodes/nodeFuncs.h"
#include "utils/syscache.h"

#include "accelerate/calls.h"

/* Have the plan made again when the function or its rights change, or it is dropped. */
static void
depend_on(PlannedStmt *statement, Oid function)
{
	PlanInvalItem *item = makeNode(PlanInvalItem);

	item->cacheId = PROCOID;
	item->hashValue = GetSysCacheHashValue1(PROCOID, ObjectIdGetDatum(function));
	statement->invalItems = lappend(statement->invalItems, item);
}

Node *
replace_chain(Node *node, int max_steps, PlannedStmt *statement)
{
	Match match;

	if (!match_chain(node, max_steps, NULL, false, &match) || !choose_stand_in(&match))
		return node;
	depend_on(statement, match.stand_in.fn_oid);
	for (int i = 0; i < match.chain.length; i++)
		depend_on(statement, match.chain.steps[i].built_in->function);
	if (!is_open_to_all(&match))
		return node;
	return (Node *) makeFuncExpr(match.stand_in.fn_oid, exprType(node), match.arguments,
								 exprCollation(node), match.chain.collation,
								 COERCE_EXPLICIT_CALL);
}

static Node *
replace_calls(Node *node, void *statement)
{
	if (node == NULL)
		return NULL;
	node = replace_chain(node, MAX_STEPS, statement);

	/* If the operators before a decode() cannot be replaced, it alone still may be. */
	if (is_built_in_call(node))
		node = replace_chain(node, 1, statement);
	return expression_tree_mutator(feed_json_builder(node, statement), replace_calls,
								   statement);
}

static bool
calls_built_in(Node *node, void *unused)
{
	return is_built_in_call(node) ||
		   expression_tree_walker(node, calls_built_in, unused);
}

/* Changes a copy, since the nodes of a plan can share an expression. */
static void
replace_in_list(List **expressions, PlannedStmt *statement)
{
	if (calls_built_in((Node *) *expressions, NULL))
		*expressions = (List *) replace_calls((Node *) *expressions, statement);
}

/* The expressions that only some kinds of plan node have. */
static void
replace_in_details(Plan *plan, PlannedStmt *statement)
{
	if (IsA(plan, NestLoop) || IsA(plan, MergeJoin) || IsA(plan, HashJoin))
		replace_in_list(&((Join *) plan)->joinqual, statement);

	switch (nodeTag(plan))
	{
		case T_HashJoin:
			replace_in_list(&((HashJoin *) plan)->hashclauses, statement);
			replace_in_list(&((HashJoin *) plan)->hashkeys, statement);
			break;
		case T_Hash:
			replace_in_list(&((Hash *) plan)->hashkeys, statement);
			break;
		case T_Result:
			replace_in_list((List **) &((Result *) plan)->resconstantqual, statement);
			break;
		case T_FunctionScan:
			replace_in_list(&((FunctionScan *) plan)->functions, statement);
			break;
		case T_ValuesScan:
			replace_in_list(&((ValuesScan *) plan)->values_lists, statement);
			break;
		case T_ModifyTable:
			replace_in_list(&((ModifyTable *) plan)->returningLists, statement);
			replace_in_list(&((ModifyTable *) plan)->onConflictSet, statement);
#if PG_VERSION_NUM >= 150000
			replace_in_list(&((ModifyTable *) plan)->mergeActionLists, statement);
#endif
			break;
		default:
			break;
	}
}

/* A plan node's children, besides lefttree and righttree. */
static List *
other_children(Plan *plan)
{
	switch (nodeTag(plan))
	{
		case T_Append:
			return ((Append *) plan)->appendplans;
		case T_MergeAppend:
			return ((MergeAppend *) plan)->mergeplans;
		case T_SubqueryScan:
			return list_make1(((SubqueryScan *) plan)->subplan);
#if PG_VERSION_NUM < 140000
		case T_ModifyTable:
			return ((ModifyTable *) plan)->plans;
#endif
		default:
			return NIL;
	}
}

void
replace_calls_in_plan(PlannedStmt *statement)
{
	List *to_visit = lappend(list_copy(statement->subplans), statement->planTree);

	while (to_visit != NIL)
	{
		Plan *plan = llast(to_visit);

		to_visit = list_delete_last(to_visit);

		/* Another extension's node may do anything with its expressions. */
		if (plan == NULL || IsA(plan, CustomScan))
			continue;
		replace_in_list(&plan->targetlist, statement);
		replace_in_list(&plan->qual, statement);
		replace_in_details(plan, statement);

		to_visit = lappend(lappend(to_visit, plan->lefttree), plan->righttree);
		to_visit = list_concat(to_visit, other_children(plan));
	}
}
