/*
 * Fields of json and jsonb values.
 */
#include "pg/compat.h"

#include "catalog/pg_type.h"
#include "common/string.h"
#include "utils/jsonb.h"
#include "utils/memutils.h"

#include "json/escapes.h"
#include "pg/charset.h"
#include "pg/json_field.h"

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

PathStep *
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

Field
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

Field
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

/* A json string that shows no escape at its start is first tried as it stands. */
bytea *
decode_field(Field *field, const Format *format, Span *string, Decoded *decoded)
{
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
