/*
 * The SQL functions for text that travels as base64.  Between two other
 * encodings it goes by way of UTF-8.
 */
#include "pg/compat.h"

#include "mb/pg_wchar.h"

#include "pg/arguments.h"
#include "pg/charset.h"
#include "pg/decompress.h"
#include "pg/json_encoding.h"
#include "pg/labels.h"
#include "pg/own_function.h"

#define BYTE_ORDER_MARK_LE "\xFF\xFE"
#define BYTE_ORDER_MARK_BE "\xFE\xFF"

/* As in convert_from(), SQL_ASCII means no conversion. */
static Charset
charset_argument(FunctionCallInfo fcinfo, int number, bool null_on_error)
{
	Charset charset;

	if (PG_NARGS() <= number)
		return (Charset){.encoding = PG_UTF8};
	charset = charset_by_name(span_of_text(PG_GETARG_TEXT_PP(number)));
	if (charset.encoding == NO_ENCODING)
		refuse_name(
			"encoding", charset.name,
			"The encodings are the server's, such as \"LATIN1\", \"UTF16LE\" and \"UTF16BE\", and the charsets of mail and HTTP, such as \"us-ascii\".");
	if (charset.encoding == ENCODING_UNSUPPORTED && !null_on_error)
		ereport(ERROR, (errcode_for_bad_input(),
						errmsg("encoding \"%.*s\" is not supported",
							   (int) charset.name.length, charset.name.data),
						errdetail("The server has no conversion for it.")));
	if (charset.encoding == PG_SQL_ASCII)
		charset.encoding = GetDatabaseEncoding();
	return charset;
}

/* Judged by a byte-order mark, or by the zero half of a first letter or two. */
static int
likely_utf16(Span bytes)
{
	const char *at = bytes.data;
	size_t second = bytes.length >= 4 ? 2 : 0;

	if (bytes.length == 0 || bytes.length % 2 != 0)
		return NO_ENCODING;
	if (starts_with(bytes, BYTE_ORDER_MARK_LE) ||
		(at[0] && !at[1] && at[second] && !at[second + 1]))
		return ENCODING_UTF16LE;
	if (starts_with(bytes, BYTE_ORDER_MARK_BE) ||
		(!at[0] && at[1] && !at[second] && at[second + 1]))
		return ENCODING_UTF16BE;
	return NO_ENCODING;
}

/* The SQL that reads compressed text.  convert_from() knows fewer encodings than we do. */
static const char *
sql_to_read_compressed(const Format *format, int encoding)
{
	const char *bytes =
		format == &formats[FORMAT_BASE64]
			? "fast_decompress(fast_decode(encoded))"
			: psprintf("fast_decompress(fast_decode(encoded, '%s'))", format->name);

	if (!is_utf16(encoding) && can_convert(encoding, GetDatabaseEncoding()))
		return psprintf("convert_from(%s, '%s')", bytes, encoding_name(encoding));
	return psprintf("fast_decode_text(fast_encode(%s), 'base64', '%s')", bytes,
					encoding_name(encoding));
}

/* For bytes that the encoding refuses.  NULL unless that is EUC_KR, and cp949 reads them. */
static const char *
hint_for_korean(Span bytes, int encoding)
{
	if (encoding != PG_EUC_KR || valid_length(bytes, PG_UHC) < bytes.length ||
		transcode(bytes, PG_UHC, PG_UTF8, true) == NULL)
		return NULL;
	return "The data is valid in cp949, which mail and browsers mean by euc-kr. Give \"cp949\" as the encoding.";
}

static const char *
hint_for_data(Span bytes, const Format *format, int encoding)
{
	Compression method = compression_of(bytes);
	int utf16 = likely_utf16(bytes);
	const char *korean = hint_for_korean(bytes, encoding);

	if (can_decompress(method))
		return psprintf("%sThe data looks compressed with %s. Read it with %s.",
						step_before_calling("fast_decompress", 1),
						compression_name(method),
						sql_to_read_compressed(format, encoding));
	if (method != COMPRESSION_NONE)
		return psprintf(
			"The data looks compressed with %s, which this server was built without. Get its bytes with fast_decode(), and decompress them elsewhere.",
			compression_name(method));
	if (korean != NULL)
		return korean;
	if (utf16 != NO_ENCODING && utf16 != encoding)
		return psprintf(
			"%sThe data looks like UTF-16. Give \"%s\" as the encoding, after the format.",
			step_before_calling("fast_decode_text", 3), encoding_name(utf16));
	return "Use fast_decode() for binary data. For text in another encoding, give its name after the format.";
}

static void
refuse_text(const char *what, Span bytes, size_t valid, int encoding, const char *hint)
{
	size_t unit = is_utf16(encoding) ? 2 : 1;
	bool is_zero =
		bytes.length - valid >= unit && memcmp(bytes.data + valid, "\0\0", unit) == 0;

	ereport(ERROR,
			(errcode_for_bad_input(),
			 is_zero ? errmsg("%s has a zero %s, which text cannot hold", what,
							  unit == 1 ? "byte" : "character")
					 : errmsg("%s is not valid %s", what, encoding_name(encoding)),
			 errdetail("At byte %zu.", valid + 1), errhint("%s", hint)));
}

/* Refuse characters that the charset excludes; with null_on_error, return false. */
static bool
check_characters(const char *what, Span bytes, Charset charset, bool null_on_error)
{
	size_t accepted = accepted_length(bytes, charset);

	if (accepted < bytes.length && !null_on_error)
		ereport(ERROR,
				(errcode_for_bad_input(),
				 errmsg("%s has a character that is not supported in encoding \"%.*s\"",
						what, (int) charset.name.length, charset.name.data),
				 errdetail("At byte %zu.", accepted + 1)));
	return accepted == bytes.length;
}

static void
refuse_unknown_byte_order(const char *message)
{
	ereport(ERROR, (errcode_for_bad_input(), errmsg("%s", message),
					errhint("Give \"UTF16LE\" or \"UTF16BE\" as the encoding.")));
}

static text *
string_in_utf8(text *string)
{
	Span bytes = span_of_text(string);
	size_t valid;

	if (!charset_is_utf8())
		return charset_to_utf8(bytes);
	if (GetDatabaseEncoding() == PG_SQL_ASCII &&
		(valid = valid_length(bytes, PG_UTF8)) < bytes.length)
		refuse_text(
			"string", bytes, valid, PG_UTF8,
			"To encode its bytes as they are, use fast_encode(convert_to(string, 'SQL_ASCII')).");
	return string;
}

PG_FUNCTION_INFO_V1(fastb64_encode_text);
Datum
fastb64_encode_text(PG_FUNCTION_ARGS)
{
	const Style *style = style_argument(fcinfo, 1);
	Charset charset = charset_argument(fcinfo, 2, false);
	bool is_converted = charset.encoding != GetDatabaseEncoding();
	text *string;

	if (charset.encoding == ENCODING_UTF16_WITH_MARK ||
		charset.encoding == ENCODING_UCS2)
		refuse_unknown_byte_order("cannot encode as UTF-16 without a byte order");
	if (!is_converted && charset.refused == NULL)
		PG_RETURN_TEXT_P(encode_to_text(PG_GETARG_DATUM(0), style));

	string = PG_GETARG_TEXT_PP(0);
	if (is_converted)
		string = string_in_utf8(string);
	if (is_converted && charset.encoding != PG_UTF8)
		string = transcode(span_of_text(string), PG_UTF8, charset.encoding, false);
	check_characters("string", span_of_text(string), charset, false);
	PG_RETURN_TEXT_P(encode_to_text(PointerGetDatum(string), style));
}

static const char *
byte_order_mark(bool big_endian)
{
	return big_endian ? BYTE_ORDER_MARK_BE : BYTE_ORDER_MARK_LE;
}

/* Settles the byte order.  NO_ENCODING if that takes a mark, there is none, and null_on_error. */
static int
encoding_by_mark(Span bytes, int encoding, bool null_on_error)
{
	if (encoding != ENCODING_UTF16_WITH_MARK && encoding != ENCODING_UCS2)
		return encoding;
	if (starts_with(bytes, BYTE_ORDER_MARK_BE))
		return ENCODING_UTF16BE;
	if (starts_with(bytes, BYTE_ORDER_MARK_LE) || bytes.length == 0 ||
		encoding == ENCODING_UCS2)
		return ENCODING_UTF16LE;
	if (!null_on_error)
		refuse_unknown_byte_order("decoded data does not start with a byte-order mark");
	return NO_ENCODING;
}

/* Read the data as text of the database; NULL if it is refused and null_on_error. */
static text *
text_of_data(bytea *data, const Format *format, Charset charset, bool null_on_error)
{
	Span bytes = span_of_text(data);
	int encoding = encoding_by_mark(bytes, charset.encoding, null_on_error);
	text *utf8 = data;
	size_t valid;

	if (encoding == NO_ENCODING || encoding == ENCODING_UNSUPPORTED)
		return NULL;
	if (!check_characters("decoded data", bytes, charset, null_on_error))
		return NULL;
	valid = valid_length(bytes, encoding);

	/* A mark of the other byte order means that every character would be misread. */
	if (is_utf16(encoding) &&
		starts_with(bytes, byte_order_mark(encoding != ENCODING_UTF16BE)))
		valid = 0;
	if (valid < bytes.length && null_on_error)
		return NULL;
	if (valid < bytes.length)
		refuse_text("decoded data", bytes, valid, encoding,
					hint_for_data(bytes, format, encoding));
	if (encoding == GetDatabaseEncoding())
		return data;

	if (is_utf16(encoding) &&
		starts_with(bytes, byte_order_mark(encoding == ENCODING_UTF16BE)))
		bytes = span_from(bytes, 2);
	if (encoding != PG_UTF8)
		utf8 =
			transcode(bytes, encoding, PG_UTF8, null_on_error || encoding == PG_EUC_KR);
	if (utf8 == NULL && !null_on_error)
	{
		/* On 13 this catches an error, which must not happen inside ereport(). */
		const char *hint = hint_for_korean(bytes, encoding);

		ereport(ERROR, (errcode(ERRCODE_UNTRANSLATABLE_CHARACTER),
						errmsg("decoded data has a character that EUC_KR lacks"),
						errhint_if_any(hint)));
	}
	if (utf8 == NULL || charset_is_utf8())
		return utf8;
	return transcode(span_of_text(utf8), PG_UTF8, GetDatabaseEncoding(), null_on_error);
}

PG_FUNCTION_INFO_V1(fastb64_decode_text);
Datum
fastb64_decode_text(PG_FUNCTION_ARGS)
{
	const Format *format = format_argument(fcinfo, 1);
	Charset charset = charset_argument(fcinfo, 2, false);
	bytea *data = decode_or_refuse(PG_GETARG_DATUM(0), format);

	PG_RETURN_TEXT_P(text_of_data(data, format, charset, false));
}

PG_FUNCTION_INFO_V1(fastb64_try_decode_text);
Datum
fastb64_try_decode_text(PG_FUNCTION_ARGS)
{
	const Format *format = format_argument(fcinfo, 1);
	Charset charset = charset_argument(fcinfo, 2, true);
	Source source = source_fetch(PG_GETARG_DATUM(0));
	Decoded decoded;
	bytea *data = source_decode(&source, format, &decoded);
	text *result = data != NULL ? text_of_data(data, format, charset, true) : NULL;

	if (result != NULL)
		PG_RETURN_TEXT_P(result);
	source_release(&source);
	PG_RETURN_NULL();
}
