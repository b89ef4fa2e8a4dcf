/*
 * The SQL functions that decode a field of a json, jsonb or text document, and the one
 * that writes a JSON string.
 */
#include "pg/compat.h"

#include "access/xact.h"
#include "utils/builtins.h"
#include "utils/fmgroids.h"

#include "pg/arguments.h"
#include "pg/json_errors.h"
#include "pg/json_field.h"

typedef Field (*FindField)(Source document, PathStep *path, int path_length);

static bool
is_spelled_as_path(Span key)
{
	return key.length > 2 && (starts_with(key, "$.") || starts_with(key, "$[") ||
							  (key.data[0] == '{' && key.data[key.length - 1] == '}'));
}

/* Rewrite a path such as $.a[0]."b c" or {a,0} as the arguments of our functions. */
static const char *
arguments_for(const char *path)
{
	StringInfo arguments = makeStringInfo();

	/* Wildcards, filters and escapes have no such arguments, so show the form. */
	if (strlen(path) > 1000 || strpbrk(path, "*?\\") != NULL ||
		strstr(path, "..") != NULL)
		return ", <key>, <key or index>, ...";
	if (*path == '{')
		return psprintf(", VARIADIC %s", quote_literal_cstr(path));
	for (path++; *(path += strspn(path, ".[]")) != '\0';)
	{
		bool is_quoted = is_one_of(*path, "\"'");
		const char *ends = is_quoted ? pnstrdup(path++, 1) : ".[]";
		size_t length = strcspn(path, ends);

		appendStringInfo(arguments, ", %s", quote_literal_cstr(pnstrdup(path, length)));
		path += length + (is_quoted && path[length] != '\0');
	}
	return arguments->data;
}

/* Once for each statement, however many rows and calls it has. */
static void
warn_of_path_as_key(Span key, const char *function)
{
	static TimestampTz last_statement;

	if (last_statement == GetCurrentStatementStartTimestamp())
		return;
	last_statement = GetCurrentStatementStartTimestamp();
	ereport(WARNING,
			(errmsg("path was taken as one key, which the JSON document lacks"),
			 errdetail("The result is null."),
			 errhint("To follow the path, call %s(doc%s).", function,
					 arguments_for(pnstrdup(key.data, key.length)))));
}

static Datum
decode_at_path(FunctionCallInfo fcinfo, Source document, FindField find,
			   bool null_on_error)
{
	int path_length;
	PathStep *path = read_path(PG_GETARG_ARRAYTYPE_P(1), &path_length);
	Field field;

	if (path == NULL)
		PG_RETURN_NULL();
	field = find(document, path, path_length);

	if (field.source.part.data != NULL)
	{
		Span string;
		Decoded decoded;
		bytea *result = decode_field(&field, &formats[FORMAT_AUTO], &string, &decoded);

		if (result != NULL)
			PG_RETURN_BYTEA_P(result);
		if (!null_on_error)
		{
			Refusal refusal = refusal_of(decoded, &formats[FORMAT_AUTO], string);

			refusal.json_path = OidOutputFunctionCall(F_ARRAY_OUT, PG_GETARG_DATUM(1));
			refuse(refusal, NULL);
		}
	}
	else if (field.mismatch != NULL && !null_on_error)
		ereport(ERROR, (errcode_for_bad_input(),
						errmsg("JSON value at path %s is %s, not a string",
							   OidOutputFunctionCall(F_ARRAY_OUT, PG_GETARG_DATUM(1)),
							   field.mismatch)));
	else if (field.is_missing && path_length == 1 && is_spelled_as_path(path->key))
		warn_of_path_as_key(path->key, null_on_error ? "fast_try_decode_json"
													 : "fast_decode_json");

	source_release(&field.source);
	PG_RETURN_NULL();
}

static Datum
decode_in_value(FunctionCallInfo fcinfo, FindField find, bool null_on_error)
{
	return decode_at_path(fcinfo, source_fetch(PG_GETARG_DATUM(0)), find,
						  null_on_error);
}

/* Unlike a json value, text has been checked by nobody. */
static Datum
decode_in_text(FunctionCallInfo fcinfo, bool null_on_error)
{
	Source document = source_fetch(PG_GETARG_DATUM(0));
	JsonReader reader = json_reader_of(document.part, NULL);

	if (json_read_document(&reader))
		return decode_at_path(fcinfo, document, find_in_json, null_on_error);
	if (!null_on_error)
		ereport(ERROR,
				(errcode_for_json(reader.fault), errmsg("invalid JSON"),
				 errdetail("%s At character %d.", json_describe(reader.fault),
						   position_in(document.part,
									   (size_t) (reader.at - document.part.data)))));
	source_release(&document);
	PG_RETURN_NULL();
}

DEFINE_VARIANT(fastb64_decode_json, decode_in_value, find_in_json, false)
DEFINE_VARIANT(fastb64_try_decode_json, decode_in_value, find_in_json, true)
DEFINE_VARIANT(fastb64_decode_jsonb, decode_in_value, find_in_jsonb, false)
DEFINE_VARIANT(fastb64_try_decode_jsonb, decode_in_value, find_in_jsonb, true)
DEFINE_VARIANT(fastb64_decode_json_text, decode_in_text, false)
DEFINE_VARIANT(fastb64_try_decode_json_text, decode_in_text, true)

PG_FUNCTION_INFO_V1(fastb64_encode_json);
Datum
fastb64_encode_json(PG_FUNCTION_ARGS)
{
	PG_RETURN_TEXT_P(encode_to_json(PG_GETARG_DATUM(0), style_argument(fcinfo, 1)));
}
