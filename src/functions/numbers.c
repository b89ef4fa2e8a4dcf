/*
 * The SQL functions for numbers that travel as base64.
 */
#include "pg/compat.h"

#include "catalog/pg_type.h"
#include "lib/stringinfo.h"
#include "miscadmin.h"
#include "utils/array.h"
#include "utils/fmgrprotos.h"
#include "utils/memutils.h"

#include "formats/floats.h"
#include "pg/arguments.h"

/* A numeric has up to 131072 + 16383 digits, and a byte holds over 2.4. */
#define MAX_NUMERIC_BYTES ((131072 + 16383) * 10 / 24)

/* Numbers are turned to decimal nine digits at a time. */
#define BILLION 1000000000

static const Layout *
layout_argument(FunctionCallInfo fcinfo, int number)
{
	Span name;

	if (PG_NARGS() <= number)
		return &layouts[0];
	name = span_of_text(PG_GETARG_TEXT_PP(number));
	for (const Layout *layout = layouts; layout->name != NULL; layout++)
		if (is_named(name, layout->name))
			return layout;
	refuse_name(
		"layout", name,
		"The layouts are \"float32\", \"float16\", \"bfloat16\" and \"float64\", with \"be\" appended for big-endian.");
}

static void
refuse_overflow(const char *type, size_t index)
{
	ereport(ERROR, (errcode(ERRCODE_NUMERIC_VALUE_OUT_OF_RANGE),
					errmsg("value is out of range for %s", type),
					errdetail("At element %zu.", index + 1)));
}

static Datum
decode_floats(FunctionCallInfo fcinfo, Oid element_type, size_t element_size)
{
	const Layout *layout = layout_argument(fcinfo, 1);
	Span bytes =
		span_of_text(decode_or_refuse(PG_GETARG_DATUM(0), &formats[FORMAT_AUTO]));
	int count = (int) (bytes.length / layout->width);
	size_t size = ARR_OVERHEAD_NONULLS(1) + element_size * (size_t) count;
	ArrayType *vector;
	size_t converted;

	if (bytes.length % layout->width != 0)
		ereport(ERROR, (errcode_for_bad_input(),
						errmsg("decoded data is not a whole number of %s values",
							   layout == &layouts[0] ? "float4" : layout->name),
						errdetail("It has %zu bytes, which is not a multiple of %u.",
								  bytes.length, layout->width)));
	if (!AllocSizeIsValid(size))
		ereport(ERROR,
				(errcode(ERRCODE_PROGRAM_LIMIT_EXCEEDED),
				 errmsg("array size exceeds the maximum allowed (%zu)", MaxAllocSize)));
	if (ArrayGetNItems(1, &count) == 0) /* this also refuses too many elements */
		PG_RETURN_ARRAYTYPE_P(construct_empty_array(element_type));

	vector = (ArrayType *) allocate_chunk(size);
	memset(vector, 0, ARR_OVERHEAD_NONULLS(1));
	SET_VARSIZE(vector, size);
	ARR_NDIM(vector) = 1;
	ARR_ELEMTYPE(vector) = element_type;
	ARR_DIMS(vector)[0] = count;
	ARR_LBOUND(vector)[0] = 1;
	converted = floats_convert(*layout, bytes.data, native_layout(element_size),
							   ARR_DATA_PTR(vector), (size_t) count);
	if (converted < (size_t) count)
		refuse_overflow("type real", converted); /* float8 cannot overflow */
	PG_RETURN_ARRAYTYPE_P(vector);
}

static Datum
encode_floats(FunctionCallInfo fcinfo, size_t element_size)
{
	ArrayType *vector = PG_GETARG_ARRAYTYPE_P(0);
	const Layout *layout = layout_argument(fcinfo, 1);
	size_t count = (size_t) ArrayGetNItems(ARR_NDIM(vector), ARR_DIMS(vector));
	size_t size = count * layout->width;
	size_t converted;
	bytea *bytes;

	if (ARR_NDIM(vector) > 1)
		ereport(ERROR,
				(errcode_for_bad_input(), errmsg("array must be one-dimensional")));
	if (array_contains_nulls(vector))
		ereport(ERROR,
				(errcode_for_bad_input(), errmsg("array must not contain nulls")));
	if (!AllocSizeIsValid(VARHDRSZ + size)) /* 32-bit servers allow longer arrays */
		ereport(ERROR, (errcode(ERRCODE_PROGRAM_LIMIT_EXCEEDED),
						errmsg("result of encoding conversion is too large")));

	bytes = (bytea *) allocate_chunk(VARHDRSZ + size);
	SET_VARSIZE(bytes, VARHDRSZ + size);
	converted = floats_convert(native_layout(element_size), ARR_DATA_PTR(vector),
							   *layout, VARDATA(bytes), count);
	if (converted < count)
		refuse_overflow(layout->name, converted);
	PG_RETURN_TEXT_P(
		encode_to_text(PointerGetDatum(bytes), &formats[FORMAT_RFC4648].writes));
}

DEFINE_VARIANT(fastb64_decode_float4, decode_floats, FLOAT4OID, sizeof(float4))
DEFINE_VARIANT(fastb64_decode_float8, decode_floats, FLOAT8OID, sizeof(float8))
DEFINE_VARIANT(fastb64_encode_float4, encode_floats, sizeof(float4))
DEFINE_VARIANT(fastb64_encode_float8, encode_floats, sizeof(float8))

/* A natural number in base BILLION, least significant place first. */
typedef struct Natural
{
	uint32 *places;
	size_t count;
} Natural;

static void
multiply_and_add(Natural *number, uint64 factor, uint64 carry)
{
	for (size_t i = 0; i < number->count; i++)
	{
		carry += number->places[i] * factor;
		number->places[i] = (uint32) (carry % BILLION);
		carry /= BILLION;
	}
	for (; carry > 0; carry /= BILLION)
		number->places[number->count++] = (uint32) (carry % BILLION);
}

/* The absolute value of a big-endian two's-complement integer. */
static Natural
magnitude_of(Span bytes, uint8 sign_byte)
{
	/* A place holds more than three bytes. */
	Natural number = {palloc(sizeof(uint32) * (bytes.length / 3 + 2)), 0};

	for (size_t at = 0; at < bytes.length;)
	{
		uint64 factor = 1;
		uint64 word = 0;

		for (size_t end = min_size(at + 4, bytes.length); at < end; at++, factor <<= 8)
			word = word << 8 | ((uint8) bytes.data[at] ^ sign_byte);
		multiply_and_add(&number, factor, word);
		CHECK_FOR_INTERRUPTS();
	}
	multiply_and_add(&number, 1, sign_byte != 0);
	return number;
}

PG_FUNCTION_INFO_V1(fastb64_decode_numeric);
Datum
fastb64_decode_numeric(PG_FUNCTION_ARGS)
{
	Span bytes =
		span_of_text(decode_or_refuse(PG_GETARG_DATUM(0), &formats[FORMAT_AUTO]));
	int32 scale = PG_GETARG_INT32(1);
	unsigned int steps = 0;
	StringInfoData decimal;
	Natural magnitude;
	uint8 sign_byte;

	if (bytes.length == 0)
		ereport(ERROR, (errcode_for_bad_input(),
						errmsg("decoded data is empty, which is no number")));

	sign_byte = IS_HIGHBIT_SET(bytes.data[0]) ? 0xFF : 0;
	for (; bytes.length > 0 && (uint8) bytes.data[0] == sign_byte; count_step(&steps))
		bytes = span_from(bytes, 1);
	if (bytes.length > MAX_NUMERIC_BYTES)
		ereport(ERROR, (errcode(ERRCODE_NUMERIC_VALUE_OUT_OF_RANGE),
						errmsg("value overflows numeric format")));
	magnitude = magnitude_of(bytes, sign_byte);

	initStringInfo(&decimal);
	appendStringInfoString(&decimal, sign_byte != 0 ? "-0" : "0");
	for (size_t i = magnitude.count; i > 0; i--)
		appendStringInfo(&decimal, "%09u", magnitude.places[i - 1]);
	appendStringInfo(&decimal, "e%lld", -(long long) scale);
	return DirectFunctionCall3(numeric_in, CStringGetDatum(decimal.data),
							   ObjectIdGetDatum(InvalidOid), Int32GetDatum(-1));
}
