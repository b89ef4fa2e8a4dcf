/*
 * The SQL functions of "Bytes and text".
 */
#include "pg/compat.h"

#include "access/htup_details.h"
#include "funcapi.h"
#include "mb/pg_wchar.h"
#include "utils/builtins.h"

#include "pg/arguments.h"
#include "pg/charset.h"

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
	const Format *format = format_argument(fcinfo, 1);
	Source source = source_fetch(PG_GETARG_DATUM(0));

	PG_RETURN_BYTEA_P(source_decode_or_refuse(&source, format));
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
		Refusal refusal = refusal_of_part(decoded, format, source.part, source.part);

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

static void
require_utf8(const text *value, const char *what, const char *hint)
{
	Span bytes = span_of_text(value);
	size_t valid = valid_utf8_length(bytes);

	if (valid < bytes.length)
		ereport(ERROR, (errcode_for_bad_input(),
						bytes.data[valid] == '\0'
							? errmsg("%s has a zero byte, which text cannot hold", what)
							: errmsg("%s is not valid UTF-8", what),
						errdetail("At byte %zu.", valid + 1), errhint("%s", hint)));
}

PG_FUNCTION_INFO_V1(fastb64_encode_text);
Datum
fastb64_encode_text(PG_FUNCTION_ARGS)
{
	const Style *style = style_argument(fcinfo, 1);
	text *utf8;

	if (GetDatabaseEncoding() == PG_UTF8)
		PG_RETURN_TEXT_P(encode_to_text(PG_GETARG_DATUM(0), style));

	utf8 = PG_GETARG_TEXT_PP(0);
	if (!charset_is_utf8())
		utf8 = charset_to_utf8(span_of_text(utf8));
	else
		require_utf8(
			utf8, "string",
			"To encode its bytes as they are, use fast_encode(convert_to(string, 'SQL_ASCII')).");
	PG_RETURN_TEXT_P(encode_to_text(PointerGetDatum(utf8), style));
}

PG_FUNCTION_INFO_V1(fastb64_decode_text);
Datum
fastb64_decode_text(PG_FUNCTION_ARGS)
{
	text *utf8 = (text *) DatumGetPointer(fastb64_decode(fcinfo));

	require_utf8(
		utf8, "decoded data",
		"Use fast_decode() for binary data, and convert_from() for text in another encoding.");
	PG_RETURN_TEXT_P(charset_is_utf8() ? utf8 : charset_from_utf8(span_of_text(utf8)));
}
