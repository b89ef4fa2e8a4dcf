/*
 * The SQL functions that decode a field of a json, jsonb or text document where
 * it lies.
 */
#include "pg/compat.h"

#include "access/xact.h"
#include "catalog/pg_type.h"
#include "common/string.h"
#include "utils/array.h"
#include "utils/builtins.h"
#include "utils/fmgroids.h"
#include "utils/jsonb.h"
#include "utils/memutils.h"

#include "json/escapes.h"
#include "json/find.h"
#include "pg/charset.h"
#include "pg/errors.h"
#include "pg/json_errors.h"

typedef struct Field
{
	Source source;		  /* its part is the string; data NULL if there is none */
	bool has_escapes;	  /* JSON's escapes have not been undone */
	bool is_missing;	  /* the path leads nowhere, rather than to a null */
	const char *mismatch; /* what it is, if neither a string nor null */
} Field;

typedef Field (*FindField)(Source document, PathStep *path, int path_length);

static PathStep
read_step(text *element)
{
	PathStep step = {.key = span_of_text(element)};
	char *digits;
	char *end;

	/* As in "#>", an index is whatever strtol() reads whole.  No letter can start one. */
	if (step.key.length == 0 || step.key.data[0] > '9')
		return step;
	digits = pnstrdup(step.key.data, step.key.length);
	errno = 0;
	step.index = strtoint(digits, &end, 10);
	step.is_index = end != digits && *end == '\0' && errno == 0;
	return step;
}

/* Returns NULL if an element is null, since such a path leads nowhere. */
static PathStep *
read_path(ArrayType *array, int *length)
{
	Datum *elements;
	PathStep *path;

	if (array_contains_nulls(array))
		return NULL;
	if (ArrayGetNItems(ARR_NDIM(array), ARR_DIMS(array)) >
		MaxAllocSize / sizeof(PathStep))
		ereport(ERROR, (errcode(ERRCODE_PROGRAM_LIMIT_EXCEEDED),
						errmsg("path has too many elements")));
	deconstruct_array(array, TEXTOID, -1, false, TYPALIGN_INT, &elements, NULL, length);
	path = palloc(sizeof(PathStep) * (size_t) *length);
	for (int i = 0; i < *length; i++)
		path[i] = read_step(DatumGetTextPP(elements[i]));
	return path;
}

static Field
find_in_json(Source document, PathStep *path, int path_length)
{
	Field field = {.source = document, .has_escapes = true};
	Span value = json_find(field.source.part, path, path_length);

	field.source.part.data = NULL;
	field.is_missing = value.length == 0;
	if (field.is_missing || value.data[0] == 'n')
		return field;

	if (value.data[0] == '"' && value.length >= 2)
		field.source.part = span_between(value, 1, value.length - 1);
	else
		field.mismatch = json_kind_of(value);
	return field;
}

static JsonbValue *
follow_step(JsonbContainer *container, const PathStep *step)
{
	int64 index = step->index;

	if (JsonContainerIsObject(container))
		return getKeyJsonValueFromContainer(container, step->key.data,
											(int) step->key.length, NULL);
	if (index < 0)
		index += JsonContainerSize(container);
	return step->is_index && index >= 0
			   ? getIthJsonbValueFromContainer(container, (uint32) index)
			   : NULL;
}

static Field
find_in_jsonb(Source document, PathStep *path, int path_length)
{
	Field field = {.source = document};
	JsonbValue root = {.type = jbvBinary};
	JsonbValue *value = &root;

	/* The lookups need it aligned. */
	if (VARATT_IS_SHORT(field.source.value))
		field.source.value = fetch_copy(field.source.value);
	field.source.part.data = NULL;

	root.val.binary.data = &((Jsonb *) field.source.value)->root;
	if (JsonContainerIsScalar(root.val.binary.data))
		value = getIthJsonbValueFromContainer(root.val.binary.data, 0);
	for (int i = 0; i < path_length && value != NULL; i++)
		value = value->type == jbvBinary ? follow_step(value->val.binary.data, &path[i])
										 : NULL;

	field.is_missing = value == NULL;
	if (field.is_missing || value->type == jbvNull)
		return field;
	if (value->type == jbvString)
		field.source.part =
			(Span){value->val.string.val, (size_t) value->val.string.len};
	else if (value->type == jbvBinary)
		field.mismatch =
			JsonContainerIsObject(value->val.binary.data) ? "an object" : "an array";
	else
		field.mismatch = value->type == jbvBool ? "a boolean" : "a number";
	return field;
}

/* A writer that escapes "/" or "+", or wraps lines, does so within 512 characters. */
static bool
shows_escapes(Span string)
{
	string.length = min_size(string.length, 512);
	return span_find(string, 0, '\\') < string.length;
}

static bytea *
decode_unescaped(const Source *source, const Format *format, Decoded *decoded)
{
	bytea *workspace = source_workspace(source);
	Span string =
		json_unescape(source->part, VARDATA(workspace), charset_write_stand_in).text;

	return decode_into(workspace, string, format, decoded);
}

/*
 * "auto" itself undoes a few escapes, so a json string that shows none is tried
 * as it stands.  On a fault, *string is the text that the fault is in.
 */
static bytea *
decode_field(Field *field, Span *string, Decoded *decoded)
{
	const Format *format = &formats[FORMAT_AUTO];
	bytea *result = field->has_escapes && shows_escapes(field->source.part)
						? decode_unescaped(&field->source, format, decoded)
						: source_decode(&field->source, format, decoded);

	if (result != NULL)
		return result;
	source_restore(&field->source);
	*string = field->source.part;
	if (!field->has_escapes || span_find(*string, 0, '\\') == string->length)
		return NULL;

	*string =
		json_unescape(*string, palloc(string->length), charset_write_stand_in).text;
	return decode_to_bytea(*string, format, decoded);
}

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
		bytea *result = decode_field(&field, &string, &decoded);

		if (result != NULL)
			PG_RETURN_BYTEA_P(result);
		if (!null_on_error)
		{
			Refusal refusal =
				refusal_of_part(decoded, &formats[FORMAT_AUTO], string, string);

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

PG_FUNCTION_INFO_V1(fastb64_decode_json);
Datum
fastb64_decode_json(PG_FUNCTION_ARGS)
{
	return decode_at_path(fcinfo, source_fetch(PG_GETARG_DATUM(0)), find_in_json,
						  false);
}

PG_FUNCTION_INFO_V1(fastb64_try_decode_json);
Datum
fastb64_try_decode_json(PG_FUNCTION_ARGS)
{
	return decode_at_path(fcinfo, source_fetch(PG_GETARG_DATUM(0)), find_in_json, true);
}

PG_FUNCTION_INFO_V1(fastb64_decode_jsonb);
Datum
fastb64_decode_jsonb(PG_FUNCTION_ARGS)
{
	return decode_at_path(fcinfo, source_fetch(PG_GETARG_DATUM(0)), find_in_jsonb,
						  false);
}

PG_FUNCTION_INFO_V1(fastb64_try_decode_jsonb);
Datum
fastb64_try_decode_jsonb(PG_FUNCTION_ARGS)
{
	return decode_at_path(fcinfo, source_fetch(PG_GETARG_DATUM(0)), find_in_jsonb,
						  true);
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

PG_FUNCTION_INFO_V1(fastb64_decode_json_text);
Datum
fastb64_decode_json_text(PG_FUNCTION_ARGS)
{
	return decode_in_text(fcinfo, false);
}

PG_FUNCTION_INFO_V1(fastb64_try_decode_json_text);
Datum
fastb64_try_decode_json_text(PG_FUNCTION_ARGS)
{
	return decode_in_text(fcinfo, true);
}
