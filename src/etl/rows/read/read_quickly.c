/*
 * Shortcuts for the commonest types.  Each takes only text that the type's own input
 * function could not refuse.
 */
#include "pg/compat.h"

#include "utils/array.h"

#include "pg/value.h"
#include "etl/json/tokens.h"
#include "etl/rows/read/values.h"

static inline bool
read_integer(Span json, int16 size, Datum *result)
{
	int64 number;

	if (!read_short_integer(json, &number))
		return false;
	*result = size == 8	  ? Int64GetDatum(number)
			  : size == 4 ? Int32GetDatum((int32) number)
						  : Int16GetDatum((int16) number);
	return size == 8 || number == (size == 4 ? (int32) number : (int16) number);
}

static inline struct varlena *
make_room(StringInfo space, size_t length)
{
	size_t size = MAXALIGN(VARHDRSZ + length);

	/* Columns that take the same text twice can need more than the record's length. */
	if (size > (size_t) (space->maxlen - space->len))
		return palloc(size);
	Assert(space->len == MAXALIGN(space->len));
	space->len += (int) size;
	return (struct varlena *) (space->data + space->len - size);
}

static inline text *
copy_text(Span string, text *result)
{
	SET_VARSIZE(result, VARHDRSZ + string.length);
	memcpy(VARDATA(result), string.data, string.length);
	return result;
}

/* NULL if it cannot be done quickly. */
static inline struct varlena *
read_string_quickly(JsonValue value, Kind kind, const Format *base64, StringInfo space)
{
	Span string = between_quotes(value.text);
	bool has_escapes = (value.traits & JSON_HAS_ESCAPES) != 0;
	struct varlena *result = make_room(space, string.length);
	Decoded decoded;

	Assert(value.text.data[0] == '"' && value.text.data[value.text.length - 1] == '"');
	if (kind == KIND_BYTES)
		return decode_into(
			result, has_escapes ? unescape_base64(string, VARDATA(result)) : string,
			base64, &decoded);
	if (!has_escapes)
		return copy_text(string, result);
	return charset_is_utf8() ? unescape_text(string, result) : NULL;
}

static inline bool
give_pointer(const void *pointer, Datum *result)
{
	*result = PointerGetDatum(pointer);
	return pointer != NULL;
}

/* varchar(n) counts characters, of which there are no more than bytes. */
static inline bool
surely_fits(Span json, const ColumnType *type)
{
	return type->typmod < 0 || between_quotes(json).length <= type->typmod - VARHDRSZ;
}

static inline bool
read_uuid(Span string, StringInfo space, Datum *result)
{
	pg_uuid_t *uuid = (pg_uuid_t *) make_room(space, UUID_LEN);

	return read_plain_uuid(string, uuid) && give_pointer(uuid, result);
}

/* Any value but null, for any type but an array. */
static inline bool
read_single(JsonValue value, ColumnType *type, const Format *base64, StringInfo space,
			Datum *result)
{
	Span json = value.text;
	bool is_string = json.data[0] == '"';

	switch (type->kind)
	{
		case KIND_BYTES:
			return is_string &&
				   give_pointer(read_string_quickly(value, type->kind, base64, space),
								result);
		case KIND_TEXT:
			return is_string && surely_fits(json, type) &&
				   give_pointer(read_string_quickly(value, type->kind, base64, space),
								result);
		case KIND_SOURCE:
			return give_pointer(
				is_string ? read_string_quickly(value, type->kind, base64, space)
						  : copy_text(json, make_room(space, json.length)),
				result);
		case KIND_INTEGER:
			return read_integer(json, type->length, result);
		case KIND_FLOAT:
			return read_plain_float(json, type->base, result);
		case KIND_NUMERIC:
			return read_plain_numeric(is_string ? between_quotes(json) : json, type,
									  result);
		case KIND_DATETIME:
			return is_string && read_plain_datetime(between_quotes(json), type, result);
		case KIND_UUID:
			return is_string && read_uuid(between_quotes(json), space, result);
		case KIND_BOOLEAN:
			*result = BoolGetDatum(json.data[0] == 't');
			return json.data[0] == 't' || json.data[0] == 'f';
		case KIND_JSON:
			return (value.traits & JSON_HAS_NON_FINITE) == 0 &&
				   give_pointer(copy_text(json, make_room(space, json.length)), result);
		case KIND_JSONB:
			return read_plain_jsonb(json, result);
		default:
			return false;
	}
}

/* Copies a jsonb to fit: the server builds even the smallest in a buffer of 1 KB. */
static Datum
shrink_to_fit(struct varlena *value)
{
	void *copy = memcpy(palloc(VARSIZE(value)), value, VARSIZE(value));

	pfree(value);
	return PointerGetDatum(copy);
}

/* The element at "at", which is not null.  Returns its end, or NULL. */
static inline const char *
take_element(JsonValue array, const char *at, ColumnType *type, const Format *base64,
			 StringInfo space, Datum *result)
{
	const char *end = array.text.data + array.text.length;
	JsonValue element = {{at, 0}, array.traits};
	bool has_escapes;

	if (*at == '[')
		return NULL;
	if (*at == '"')
	{
		element.text.length = string_at(at, end, &has_escapes).length + 2;
		element.traits = has_escapes ? JSON_HAS_ESCAPES : 0;
	}
	else
		element.text = value_at(at, end);
	if (!read_single(element, type, base64, space, result))
		return NULL;
	if (type->kind == KIND_JSONB)
		*result = shrink_to_fit((struct varlena *) DatumGetPointer(*result));
	return at + element.text.length;
}

/* An array of one dimension.  "type" is that of its elements. */
static bool
read_flat_array(JsonValue array, ColumnType *type, const Format *base64,
				StringInfo space, Datum *result)
{
	const char *at = array.text.data;
	size_t room = array.text.length / 8 + 8;
	unsigned int steps = 0;
	int lower_bound = 1;
	int count = 0;
	Datum *values;
	bool *nulls;

	if (*at != '[' || array.text.length > LONGEST_SAFE_ARRAY || type->has_domain)
		return false;
	if (type->kind == KIND_FLOAT &&
		give_pointer(read_float_array(array.text, type->base, true), result))
		return true;

	values = palloc(sizeof(Datum) * room);
	nulls = palloc(sizeof(bool) * room);
	for (at = next_token(at + 1); *at != ']'; at = next_member(at), count++)
	{
		if (count == room)
		{
			room *= 2;
			values = repalloc(values, sizeof(Datum) * room);
			nulls = repalloc(nulls, sizeof(bool) * room);
		}
		count_step(&steps);
		nulls[count] = *at == 'n';
		at = nulls[count]
				 ? at + strlen("null")
				 : take_element(array, at, type, base64, space, &values[count]);
		if (at == NULL)
			break;
	}
	if (at != NULL)
		*result = PointerGetDatum(
			construct_md_array(values, nulls, 1, &count, &lower_bound, type->oid,
							   type->length, type->is_by_value, type->alignment));
	pfree(values);
	pfree(nulls);
	return at != NULL;
}

bool
read_value_quickly(JsonValue value, ColumnType *type, const Reading *reading,
				   StringInfo space, NullableDatum *result)
{
	if (type->oid != type->base || needs_conversion(value, reading))
		return false;
	*result = (NullableDatum){.isnull = is_null(value.text)};
	if (result->isnull)
		return true;
	if (type->kind == KIND_ARRAY)
		return read_flat_array(value, type->element, reading->base64, space,
							   &result->value);
	return read_single(value, type, reading->base64, space, &result->value);
}
