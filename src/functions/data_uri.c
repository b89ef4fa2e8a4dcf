/*
 * The SQL functions for data URIs.
 */
#include "pg/compat.h"

#include "utils/builtins.h"
#include "utils/memutils.h"

#include "formats/data_uri.h"
#include "formats/looks.h"
#include "pg/charset.h"
#include "pg/errors.h"

static DataUri
parse_or_refuse(Span uri)
{
	DataUri parts;
	DataUriStatus status = data_uri_parse(uri, &parts);

	if (status != DATA_URI_OK)
		refuse(
			(Refusal){
				.message = status == DATA_URI_NO_SCHEME
							   ? "data URI does not start with \"data:\""
							   : "data URI has no comma before its data",
				.position = position_in(uri, (size_t) (parts.body.data - uri.data)),
				.hint =
					"A data URI looks like data:image/png;base64,iVBORw0K. For base64 alone, use fast_decode()."},
			NULL);
	return parts;
}

static text *
unescape(Span body)
{
	text *result = palloc(VARHDRSZ + body.length);

	SET_VARSIZE(result, VARHDRSZ + data_uri_unescape(body, VARDATA(result)));
	return result;
}

/* A URL's characters stand for their UTF-8 bytes. */
static Span
in_utf8(Span part)
{
	return charset_is_utf8() ? part : span_of_text(charset_to_utf8(part));
}

static void
refuse_body(const Source *source, Span unescaped, Decoded decoded)
{
	const Format *web = &formats[FORMAT_WEB];
	Explanation explanation = explain_refusal(web, unescaped, decoded);

	/* The usual hints name a format, which this function does not take. */
	explanation.hint = explanation.cause;
	if (looks_encoded(unescaped) &&
		codec_decode(&formats[FORMAT_AUTO], span_of_text(source->value), NULL).fault ==
			FAULT_NONE)
		explanation.hint =
			"A browser would refuse this URI, but fast_decode(uri, 'auto') reads it.";
	explanation.offset = source_part_offset(source) +
						 data_uri_source_offset(source->part, explanation.offset);
	refuse(refusal_from(explanation, web, span_of_text(source->value)), NULL);
}

/* Returns NULL only with null_on_error. */
static bytea *
decode_body(Source *source, DataUri parts, bool null_on_error)
{
	Decoded decoded;
	bytea *result;
	Span unescaped;

	if (!parts.is_base64)
		return unescape(in_utf8(parts.body));
	source->part = parts.body;
	result = source_decode(source, &formats[FORMAT_WEB], &decoded);
	if (result != NULL)
		return result;

	/* Few bodies have escapes, so only now look for them. */
	source_restore(source);
	unescaped = span_of_text(unescape(source->part));
	result = decode_to_bytea(unescaped, &formats[FORMAT_WEB], &decoded);
	if (result == NULL && !null_on_error)
		refuse_body(source, unescaped, decoded);
	return result;
}

PG_FUNCTION_INFO_V1(fastb64_decode_data_uri);
Datum
fastb64_decode_data_uri(PG_FUNCTION_ARGS)
{
	Source source = source_fetch(PG_GETARG_DATUM(0));

	PG_RETURN_BYTEA_P(decode_body(&source, parse_or_refuse(source.part), false));
}

PG_FUNCTION_INFO_V1(fastb64_try_decode_data_uri);
Datum
fastb64_try_decode_data_uri(PG_FUNCTION_ARGS)
{
	Source source = source_fetch(PG_GETARG_DATUM(0));
	DataUri parts;
	bytea *result = NULL;

	if (data_uri_parse(source.part, &parts) == DATA_URI_OK)
		result = decode_body(&source, parts, true);
	if (result != NULL)
		PG_RETURN_BYTEA_P(result);
	source_release(&source);
	PG_RETURN_NULL();
}

PG_FUNCTION_INFO_V1(fastb64_data_uri_type);
Datum
fastb64_data_uri_type(PG_FUNCTION_ARGS)
{
	Source source = source_fetch(PG_GETARG_DATUM(0));
	Span media_type = in_utf8(parse_or_refuse(source.part).media_type);
	size_t length = data_uri_type(media_type, NULL);
	text *result;

	if (length == 0)
		PG_RETURN_TEXT_P(cstring_to_text("text/plain"));

	if (length > MaxAllocSize - VARHDRSZ)
		ereport(ERROR, (errcode(ERRCODE_PROGRAM_LIMIT_EXCEEDED),
						errmsg("media type of data URI is too long")));
	result = palloc(VARHDRSZ + length);
	SET_VARSIZE(result, VARHDRSZ + data_uri_type(media_type, VARDATA(result)));
	PG_RETURN_TEXT_P(result);
}

PG_FUNCTION_INFO_V1(fastb64_encode_data_uri);
Datum
fastb64_encode_data_uri(PG_FUNCTION_ARGS)
{
	Span given = span_of_text(PG_GETARG_TEXT_PP(1));
	char *media_type = palloc(given.length + 1);
	size_t length = data_uri_clean_media_type(given, media_type);

	if (length == 0)
		ereport(
			ERROR,
			(errcode_for_bad_input(), errmsg("invalid media type for a data URI"),
			 errhint(
				 "Write type/subtype, and then any ;name=value, in letters, digits and \"-+._\".")));
	media_type[length] = '\0';

	PG_RETURN_TEXT_P(encode_between(PG_GETARG_DATUM(0), &formats[FORMAT_RFC4648].writes,
									psprintf("data:%s;base64,", media_type), ""));
}
