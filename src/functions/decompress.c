/*
 * The SQL functions for data that was compressed before it became base64.
 */
#include "pg/compat.h"

#include "utils/memutils.h"

#include "pg/arguments.h"
#include "pg/decompress.h"

/* The result is given one byte more than its limit, to see whether it goes on. */
#define LARGEST_RESULT (MaxAllocSize - VARHDRSZ - 1)

/* COMPRESSION_NONE if the method is to be told from a header, and there is none. */
static Compression
method_for(Span data, Span name)
{
	for (Compression method = COMPRESSION_GZIP; method < COMPRESSION_COUNT; method++)
		if (is_named(name, compression_name(method)))
			return method;
	if (!is_named(name, "auto"))
		refuse_name(
			"compression method", name,
			"The methods are \"auto\", \"gzip\", \"zlib\", \"zstd\" and \"deflate\".");
	return compression_of(data);
}

static const char *
hint_for_method(Span data, Compression method)
{
	Compression found = compression_of(data);

	if (found == method || found == COMPRESSION_NONE)
		return NULL;
	return psprintf("The data looks compressed with %s. Leave out the method.",
					compression_name(found));
}

/* The result grows with what comes out: a header may claim any size. */
static bytea *
decompress(Span data, Compression method, size_t limit, bool allows_bad_data)
{
	const char *hint = hint_for_method(data, method);
	Decompressor *decompressor = decompressor_create(method);
	size_t capacity = min_size(4 * min_size(data.length, limit / 4) + 1024, limit + 1);
	bytea *result = palloc(VARHDRSZ + capacity);
	size_t length = 0;

	if (allows_bad_data)
		decompressor_allow_bad_data(decompressor);
	for (;;)
	{
		length += decompressor_run(decompressor, &data, VARDATA(result) + length,
								   capacity - length, hint);
		if (length < capacity)
			break;
		if (length > limit)
			ereport(ERROR,
					(errcode(ERRCODE_PROGRAM_LIMIT_EXCEEDED),
					 errmsg("decompressed data is too large"),
					 errdetail("The %s data holds more than %zu bytes.",
							   compression_name(method), limit),
					 limit < LARGEST_RESULT
						 ? errhint("If you trust the data, give a larger max_size.")
						 : 0));
		capacity = min_size(2 * capacity, limit + 1);
		result = repalloc(result, VARHDRSZ + capacity);
	}
	SET_VARSIZE(result, VARHDRSZ + length);
	if (decompressor_finish(decompressor, hint))
		return result;
	pfree(result);
	return NULL;
}

/* Null for bad data, if that is allowed. */
static Datum
decompress_argument(FunctionCallInfo fcinfo, bool allows_bad_data)
{
	Span data = span_of_text(fetch_if_needed(PG_GETARG_DATUM(0)));
	Compression method = method_for(data, span_of_text(PG_GETARG_TEXT_PP(1)));
	int32 max_size = PG_GETARG_INT32(2);
	bytea *result = NULL;

	if (max_size < 0)
		ereport(ERROR,
				(errcode_for_bad_input(), errmsg("max_size must not be negative")));
	if (method != COMPRESSION_NONE)
		result = decompress(data, method, min_size((size_t) max_size, LARGEST_RESULT),
							allows_bad_data);
	else if (!allows_bad_data)
		ereport(
			ERROR,
			(errcode_for_bad_input(),
			 errmsg("data has no header of gzip, zlib or zstd"),
			 errhint(
				 "If it is raw deflate, as in SAML, give the method \"deflate\".")));
	fcinfo->isnull = result == NULL;
	PG_RETURN_BYTEA_P(result);
}

DEFINE_VARIANT(fastb64_decompress, decompress_argument, false)
DEFINE_VARIANT(fastb64_try_decompress, decompress_argument, true)
