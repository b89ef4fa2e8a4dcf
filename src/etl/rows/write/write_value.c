/*
 * The commonest types, and those that may have bytes within them, are written here.
 * All others go to the server's to_json().
 */
#include "pg/compat.h"

#include "access/htup_details.h"
#include "catalog/pg_type.h"
#include "miscadmin.h"
#include "utils/array.h"
#include "utils/builtins.h"
#include "utils/datetime.h"
#include "utils/json.h"
#include "utils/uuid.h"

#include "codec/encode.h"
#include "etl/json/nodes.h"
#include "pg/value.h"
#include "etl/rows/write/write.h"

/* For a string that needs no escapes. */
static inline void
write_quoted(StringInfo json, Span string)
{
	char *dst = extend(json, string.length + 2);

	dst[0] = dst[string.length + 1] = '"';
	memcpy(dst + 1, string.data, string.length);
}

static void
write_text(StringInfo json, const text *value)
{
	Span string = span_of_text(value);

	write_string(json, string, string.data + string.length);
}

static void
write_bytes(StringInfo json, Datum value, const Style *style)
{
	Span bytes;

	if (style->line_length > 0)
	{
		write_text(json, encode_to_text(value, style));
		return;
	}

	/* A line too long for its buffer is refused before the value is fetched. */
	enlargeStringInfo(json, (int) encoded_length(
								style, fetched_size((bytea *) DatumGetPointer(value))) +
								2);
	bytes = source_fetch(value).part;
	json->data[json->len++] = '"';
	json->len += (int) codec_encode(style, (const uint8 *) bytes.data, bytes.length,
									json->data + json->len);
	json->data[json->len++] = '"';
	Assert(json->len < json->maxlen);
	json->data[json->len] = '\0';
}

static void
write_integer(StringInfo json, Datum value, int16 size)
{
	char digits[MAXINT8LEN + 1];

	pg_lltoa(size == 8	 ? DatumGetInt64(value)
			 : size == 4 ? DatumGetInt32(value)
						 : DatumGetInt16(value),
			 digits);
	appendStringInfoString(json, digits);
}

/* JSON has no numbers for NaN and the infinities, so they become strings. */
static void
write_number(StringInfo json, Datum value, const ColumnType *type)
{
	PGFunction output = type->base == FLOAT4OID	  ? float4out
						: type->base == FLOAT8OID ? float8out
												  : numeric_out;
	char *digits = DatumGetCString(DirectFunctionCall1(output, value));

	if (is_finite_number(span_of(digits)))
		write_span(json, span_of(digits));
	else
		write_quoted(json, span_of(digits));
	pfree(digits);
}

static void
write_datetime(StringInfo json, Datum value, const ColumnType *type)
{
	char string[MAXDATELEN + 1];

	write_quoted(json, span_of(JsonEncodeDateTime(string, value, type->base, NULL)));
}

static void
write_uuid(StringInfo json, const pg_uuid_t *uuid)
{
	static const char digits[] = "0123456789abcdef";
	char string[2 * UUID_LEN + 4];
	size_t length = 0;

	for (int i = 0; i < UUID_LEN; i++)
	{
		if (i == 4 || i == 6 || i == 8 || i == 10)
			string[length++] = '-';
		string[length++] = digits[uuid->data[i] >> 4];
		string[length++] = digits[uuid->data[i] & 0xF];
	}
	write_quoted(json, (Span){string, length});
}

/* Line breaks in a json value can only be whitespace, so spaces can replace them. */
static void
write_to_json(const Writing *w, Datum value, ColumnType *type)
{
	int start = w->json->len;

	write_span(w->json,
			   span_of_text(DatumGetTextPP(FunctionCall1(&type->to_json, value))));
	for (char *at = w->json->data + start;
		 w->is_one_line && (at = strpbrk(at, "\r\n")) != NULL;)
		*at = ' ';
}

/* NOLINTBEGIN(misc-no-recursion): types nest, and the stack is checked */

static void
write_dimension(const Writing *w, ArrayIterator elements, const int *lengths, int count,
				ColumnType *type)
{
	appendStringInfoCharMacro(w->json, '[');
	for (int i = 0; count > 0 && i < lengths[0]; i++)
	{
		Datum value;
		bool is_null;

		CHECK_FOR_INTERRUPTS();
		if (i > 0)
			appendStringInfoCharMacro(w->json, ',');
		if (count > 1)
			write_dimension(w, elements, lengths + 1, count - 1, type);
		else if (array_iterate(elements, &value, &is_null))
			write_value(w, value, is_null, type);
	}
	appendStringInfoCharMacro(w->json, ']');
}

static void
write_array(const Writing *w, ArrayType *array, ColumnType *type)
{
	ColumnType *element = type->element;
	ArrayMetaState layout = {ARR_ELEMTYPE(array), element->length, element->is_by_value,
							 element->alignment};

	write_dimension(w, array_create_iterator(array, 0, &layout), ARR_DIMS(array),
					ARR_NDIM(array), element);
}

void
write_fields(const Writing *w, const Datum *values, const bool *nulls,
			 const ColumnType *type)
{
	bool is_first = true;

	appendStringInfoCharMacro(w->json, '{');
	for (int i = 0; i < type->row->natts; i++)
	{
		if (type->fields[i] == NULL)
			continue;
		if (!is_first)
			appendStringInfoCharMacro(w->json, ',');
		write_span(w->json, type->keys[i]);
		write_value(w, values[i], nulls[i], type->fields[i]);
		is_first = false;
	}
	appendStringInfoCharMacro(w->json, '}');
}

static void
write_composite(const Writing *w, HeapTupleHeader header, ColumnType *declared)
{
	HeapTupleData tuple = {.t_len = HeapTupleHeaderGetDatumLength(header),
						   .t_data = header};
	const ColumnType *type = describe_shape(declared, header);
	Datum *values = palloc(sizeof(Datum) * (size_t) type->row->natts);
	bool *nulls = palloc(sizeof(bool) * (size_t) type->row->natts);

	check_stack_depth();
	heap_deform_tuple(&tuple, type->row, values, nulls);
	write_fields(w, values, nulls, type);
	pfree(values);
	pfree(nulls);
}

void
write_value(const Writing *w, Datum value, bool is_null, ColumnType *type)
{
	if (is_null)
	{
		write_span(w->json, span_of("null"));
		return;
	}
	switch (type->kind)
	{
		case KIND_BYTES:
			write_bytes(w->json, value, w->style);
			break;
		case KIND_TEXT:
			write_text(w->json, fetch_if_needed(value));
			break;
		case KIND_INTEGER:
			write_integer(w->json, value, type->length);
			break;
		case KIND_FLOAT:
		case KIND_NUMERIC:
			write_number(w->json, value, type);
			break;
		case KIND_DATETIME:
			write_datetime(w->json, value, type);
			break;
		case KIND_UUID:
			write_uuid(w->json, DatumGetUUIDP(value));
			break;
		case KIND_BOOLEAN:
			write_span(w->json,
					   DatumGetBool(value) ? span_of("true") : span_of("false"));
			break;
		case KIND_JSONB:
			write_jsonb(w->json, value);
			break;
		case KIND_ARRAY:
			write_array(w, DatumGetArrayTypeP(value), type);
			break;
		case KIND_ROW:
			write_composite(w, DatumGetHeapTupleHeader(value), type);
			break;
		default:
			write_to_json(w, value, type);
			break;
	}
}

/* NOLINTEND(misc-no-recursion) */
