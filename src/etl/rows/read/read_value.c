/*
 * Reads any JSON value as any type.  Arrays and composites follow the rules of
 * jsonb_populate_record(), but are read here, so that a bytea within one is base64 too.
 * read_value() converts the JSON to the database's encoding for all the other
 * functions.
 */
#include "pg/compat.h"

#include "access/htup_details.h"
#include "catalog/pg_type.h"
#include "funcapi.h"
#include "mb/pg_wchar.h"
#include "miscadmin.h"
#include "utils/array.h"
#include "utils/builtins.h"
#include "utils/memutils.h"

#include "pg/errors.h"
#include "pg/json_encoding.h"
#include "etl/json/tokens.h"
#include "etl/rows/read/paths.h"
#include "etl/rows/read/values.h"

/* What is kept for a type from one value to the next. */
typedef struct ReadState
{
	MemoryContext caches; /* of the input function and the domain */
	void *domain_cache;
	bool is_being_checked; /* by its domain; stays set if the check fails */

	TupleDesc row; /* the fields that these nodes were made for */
	JsonNode object;
	JsonNode **fields; /* the object's children */
} ReadState;

static ReadState *
state_of(ColumnType *type)
{
	if (type->read_state == NULL)
	{
		type->input.fn_mcxt =
			AllocSetContextCreate(type->context, "jsonl type", ALLOCSET_SMALL_SIZES);
		type->read_state = MemoryContextAllocZero(type->context, sizeof(ReadState));
		type->read_state->caches = type->input.fn_mcxt;
	}
	return type->read_state;
}

static void
refuse_kind(Span json, const char *wanted)
{
	ereport(ERROR, (errcode_for_bad_input(),
					errmsg("JSON value is %s, not %s", json_kind_of(json), wanted)));
}

static char *
read_string(Span json)
{
	text *string = unescape_text(between_quotes(json), palloc(VARHDRSZ + json.length));

	if (string == NULL)
		ereport(ERROR,
				(errcode(ERRCODE_UNTRANSLATABLE_CHARACTER),
				 errmsg("unsupported Unicode escape sequence"),
				 errdetail("Text cannot hold \\u0000, or half of a surrogate pair."),
				 errhint("A column of type json keeps the string as it is.")));
	return text_to_cstring(string);
}

static bool
is_temporal(const ColumnType *type)
{
	return type->kind == KIND_DATETIME || type->base == TIMEOID ||
		   type->base == TIMETZOID || type->base == INTERVALOID;
}

/*
 * Whether it is a bare number, such as a Unix time.  Six or eight digits are a date
 * instead.  Brackets and quotes are skipped, since the input functions ignore them.
 */
static bool
is_bare_number(Span json, const char *input)
{
	const char *start = input + strspn(input, " [\"");
	size_t length = strspn(start, "0123456789");

	if (length > 0 && start[length + strspn(start + length, " ]\"")] == '\0')
		return length != 6 && length != 8;
	return is_finite_number(json);
}

/*
 * The input functions misread some values that are not times: 1709640115 is in the year
 * 170964, and {"hours": 1, "minutes": 30} is 90 seconds.
 */
static void
refuse_if_not_time(Span json, const char *input, const ColumnType *type)
{
	bool is_number = type->kind == KIND_DATETIME && is_bare_number(json, input);

	if (is_number || json.data[0] == '{' ||
		(json.data[0] == '[' && type->base == INTERVALOID))
		ereport(ERROR, (errcode(is_number ? ERRCODE_DATETIME_FIELD_OVERFLOW
										  : ERRCODE_INVALID_DATETIME_FORMAT),
						errmsg("JSON value is %s, not a value of type %s",
							   is_number ? "a number" : json_kind_of(json),
							   format_type_be(type->base))));
}

/* What the type's input function is given. */
static char *
input_text(Span json, Kind kind)
{
	char *source;
	Datum number;

	if (json.data[0] == '"' && kind != KIND_JSON && kind != KIND_JSONB)
		return read_string(json);

	source = pnstrdup(json.data, json.length);
	if (kind == KIND_JSON || kind == KIND_JSONB || is_one_of(source[0], "tf"))
		return source;
	if (is_one_of(source[0], "[{"))
		return DatumGetCString(DirectFunctionCall1(
			jsonb_out, DirectFunctionCall1(jsonb_in, CStringGetDatum(source))));
	if (kind != KIND_INTEGER)
		return source;

	/* 7.0 and 7e0 are whole numbers too. */
	number = DirectFunctionCall3(numeric_in, CStringGetDatum(source),
								 ObjectIdGetDatum(InvalidOid), Int32GetDatum(-1));
	return DatumGetCString(DirectFunctionCall1(
		numeric_out, DirectFunctionCall1(numeric_trim_scale, number)));
}

/* NOLINTBEGIN(misc-no-recursion): types nest, and the stack is checked */

static NullableDatum read_json(Span json, ColumnType *type, Datum base,
							   const Reading *reading);

typedef struct ArrayReader
{
	ColumnType *element;
	const Reading *reading;
	ArrayBuildState *elements;
	MemoryContext scratch; /* reset after each element */
	int dimensions;		   /* 0 until the first element, or empty array, tells */
	int lengths[MAXDIM];   /* each is 0 until one array of that depth has ended */
} ArrayReader;

static void
refuse_ragged_array(void)
{
	ereport(ERROR, (errcode(ERRCODE_INVALID_TEXT_REPRESENTATION),
					errmsg("malformed JSON array"),
					errdetail("Its sub-arrays differ in length or depth.")));
}

static void
read_dimension(ArrayReader *a, Span json, int depth, bool is_first)
{
	int count = 0;

	if (depth == MAXDIM)
		ereport(ERROR, (errcode(ERRCODE_PROGRAM_LIMIT_EXCEEDED),
						errmsg("array has more than %d dimensions", MAXDIM)));
	if (json.data[0] != '[')
		refuse_ragged_array();

	for (Span element = {NULL, 0}; next_element(json, &element); count++)
	{
		/* An element that is a domain over an array takes the inner brackets. */
		if (a->dimensions == 0 &&
			(element.data[0] != '[' || a->element->kind == KIND_ARRAY))
			a->dimensions = depth + 1;
		if (a->dimensions == depth + 1)
		{
			MemoryContext caller_context = MemoryContextSwitchTo(a->scratch);
			NullableDatum value = read_json(element, a->element, 0, a->reading);

			MemoryContextSwitchTo(caller_context);
			accumArrayResult(a->elements, value.value, value.isnull, a->element->oid,
							 CurrentMemoryContext);
			MemoryContextReset(a->scratch);
		}
		else
			read_dimension(a, element, depth + 1, is_first && count == 0);
	}

	if (a->dimensions == 0)
		a->dimensions = depth + 1;
	if (is_first)
		a->lengths[depth] = count;
	else if (a->lengths[depth] != count)
		refuse_ragged_array();
}

static Datum
read_array(Span json, ColumnType *type, const Reading *reading)
{
	int lower_bounds[MAXDIM];
	ArrayReader a = {type->element, reading,
					 initArrayResult(type->element->oid, CurrentMemoryContext, false),
					 AllocSetContextCreate(CurrentMemoryContext, "JSON element",
										   ALLOCSET_SMALL_SIZES)};

	read_dimension(&a, json, 0, true);
	MemoryContextDelete(a.scratch);
	for (int i = 0; i < a.dimensions; i++)
		lower_bounds[i] = 1;
	return makeMdArrayResult(a.elements, a.dimensions, a.lengths, lower_bounds,
							 CurrentMemoryContext, false);
}

/* Returns a node for each field, with its value in the object. */
static JsonNode **
find_fields(Span json, ColumnType *type)
{
	JsonCharset charset = json_charset_of(GetDatabaseEncoding());
	JsonReader reader = record_reader_of(json, &charset);
	ReadState *state = state_of(type);

	if (state->row != type->row)
	{
		MemoryContext caller_context = MemoryContextSwitchTo(type->context);

		state->object = (JsonNode){0};
		state->fields = palloc(sizeof(JsonNode *) * (size_t) type->row->natts);
		for (int i = 0; i < type->row->natts; i++)
			if (type->fields[i] != NULL)
				state->fields[i] = add_name(
					&state->object, NameStr(TupleDescAttr(type->row, i)->attname));
		state->row = type->row;
		MemoryContextSwitchTo(caller_context);
	}
	if (!json_read(&reader, &state->object))
		elog(ERROR, "a record's object is not valid JSON");
	return state->fields;
}

static Datum
read_composite(Span json, ColumnType *type, Datum base, const Reading *reading)
{
	HeapTupleData tuple = {.t_data = base != 0 ? DatumGetHeapTupleHeader(base) : NULL};
	JsonNode **nodes;
	Datum *values;
	bool *nulls;

	if (base != 0)
		type = describe_shape(type, tuple.t_data);
	if (type->row == NULL)
		ereport(
			ERROR,
			(errcode(ERRCODE_FEATURE_NOT_SUPPORTED),
			 errmsg("cannot read an object as type record, whose fields are not known"),
			 errhint("Use a composite type.")));
	values = palloc0(sizeof(Datum) * (size_t) type->row->natts);
	nulls = palloc(sizeof(bool) * (size_t) type->row->natts);
	memset(nulls, true, sizeof(bool) * (size_t) type->row->natts);
	if (base != 0)
	{
		tuple.t_len = HeapTupleHeaderGetDatumLength(tuple.t_data);
		heap_deform_tuple(&tuple, type->row, values, nulls);
	}

	nodes = find_fields(json, type);
	for (int i = 0; i < type->row->natts; i++)
	{
		ColumnType *field = type->fields[i];
		NullableDatum value;

		if (field == NULL || (base != 0 && nodes[i]->value.text.data == NULL))
			continue;
		value =
			read_json(nodes[i]->value.text, field, nulls[i] ? 0 : values[i], reading);
		values[i] = value.value;
		nulls[i] = value.isnull;
	}
	return HeapTupleGetDatum(heap_form_tuple(type->row, values, nulls));
}

static Datum
read_ignoring_domain(Span json, ColumnType *type, Datum base, const Reading *reading)
{
	char *input;
	Datum plain;

	if (type->kind == KIND_JSONB ? read_plain_jsonb(json, &plain)
								 : read_plain_vector(json, type, &plain))
		return plain;
	if (type->kind == KIND_SOURCE && json.data[0] != '"')
		return PointerGetDatum(cstring_to_text_with_len(json.data, (int) json.length));
	if (is_non_finite(json) && type->kind != KIND_FLOAT && type->kind != KIND_NUMERIC)
		ereport(
			ERROR,
			(errcode(ERRCODE_INVALID_TEXT_REPRESENTATION),
			 errmsg("%.*s is not a value of type %s", (int) json.length, json.data,
					format_type_be(type->base)),
			 errdetail(
				 "Only real, double precision and numeric accept it without quotes.")));
	if (type->kind == KIND_BYTES && type->is_column && json.data[0] == '[')
		return read_listed_bytes(json);
	if (type->kind == KIND_BYTES && json.data[0] != '"')
		refuse_kind(json, "a string of base64");
	if (type->kind == KIND_BYTES)
		return read_bytes(json, reading);
	if (type->kind == KIND_ARRAY && json.data[0] == '[')
		return read_array(json, type, reading);
	if (type->kind == KIND_ROW && json.data[0] == '{')
		return read_composite(json, type, base, reading);

	/*
	 * A string may hold an array or row literal, unless it has bytes: those would not
	 * be read as base64.
	 */
	if ((type->kind == KIND_ARRAY || type->kind == KIND_ROW) &&
		(json.data[0] != '"' || type->has_bytes))
		refuse_kind(json, type->kind == KIND_ARRAY ? "an array" : "an object");

	input = input_text(json, type->kind);
	if (is_temporal(type))
		refuse_if_not_time(json, input, type);
	return InputFunctionCall(&type->input, input, type->input_parameter, type->typmod);
}

static NullableDatum
read_json(Span json, ColumnType *type, Datum base, const Reading *reading)
{
	NullableDatum result = {.isnull = is_null(json)};
	ReadState *state = state_of(type);

	check_stack_depth();
	CHECK_FOR_INTERRUPTS();
	if (!result.isnull)
		result.value = read_ignoring_domain(json, type, base, reading);
	if (type->oid != type->base)
	{
		state->is_being_checked = true;
		domain_check(result.value, result.isnull, type->oid, &state->domain_cache,
					 state->caches);
		state->is_being_checked = false;
	}
	return result;
}

bool
recover_from_reading(ColumnType *type)
{
	ReadState *state = state_of(type);
	bool was_check = state->is_being_checked;

	MemoryContextReset(state->caches);
	state->domain_cache = type->input.fn_extra = NULL;
	state->is_being_checked = false;
	if (type->element != NULL)
		was_check |= recover_from_reading(type->element);
	for (int i = 0; type->row != NULL && i < type->row->natts; i++)
		if (type->fields[i] != NULL)
			was_check |= recover_from_reading(type->fields[i]);
	return was_check;
}

/* NOLINTEND(misc-no-recursion) */

NullableDatum
read_value(JsonValue value, ColumnType *type, Datum base, const Reading *reading)
{
	Span json = value.text;

	if (!is_null(json) && needs_conversion(value, reading))
		json = convert_json(json, reading->encoding, GetDatabaseEncoding());
	follow_changes(type);
	return read_json(json, type, base, reading);
}
