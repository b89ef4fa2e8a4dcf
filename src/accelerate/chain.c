/*
 * The built-ins that chains are made of, and the ways to run a chain.
 */
#include "pg/compat.h"

#include "catalog/pg_type.h"
#include "utils/builtins.h"
#include "utils/json.h"

#include "accelerate/chain.h"

static const BuiltIn built_ins[] = {
	{"encode", F_ENCODE, binary_encode, BYTEAOID, TEXTOID, TEXTOID, 1},
	{"decode", F_DECODE, binary_decode, TEXTOID, BYTEAOID, TEXTOID, 1},
	{"replace", F_REPLACE, replace_text, TEXTOID, TEXTOID, TEXTOID, 2},
	{"translate", F_TRANSLATE, translate, TEXTOID, TEXTOID, TEXTOID, 2},
	{"regexp_replace", F_REGEXP_REPLACE_TEXT_TEXT_TEXT_TEXT, textregexreplace, TEXTOID,
	 TEXTOID, TEXTOID, 3},
	{"rtrim", F_RTRIM_TEXT_TEXT, rtrim, TEXTOID, TEXTOID, TEXTOID, 1},
	{"to_json", F_TO_JSON, text_to_json, TEXTOID, JSONOID, InvalidOid, 0},
	{"->", F_JSON_OBJECT_FIELD, json_object_field, JSONOID, JSONOID, TEXTOID, 1},
	{"->>", F_JSON_OBJECT_FIELD_TEXT, json_object_field_text, JSONOID, TEXTOID, TEXTOID,
	 1},
	{"-> element", F_JSON_ARRAY_ELEMENT, json_array_element, JSONOID, JSONOID, INT4OID,
	 1},
	{"->> element", F_JSON_ARRAY_ELEMENT_TEXT, json_array_element_text, JSONOID,
	 TEXTOID, INT4OID, 1},
	{"#>", F_JSON_EXTRACT_PATH, json_extract_path, JSONOID, JSONOID, TEXTARRAYOID, 1},
	{"#>>", F_JSON_EXTRACT_PATH_TEXT, json_extract_path_text, JSONOID, TEXTOID,
	 TEXTARRAYOID, 1},
	{"->", F_JSONB_OBJECT_FIELD, jsonb_object_field, JSONBOID, JSONBOID, TEXTOID, 1},
	{"->>", F_JSONB_OBJECT_FIELD_TEXT, jsonb_object_field_text, JSONBOID, TEXTOID,
	 TEXTOID, 1},
	{"-> element", F_JSONB_ARRAY_ELEMENT, jsonb_array_element, JSONBOID, JSONBOID,
	 INT4OID, 1},
	{"->> element", F_JSONB_ARRAY_ELEMENT_TEXT, jsonb_array_element_text, JSONBOID,
	 TEXTOID, INT4OID, 1},
	{"#>", F_JSONB_EXTRACT_PATH, jsonb_extract_path, JSONBOID, JSONBOID, TEXTARRAYOID,
	 1},
	{"#>>", F_JSONB_EXTRACT_PATH_TEXT, jsonb_extract_path_text, JSONBOID, TEXTOID,
	 TEXTARRAYOID, 1},
};

const BuiltIn *
built_in_by_oid(Oid function)
{
	for (size_t i = 0; i < countof(built_ins); i++)
		if (built_ins[i].function == function)
			return &built_ins[i];
	return NULL;
}

const BuiltIn *
built_in_by_name(Span name, Oid value_type)
{
	for (size_t i = 0; i < countof(built_ins); i++)
		if (built_ins[i].value_type == value_type && is_named(name, built_ins[i].name))
			return &built_ins[i];
	return NULL;
}

bool
may_follow(const BuiltIn *first, const BuiltIn *second)
{
	bool first_reads_json =
		first->value_type == JSONOID || first->value_type == JSONBOID;
	bool second_edits_text =
		second->value_type == TEXTOID && second->function != F_DECODE;

	return first->result_type == second->value_type && second->function != F_ENCODE &&
		   first_reads_json != second_edits_text;
}

const Step *
conversion_of(const Chain *chain)
{
	const Step *last = &chain->steps[chain->length - 1];

	if (chain->steps[0].built_in->function == F_ENCODE)
		return chain->steps;
	return last->built_in->function == F_DECODE ? last : NULL;
}

Datum
text_to_json(PG_FUNCTION_ARGS)
{
	StringInfo json = makeStringInfo();

	escape_json(json, TextDatumGetCString(PG_GETARG_DATUM(0)));
	PG_RETURN_TEXT_P(cstring_to_text_with_len(json->data, json->len));
}

Span
text_option(const Step *step, int number)
{
	struct varlena *value =
		(struct varlena *) DatumGetPointer(step->options[number].value);

	if (step->options[number].isnull || needs_fetching(value) ||
		VARSIZE_ANY(value) > SLICE_LENGTH)
		return (Span){NULL, 0};
	return span_of_text(value);
}

const Format *
format_of(const Step *step)
{
	Span name = text_option(step, 0);

	if (is_named(name, "base64"))
		return &formats[FORMAT_BASE64];
	return PG_VERSION_NUM >= 190000 && is_named(name, "base64url")
			   ? &formats[FORMAT_BASE64URL]
			   : NULL;
}

struct varlena *
attempt_conversion(Oid function, Datum value, const Format *format)
{
	Source source;
	Decoded decoded;
	bytea *result;

	if (function == F_ENCODE)
		return size_of_value(value) <= MAX_TO_ENCODE
				   ? encode_to_text(value, &format->writes)
				   : NULL;

	source = source_fetch(value);
	result = source_decode(&source, format, &decoded);
	if (result == NULL)
		source_release(&source);
	return result;
}

void *
prepare_chain(const Chain *chain)
{
	if (chain->length == 1)
		return (void *) format_of(&chain->steps[0]);
	if (chain->steps[0].built_in->function == F_ENCODE)
		return prepare_encoding(chain);
	return prepare_lookup(chain);
}

bool
attempt_chain(const Chain *chain, void *prepared, Datum value, NullableDatum *result)
{
	Oid first = chain->steps[0].built_in->function;
	struct varlena *converted;

	if (chain->length > 1 && first != F_ENCODE)
		return attempt_lookup(prepared, value, result);
	converted = chain->length == 1 ? attempt_conversion(first, value, prepared)
								   : attempt_encoding(prepared, value);
	*result = (NullableDatum){PointerGetDatum(converted), false};
	return converted != NULL;
}

/* Every one of these built-ins is strict. */
static NullableDatum
run_step(const Step *step, Oid collation, Datum value)
{
	Oid function = step->built_in->function;
	const Format *format =
		function == F_ENCODE || function == F_DECODE ? format_of(step) : NULL;
	struct varlena *converted =
		format != NULL ? attempt_conversion(function, value, format) : NULL;
	LOCAL_FCINFO(call, 1 + MAX_OPTIONS);

	if (converted != NULL)
		return (NullableDatum){PointerGetDatum(converted), false};

	InitFunctionCallInfoData(*call, NULL, 1 + step->built_in->option_count, collation,
							 NULL, NULL);
	call->args[0] = (NullableDatum){value, false};
	for (int i = 0; i < step->built_in->option_count; i++)
	{
		if (step->options[i].isnull)
			return step->options[i];
		call->args[1 + i] = step->options[i];
	}
	value = step->built_in->code(call);
	return (NullableDatum){value, call->isnull};
}

NullableDatum
run_steps(const Chain *chain, Datum value)
{
	NullableDatum result = {value, false};

	for (int i = 0; i < chain->length && !result.isnull; i++)
		result = run_step(&chain->steps[i], chain->collation, result.value);
	return result;
}
