/*
 * The table of stand-ins, and the tests that a call must pass to get one.
 */
#include "pg/compat.h"

#include "catalog/pg_proc.h"
#include "nodes/nodeFuncs.h"
#include "utils/acl.h"
#include "utils/fmgroids.h"
#include "utils/lsyscache.h"

#include "accelerate/match_calls.h"
#include "accelerate/stand_ins.h"
#include "pg/own_function.h"
#include "pg/value.h"

#if PG_VERSION_NUM < 140000
#define F_ENCODE F_BINARY_ENCODE
#define F_DECODE F_BINARY_DECODE
#define F_REPLACE F_REPLACE_TEXT
#endif

#if PG_VERSION_NUM >= 160000
#define pg_proc_aclcheck(...) object_aclcheck(ProcedureRelationId, __VA_ARGS__)
#endif

#define NAME_AND_CODE(job) "accelerated_" #job, fastb64_accelerated_##job, attempt_##job

static const StandIn stand_ins[] = {
	{InvalidOid, F_ENCODE, "base64", NAME_AND_CODE(encode)},
	{InvalidOid, F_DECODE, "base64", NAME_AND_CODE(decode)},
	{F_REPLACE, F_ENCODE, "base64", NAME_AND_CODE(encode_replace)},
	{F_TRANSLATE, F_ENCODE, "base64", NAME_AND_CODE(encode_translate)},
#if PG_VERSION_NUM >= 190000
	{InvalidOid, F_ENCODE, "base64url", NAME_AND_CODE(encode_url)},
	{InvalidOid, F_DECODE, "base64url", NAME_AND_CODE(decode_url)},
#endif
};

#define UNDECIDED(job) NULL, "accelerated_" #job, fastb64_accelerated_##job, NULL

static const StandIn undecided_stand_ins[] = {
	{InvalidOid, F_ENCODE, UNDECIDED(encode_any)},
	{InvalidOid, F_DECODE, UNDECIDED(decode_any)},
	{F_REPLACE, F_ENCODE, UNDECIDED(encode_replace_any)},
	{F_TRANSLATE, F_ENCODE, UNDECIDED(encode_translate_any)},
};

static bool
is_call_of(const Node *node, Oid function)
{
	return is_funcclause(node) && ((const FuncExpr *) node)->funcid == function;
}

bool
is_built_in_call(const Node *node)
{
	return is_call_of(node, F_ENCODE) || is_call_of(node, F_DECODE);
}

static bool
anyone_may_call(Oid function)
{
	return pg_proc_aclcheck(function, ACL_ID_PUBLIC, ACL_EXECUTE) == ACLCHECK_OK;
}

/* By the rules of eval_const_expressions(). */
static struct varlena *
value_of_parameter(const Param *parameter, ParamListInfo parameters)
{
	ParamExternData workspace;
	const ParamExternData *bound;

	if (parameter->paramkind != PARAM_EXTERN || parameters == NULL ||
		parameter->paramid <= 0 || parameter->paramid > parameters->numParams)
		return NULL;

	bound =
		parameters->paramFetch != NULL
			? parameters->paramFetch(parameters, parameter->paramid, true, &workspace)
			: &parameters->params[parameter->paramid - 1];
	if (bound->ptype != parameter->paramtype ||
		(bound->pflags & PARAM_FLAG_CONST) == 0 || bound->isnull)
		return NULL;
	return (struct varlena *) DatumGetPointer(bound->value);
}

struct varlena *
known_value(const Node *node, ParamListInfo parameters)
{
	while (IsA(node, RelabelType) || IsA(node, CollateExpr))
		node =
			(const Node *) (IsA(node, RelabelType) ? ((const RelabelType *) node)->arg
												   : ((const CollateExpr *) node)->arg);

	if (IsA(node, Param))
		return value_of_parameter((const Param *) node, parameters);
	if (IsA(node, Const) && !((const Const *) node)->constisnull)
		return (struct varlena *) DatumGetPointer(((const Const *) node)->constvalue);
	return NULL;
}

/* In any case, as encode() reads the name of a format. */
static bool
is_string(const Node *node, ParamListInfo parameters, const char *string)
{
	struct varlena *value = known_value(node, parameters);
	Span found;

	if (value == NULL || needs_fetching(value))
		return false;
	found = span_of_text(value);
	return found.length == strlen(string) &&
		   pg_strncasecmp(found.data, string, found.length) == 0;
}

/* Before planning, chr(10) is still a call. */
static bool
is_line_break(const Node *node, ParamListInfo parameters)
{
	const Const *code;

	if (!is_call_of(node, F_CHR))
		return is_string(node, parameters, "\n");
	code = linitial(((const FuncExpr *) node)->args);
	return IsA(code, Const) && !code->constisnull &&
		   DatumGetInt32(code->constvalue) == '\n' && anyone_may_call(F_CHR);
}

/* With no collation or a nondeterministic one, replace() may raise an error. */
static bool
compares_bytes(const FuncExpr *remover)
{
	return remover->funcid == F_TRANSLATE ||
		   (OidIsValid(remover->inputcollid) &&
			get_collation_isdeterministic(remover->inputcollid));
}

static bool
removes_line_breaks(const FuncExpr *call, ParamListInfo parameters)
{
	return is_line_break(lsecond(call->args), parameters) &&
		   is_string(lthird(call->args), parameters, "");
}

/* Its call of encode() or decode(), if it calls the functions that the stand-in is for. */
static const FuncExpr *
built_in_call_of(const FuncExpr *call, const StandIn *stand_in)
{
	if (!OidIsValid(stand_in->remover))
		return call->funcid == stand_in->built_in ? call : NULL;
	if (call->funcid == stand_in->remover &&
		is_call_of(linitial(call->args), stand_in->built_in) && compares_bytes(call))
		return linitial(call->args);
	return NULL;
}

bool
match_call(const Node *node, ParamListInfo parameters, Match *match)
{
	const FuncExpr *call = (const FuncExpr *) node;

	for (size_t i = 0; is_funcclause(node) && i < countof(stand_ins); i++)
	{
		const FuncExpr *built_in = built_in_call_of(call, &stand_ins[i]);

		if (built_in != NULL &&
			is_string(lsecond(built_in->args), parameters, stand_ins[i].format) &&
			(built_in == call || removes_line_breaks(call, parameters)))
		{
			*match = (Match){&stand_ins[i], linitial(built_in->args), NIL};
			return true;
		}
	}
	return false;
}

/* Whether some are not known yet, and the others are those of a call to speed up. */
static bool
are_undecided(const List *arguments)
{
	static const char *const wanted[] = {"base64", "\n", ""};
	bool has_unknown = false;

	for (int i = 0; i < list_length(arguments); i++)
	{
		const Node *argument = list_nth(arguments, i);

		if (known_value(argument, NULL) == NULL)
			has_unknown = true;
		else if (!is_string(argument, NULL, wanted[i]))
			return false;
	}
	return has_unknown;
}

bool
match_undecided_call(const Node *node, Match *match)
{
	const FuncExpr *call = (const FuncExpr *) node;

	for (size_t i = 0; is_funcclause(node) && i < countof(undecided_stand_ins); i++)
	{
		const FuncExpr *built_in = built_in_call_of(call, &undecided_stand_ins[i]);
		List *others;

		if (built_in == NULL)
			continue;
		others = built_in == call ? list_make1(lsecond(call->args))
								  : list_make3(lsecond(built_in->args),
											   lsecond(call->args), lthird(call->args));
		*match = (Match){&undecided_stand_ins[i], linitial(built_in->args), others};
		return are_undecided(others);
	}
	return false;
}

bool
find_function(const StandIn *stand_in, FmgrInfo *function)
{
	Oid found = find_own_function(stand_in->name, stand_in->code);

	if (!OidIsValid(found))
		return false;
	fmgr_info(found, function);

	/* Those that are given a remover's arguments see to nulls themselves. */
	return function->fn_strict ==
		   (stand_in->format != NULL || !OidIsValid(stand_in->remover));
}

bool
is_open_to_all(const StandIn *stand_in, Oid function)
{
	return anyone_may_call(function) && anyone_may_call(stand_in->built_in) &&
		   (!OidIsValid(stand_in->remover) || anyone_may_call(stand_in->remover));
}
