/*
 * Text input and output of the base64 type.  All else about it is bytea's.
 *
 * It has no cast to json.  That would speed up to_json(), but to_jsonb() would call it
 * too, and then have to parse the result.
 */
#include "pg/compat.h"

#include "pg/errors.h"

PG_FUNCTION_INFO_V1(fastb64_in);
Datum
fastb64_in(PG_FUNCTION_ARGS)
{
	const Format *format = &formats[FORMAT_AUTO];
	Span encoded = span_of(PG_GETARG_CSTRING(0));
	Decoded decoded;
	bytea *result = decode_to_bytea(encoded, format, &decoded);

	if (result == NULL)
		refuse(refusal_of(decoded, format, encoded), fcinfo->context);
	PG_RETURN_BYTEA_P(result);
}

PG_FUNCTION_INFO_V1(fastb64_out);
Datum
fastb64_out(PG_FUNCTION_ARGS)
{
	size_t length;
	char *result = encode_framed(PG_GETARG_DATUM(0), &formats[FORMAT_RFC4648].writes,
								 (Frame){.after = 1}, &length);

	result[length] = '\0';
	PG_RETURN_CSTRING(result);
}
