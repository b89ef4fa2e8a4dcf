/*
 * The SQL functions for numbers that travel as base64.
 */
#include "pg/compat.h"

#include "catalog/pg_type.h"
#include "lib/stringinfo.h"
#include "miscadmin.h"
#include "port/pg_bswap.h"
#include "utils/array.h"
#include "utils/fmgrprotos.h"

#include "pg/errors.h"

/* A numeric has up to 131072 + 16383 digits, and a byte holds over 2.4. */
#define MAX_NUMERIC_BYTES ((131072 + 16383) * 10 / 24)

/* Numbers are turned to decimal nine digits at a time. */
#define BILLION 1000000000

static Span
decode_argument(FunctionCallInfo fcinfo)
{
	Source source = source_fetch(PG_GETARG_DATUM(0));

	return span_of_text(source_decode_or_refuse(&source, &formats[FORMAT_AUTO]));
}

/* Between little-endian and this machine's order, either way. */
static void
copy_floats(void *dst, const void *src, size_t size)
{
	for (size_t at = 0; at < size; at += SLICE_LENGTH)
	{
		size_t slice = min_size(size - at, SLICE_LENGTH);
		uint32 *words = memcpy((char *) dst + at, (const char *) src + at, slice);

#ifdef WORDS_BIGENDIAN
		for (size_t i = 0; i < slice / sizeof(uint32); i++)
			words[i] = pg_bswap32(words[i]);
#else
		(void) words;
#endif
		CHECK_FOR_INTERRUPTS();
	}
}

PG_FUNCTION_INFO_V1(fastb64_decode_float4);
Datum
fastb64_decode_float4(PG_FUNCTION_ARGS)
{
	Span bytes = decode_argument(fcinfo);
	int count = (int) (bytes.length / sizeof(float4));
	ArrayType *vector;

	if (bytes.length % sizeof(float4) != 0)
		ereport(ERROR, (errcode_for_bad_input(),
						errmsg("decoded data is not a whole number of float4 values"),
						errdetail("It has %zu bytes, which is not a multiple of 4.",
								  bytes.length)));
	if (ArrayGetNItems(1, &count) == 0) /* which also refuses too many */
		PG_RETURN_ARRAYTYPE_P(construct_empty_array(FLOAT4OID));

	vector = (ArrayType *) allocate_chunk(ARR_OVERHEAD_NONULLS(1) + bytes.length);
	memset(vector, 0, ARR_OVERHEAD_NONULLS(1));
	SET_VARSIZE(vector, ARR_OVERHEAD_NONULLS(1) + bytes.length);
	ARR_NDIM(vector) = 1;
	ARR_ELEMTYPE(vector) = FLOAT4OID;
	ARR_DIMS(vector)[0] = count;
	ARR_LBOUND(vector)[0] = 1;
	copy_floats(ARR_DATA_PTR(vector), bytes.data, bytes.length);
	PG_RETURN_ARRAYTYPE_P(vector);
}

PG_FUNCTION_INFO_V1(fastb64_encode_float4);
Datum
fastb64_encode_float4(PG_FUNCTION_ARGS)
{
	ArrayType *vector = PG_GETARG_ARRAYTYPE_P(0);
	size_t size =
		sizeof(float4) * (size_t) ArrayGetNItems(ARR_NDIM(vector), ARR_DIMS(vector));
	bytea *bytes;

	if (ARR_NDIM(vector) > 1)
		ereport(ERROR,
				(errcode_for_bad_input(), errmsg("array must be one-dimensional")));
	if (array_contains_nulls(vector))
		ereport(ERROR,
				(errcode_for_bad_input(), errmsg("array must not contain nulls")));

	bytes = (bytea *) allocate_chunk(VARHDRSZ + size);
	SET_VARSIZE(bytes, VARHDRSZ + size);
	copy_floats(VARDATA(bytes), ARR_DATA_PTR(vector), size);
	PG_RETURN_TEXT_P(
		encode_to_text(PointerGetDatum(bytes), &formats[FORMAT_RFC4648].writes));
}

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

/* Of a big-endian two's-complement integer, whose sign fills sign_byte. */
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
	Span bytes = decode_argument(fcinfo);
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
