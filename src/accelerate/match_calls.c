/*
 * Finds chains in a query or in its plan.
 */
#include "pg/compat.h"

#include "catalog/pg_proc.h"
#include "catalog/pg_type.h"
#include "nodes/nodeFuncs.h"
#include "utils/acl.h"
#include "utils/lsyscache.h"

#include "accelerate/calls.h"

#if PG_VERSION_NUM >= 160000
#define pg_proc_aclcheck(...) object_aclcheck(ProcedureRelationId, __VA_ARGS__)
#endif

bool
is_built_in_call(const Node *node)
{
	return is_funcclause(node) && (((const FuncExpr *) node)->funcid == F_ENCODE ||
								   ((const FuncExpr *) node)->funcid == F_DECODE);
}

static const Node *
without_labels(const Node *node)
{
	while (IsA(node, RelabelType) || IsA(node, CollateExpr))
		node =
			(const Node *) (IsA(node, RelabelType) ? ((const RelabelType *) node)->arg
												   : ((const CollateExpr *) node)->arg);
	return node;
}

/* By the rules of eval_const_expressions(). */
static bool
is_bound(const Param *parameter, ParamListInfo parameters, NullableDatum *value)
{
	ParamExternData workspace;
	const ParamExternData *bound;

	if (parameter->paramkind != PARAM_EXTERN || parameters == NULL ||
		parameter->paramid <= 0 || parameter->paramid > parameters->numParams)
		return false;

	bound =
		parameters->paramFetch != NULL
			? parameters->paramFetch(parameters, parameter->paramid, true, &workspace)
			: &parameters->params[parameter->paramid - 1];
	*value = (NullableDatum){bound->value, bound->isnull};
	return bound->ptype == parameter->paramtype &&
		   (bound->pflags & PARAM_FLAG_CONST) != 0;
}

bool
is_known(const Node *node, ParamListInfo parameters, NullableDatum *value)
{
	node = without_labels(node);
	if (!IsA(node, Const))
		return IsA(node, Param) && is_bound((const Param *) node, parameters, value);
	*value = (NullableDatum){((const Const *) node)->constvalue,
							 ((const Const *) node)->constisnull};
	return true;
}

void
fill_in_options(Match *match, ParamListInfo parameters)
{
	int at = 0;

	match->knows_all_options = true;
	for (Step *step = match->chain.steps;
		 step < match->chain.steps + match->chain.length; step++)
		for (int i = 0; i < step->built_in->option_count; i++)
		{
			NullableDatum *option = &step->options[i];

			/* Fetching from TOAST could fail, for a call that the planner might drop. */
			if (!is_known(list_nth(match->options, at++), parameters, option) ||
				(!option->isnull && step->built_in->option_type != INT4OID &&
				 VARATT_IS_EXTERNAL(DatumGetPointer(option->value))))
			{
				option->isnull = true;
				match->knows_all_options = false;
			}
		}
}

static bool
cannot_fail(const List *options)
{
	const ListCell *cell;

	foreach (cell, options)
	{
		const Node *node = without_labels(lfirst(cell));

		if (!IsA(node, Const) && !IsA(node, Var) &&
			!(IsA(node, Param) && ((const Param *) node)->paramkind == PARAM_EXTERN))
			return false;
	}
	return true;
}

/*
 * replace() and regexp_replace() may raise an error with no collation, or with a
 * nondeterministic one.  A stand-in has one collation for all its steps.
 */
static bool
shares_collation(Chain *chain, const BuiltIn *built_in, Oid collation)
{
	if (built_in->function != F_REPLACE &&
		built_in->function != F_REGEXP_REPLACE_TEXT_TEXT_TEXT_TEXT)
		return true;
	if (!OidIsValid(chain->collation))
		chain->collation = collation;
	return OidIsValid(collation) && collation == chain->collation &&
		   get_collation_isdeterministic(collation);
}

static const BuiltIn *
built_in_of(const Node *node, List **arguments)
{
	if (!is_funcclause(node) && !is_opclause(node))
		return NULL;
	*arguments = is_funcclause(node) ? ((const FuncExpr *) node)->args
									 : ((const OpExpr *) node)->args;
	return built_in_by_oid(is_funcclause(node) ? ((const FuncExpr *) node)->funcid
											   : ((const OpExpr *) node)->opfuncid);
}

/* Puts the call that gives the match's value in front of its steps, if that makes a chain. */
static bool
add_first_step(Match *match, bool takes_any_option)
{
	Chain *chain = &match->chain;
	List *arguments;
	const BuiltIn *built_in = built_in_of(match->value, &arguments);

	if (built_in == NULL ||
		(chain->length > 0 && !may_follow(built_in, chain->steps[0].built_in)) ||
		!(takes_any_option || cannot_fail(match->options)) ||
		!shares_collation(chain, built_in, exprInputCollation(match->value)))
		return false;

	memmove(chain->steps + 1, chain->steps, sizeof(Step) * chain->length++);
	chain->steps[0].built_in = built_in;
	match->value = linitial(arguments);
	match->options = list_concat(list_copy_tail(arguments, 1), match->options);
	return true;
}

bool
match_chain(const Node *node, int max_steps, ParamListInfo parameters,
			bool takes_any_option, Match *match)
{
	Chain *chain = &match->chain;
	const Step *conversion;

	chain->length = 0;
	chain->collation = InvalidOid;
	match->value = (Node *) node;
	match->options = NIL;
	while (chain->length < max_steps && add_first_step(match, takes_any_option))
		;
	conversion = chain->length > 0 ? conversion_of(chain) : NULL;
	if (conversion == NULL)
		return false;

	fill_in_options(match, parameters);
	if (match->knows_all_options)
		return prepare_chain(chain) != NULL;
	return conversion->options[0].isnull || format_of(conversion) != NULL;
}

static bool
anyone_may_call(Oid function)
{
	return pg_proc_aclcheck(function, ACL_ID_PUBLIC, ACL_EXECUTE) == ACLCHECK_OK;
}

bool
is_open_to_all(const Match *match)
{
	for (int i = 0; i < match->chain.length; i++)
		if (!anyone_may_call(match->chain.steps[i].built_in->function))
			return false;
	return anyone_may_call(match->stand_in.fn_oid);
}
