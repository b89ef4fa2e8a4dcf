/*
 * The stand-ins, and the choice of one for a chain.  A lone encode() or decode() has its
 * own.  For longer chains the arguments are the value, then each step's name and options:
 *
 *   accelerated_encode_chain(data, 'encode', 'base64', 'rtrim', '=')
 */
#include "pg/compat.h"

#include "catalog/pg_collation.h"
#include "catalog/pg_type.h"
#include "nodes/makefuncs.h"
#include "nodes/nodeFuncs.h"
#include "utils/builtins.h"
#include "utils/lsyscache.h"

#include "accelerate/calls.h"
#include "pg/arguments.h"
#include "pg/own_function.h"

/* What a call of the stand-in for chains keeps from one row to the next. */
typedef struct CallState
{
	Chain chain;
	void *prepared; /* only if the options are constants */
} CallState;

static Datum
run_chain(FunctionCallInfo fcinfo, const Chain *chain, void *prepared)
{
	NullableDatum result;

	if (prepared == NULL ||
		!attempt_chain(chain, prepared, PG_GETARG_DATUM(0), &result))
		result = run_steps(chain, PG_GETARG_DATUM(0));
	fcinfo->isnull = result.isnull;
	return result.value;
}

/* "gap" is 1 if a name stands before each step's options, or else 0. */
static void
take_options(Chain *chain, const NullableDatum *arguments, int gap)
{
	for (Step *step = chain->steps; step < chain->steps + chain->length; step++)
	{
		arguments += gap;
		for (int i = 0; i < step->built_in->option_count; i++)
			step->options[i] = *arguments++;
	}
}

/* Anyone can call a stand-in by name, with arguments of any type. */
static bool
read_steps(FunctionCallInfo fcinfo, CallState *state)
{
	const FuncExpr *call = (const FuncExpr *) fcinfo->flinfo->fn_expr;
	Chain *chain = &state->chain;
	bool has_constant_options = true;
	Oid type;

	if (!is_funcclause(call) || list_length(call->args) != PG_NARGS())
		return false;
	type = getBaseType(exprType(linitial(call->args)));
	for (int at = 1; at < PG_NARGS();)
	{
		const Const *name = list_nth(call->args, at++);
		const BuiltIn *built_in = NULL;

		if (IsA(name, Const) && name->consttype == TEXTOID && !name->constisnull)
			built_in =
				built_in_by_name(span_of_text(DatumGetTextPP(name->constvalue)), type);
		if (built_in == NULL || chain->length == MAX_STEPS ||
			at + built_in->option_count > PG_NARGS() ||
			(chain->length > 0 &&
			 !may_follow(chain->steps[chain->length - 1].built_in, built_in)))
			return false;
		for (int i = 0; i < built_in->option_count; i++, at++)
		{
			if (exprType(list_nth(call->args, at)) != built_in->option_type)
				return false;
			has_constant_options &= IsA(list_nth(call->args, at), Const);
		}
		chain->steps[chain->length++].built_in = built_in;
		type = built_in->result_type;
	}
	if (chain->length == 0 || conversion_of(chain) == NULL ||
		type != call->funcresulttype)
		return false;

	chain->collation = PG_GET_COLLATION();
	take_options(chain, fcinfo->args + 1, 1);
	state->prepared = has_constant_options ? prepare_chain(chain) : NULL;
	return true;
}

/* Not strict, since a step raises its errors even if a later one has a null option. */
PG_FUNCTION_INFO_V1(fastb64_accelerated_chain);
Datum
fastb64_accelerated_chain(PG_FUNCTION_ARGS)
{
	CallState *state = fcinfo->flinfo->fn_extra;

	if (PG_ARGISNULL(0))
		PG_RETURN_NULL();
	if (state == NULL)
	{
		MemoryContext before = MemoryContextSwitchTo(fcinfo->flinfo->fn_mcxt);

		state = palloc0(sizeof(CallState));
		if (!read_steps(fcinfo, state))
			ereport(
				ERROR,
				(errcode_for_bad_input(),
				 errmsg(
					 "arguments do not describe calls that fastb64.accelerate covers")));
		fcinfo->flinfo->fn_extra = state;
		MemoryContextSwitchTo(before);
	}
	if (state->prepared != NULL)
		return run_chain(fcinfo, &state->chain, state->prepared);
	take_options(&state->chain, fcinfo->args + 1, 1);
	return run_chain(fcinfo, &state->chain, prepare_chain(&state->chain));
}

/*
 * For a stand-in whose steps are fixed: "first", and "second" if that is valid.  One that
 * takes only the value has fixed options too: the format, a line feed and an empty text.
 */
static Datum
run_fixed_steps(FunctionCallInfo fcinfo, Oid first, Oid second, FormatId format)
{
	NullableDatum options[1 + MAX_OPTIONS] = {0};
	Chain chain;

	if (PG_ARGISNULL(0))
		PG_RETURN_NULL();
	chain.length = OidIsValid(second) ? 2 : 1;
	chain.collation = PG_NARGS() > 1 ? PG_GET_COLLATION() : C_COLLATION_OID;
	chain.steps[0].built_in = built_in_by_oid(first);
	if (OidIsValid(second))
		chain.steps[1].built_in = built_in_by_oid(second);
	if (PG_NARGS() == 1)
	{
		options[0].value = CStringGetTextDatum(formats[format].name);
		options[1].value = CStringGetTextDatum("\n");
		options[2].value = CStringGetTextDatum("");
	}
	take_options(&chain, PG_NARGS() > 1 ? fcinfo->args + 1 : options, 0);
	return run_chain(fcinfo, &chain, OidIsValid(second) ? prepare_chain(&chain) : NULL);
}

static inline Datum
run_fixed_format(FunctionCallInfo fcinfo, Oid function, FormatId format)
{
	struct varlena *result =
		attempt_conversion(function, PG_GETARG_DATUM(0), &formats[format]);

	return result != NULL ? PointerGetDatum(result)
						  : run_fixed_steps(fcinfo, function, InvalidOid, format);
}

#define DEFINE_STAND_IN(job, ...) DEFINE_VARIANT(fastb64_accelerated_##job, __VA_ARGS__)

DEFINE_STAND_IN(encode, run_fixed_format, F_ENCODE, FORMAT_BASE64)
DEFINE_STAND_IN(decode, run_fixed_format, F_DECODE, FORMAT_BASE64)
DEFINE_STAND_IN(encode_url, run_fixed_format, F_ENCODE, FORMAT_BASE64URL)
DEFINE_STAND_IN(decode_url, run_fixed_format, F_DECODE, FORMAT_BASE64URL)
DEFINE_STAND_IN(encode_any, run_fixed_steps, F_ENCODE, InvalidOid, FORMAT_BASE64)
DEFINE_STAND_IN(decode_any, run_fixed_steps, F_DECODE, InvalidOid, FORMAT_BASE64)

/* Older SQL scripts declare these.  The last three serve a database that is not updated. */
DEFINE_STAND_IN(encode_replace, run_fixed_steps, F_ENCODE, F_REPLACE, FORMAT_BASE64)
DEFINE_STAND_IN(encode_translate, run_fixed_steps, F_ENCODE, F_TRANSLATE, FORMAT_BASE64)
DEFINE_STAND_IN(encode_replace_any, run_fixed_steps, F_ENCODE, F_REPLACE, FORMAT_BASE64)
DEFINE_STAND_IN(encode_translate_any, run_fixed_steps, F_ENCODE, F_TRANSLATE,
				FORMAT_BASE64)
DEFINE_STAND_IN(encode_regexp_any, run_fixed_steps, F_ENCODE,
				F_REGEXP_REPLACE_TEXT_TEXT_TEXT_TEXT, FORMAT_BASE64)

#define NAME_AND_CODE(job) "accelerated_" #job, fastb64_accelerated_##job

/* A stand-in is declared strict if it is for one step.  If ALTER changed that, refuse it. */
static bool
find_stand_in(Match *match, const char *name, PGFunction code)
{
	Oid found = find_own_function(name, code);

	if (!OidIsValid(found))
		return false;
	fmgr_info(found, &match->stand_in);
	return match->stand_in.fn_strict == (match->chain.length == 1);
}

static bool
choose_for_one_step(Match *match)
{
	const Format *format = format_of(&match->chain.steps[0]);
	bool encodes = match->chain.steps[0].built_in->function == F_ENCODE;

	match->arguments =
		lcons(match->value, format != NULL ? NIL : list_copy(match->options));
	if (format == NULL)
		return encodes ? find_stand_in(match, NAME_AND_CODE(encode_any))
					   : find_stand_in(match, NAME_AND_CODE(decode_any));
	if (format == &formats[FORMAT_BASE64])
		return encodes ? find_stand_in(match, NAME_AND_CODE(encode))
					   : find_stand_in(match, NAME_AND_CODE(decode));
	return encodes ? find_stand_in(match, NAME_AND_CODE(encode_url))
				   : find_stand_in(match, NAME_AND_CODE(decode_url));
}

static bool
choose_older_for_two_steps(Match *match)
{
	match->arguments = lcons(match->value, list_copy(match->options));
	switch (match->chain.steps[1].built_in->function)
	{
		case F_REPLACE:
			return find_stand_in(match, NAME_AND_CODE(encode_replace_any));
		case F_TRANSLATE:
			return find_stand_in(match, NAME_AND_CODE(encode_translate_any));
		case F_REGEXP_REPLACE_TEXT_TEXT_TEXT_TEXT:
			return find_stand_in(match, NAME_AND_CODE(encode_regexp_any));
		default:
			return false;
	}
}

/* The SQL functions for chains share their code, and differ in their types. */
static const char *
name_for_chain(const Chain *chain)
{
	Oid value_type = chain->steps[0].built_in->value_type;

	if (value_type != BYTEAOID)
		return value_type == JSONOID ? "accelerated_decode_json"
									 : "accelerated_decode_jsonb";
	return chain->steps[chain->length - 1].built_in->result_type == JSONOID
			   ? "accelerated_encode_json"
			   : "accelerated_encode_chain";
}

bool
choose_stand_in(Match *match)
{
	const Chain *chain = &match->chain;
	int at = 0;

	if (chain->length == 1)
		return choose_for_one_step(match);
	if (!find_stand_in(match, name_for_chain(chain), fastb64_accelerated_chain))
		return chain->length == 2 && choose_older_for_two_steps(match);

	match->arguments = list_make1(match->value);
	for (const Step *step = chain->steps; step < chain->steps + chain->length; step++)
	{
		match->arguments =
			lappend(match->arguments,
					makeConst(TEXTOID, -1, DEFAULT_COLLATION_OID, -1,
							  CStringGetTextDatum(step->built_in->name), false, false));
		for (int i = 0; i < step->built_in->option_count; i++)
			match->arguments =
				lappend(match->arguments, list_nth(match->options, at++));
	}
	return true;
}
