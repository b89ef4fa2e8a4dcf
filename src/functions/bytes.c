/*
 * The SQL functions for bytes.
 */
#include "pg/compat.h"

#include "access/htup_details.h"
#include "funcapi.h"
#include "utils/builtins.h"

#include "pg/arguments.h"

PG_FUNCTION_INFO_V1(fastb64_encode);
Datum
fastb64_encode(PG_FUNCTION_ARGS)
{
	PG_RETURN_TEXT_P(encode_to_text(PG_GETARG_DATUM(0), style_argument(fcinfo, 1)));
}

PG_FUNCTION_INFO_V1(fastb64_encode_lines);
Datum
fastb64_encode_lines(PG_FUNCTION_ARGS)
{
	int32 line_length = PG_GETARG_INT32(1);
	Style style = *style_argument(fcinfo, 2);

	if (line_length < 0)
		ereport(ERROR,
				(errcode_for_bad_input(), errmsg("line length must not be negative"),
				 errhint("A line length of 0 gives one line.")));
	style.line_length = (size_t) line_length;
	style.ends_full_lines = false;
	PG_RETURN_TEXT_P(encode_to_text(PG_GETARG_DATUM(0), &style));
}

PG_FUNCTION_INFO_V1(fastb64_decode);
Datum
fastb64_decode(PG_FUNCTION_ARGS)
{
	PG_RETURN_BYTEA_P(decode_or_refuse(PG_GETARG_DATUM(0), format_argument(fcinfo, 1)));
}

PG_FUNCTION_INFO_V1(fastb64_try_decode);
Datum
fastb64_try_decode(PG_FUNCTION_ARGS)
{
	const Format *format = format_argument(fcinfo, 1);
	Source source = source_fetch(PG_GETARG_DATUM(0));
	Decoded decoded;
	bytea *result = source_decode(&source, format, &decoded);

	if (result != NULL)
		PG_RETURN_BYTEA_P(result);
	source_release(&source);
	PG_RETURN_NULL();
}

PG_FUNCTION_INFO_V1(fastb64_is_base64);
Datum
fastb64_is_base64(PG_FUNCTION_ARGS)
{
	const Format *format = format_argument(fcinfo, 1);
	Source source = source_fetch(PG_GETARG_DATUM(0));
	Decoded decoded = codec_decode(format, source.part, NULL);

	source_release(&source);
	PG_RETURN_BOOL(decoded.fault == FAULT_NONE);
}

PG_FUNCTION_INFO_V1(fastb64_decode_error);
Datum
fastb64_decode_error(PG_FUNCTION_ARGS)
{
	const Format *format = format_argument(fcinfo, 1);
	Source source = source_fetch(PG_GETARG_DATUM(0));
	Decoded decoded = codec_decode(format, source.part, NULL);
	Datum values[3] = {0};
	bool nulls[3] = {true, true, true};
	TupleDesc row_type;

	if (get_call_result_type(fcinfo, NULL, &row_type) != TYPEFUNC_COMPOSITE)
		elog(ERROR, "return type must be a row type");

	if (decoded.fault != FAULT_NONE)
	{
		Refusal refusal = refusal_of(decoded, format, source.part);

		values[0] = Int32GetDatum(refusal.position);
		values[1] = CStringGetTextDatum(refusal.message);
		nulls[0] = nulls[1] = false;
		nulls[2] = refusal.hint == NULL;
		if (refusal.hint != NULL)
			values[2] = CStringGetTextDatum(refusal.hint);
	}
	source_release(&source);
	PG_RETURN_DATUM(
		HeapTupleGetDatum(heap_form_tuple(BlessTupleDesc(row_type), values, nulls)));
}
