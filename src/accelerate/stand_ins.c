/*
 * Whatever the built-in might refuse is handed to it, so that its errors, and
 * its reading of text that we refuse, need no imitation.
 */
#include "pg/compat.h"

#include "catalog/pg_collation.h"
#include "utils/builtins.h"
#include "utils/memutils.h"

#include "accelerate/stand_ins.h"
#include "pg/arguments.h"

/* Base64 in lines is under half as long again, so up to this it surely fits. */
#define MAX_TO_ENCODE (MaxAllocSize / 3 * 2)

/* translate() sets aside room for every character to be of the longest kind. */
#define MAX_TO_TRANSLATE (MAX_TO_ENCODE / MAX_CHARACTER_LENGTH)

static inline bool
is_longer(Datum datum, size_t limit)
{
	struct varlena *value = (struct varlena *) DatumGetPointer(datum);

	return (needs_fetching(value) ? fetched_size(value) : VARSIZE_ANY_EXHDR(value)) >
		   limit;
}

static inline text *
encode(Datum data, FormatId format, size_t limit)
{
	return is_longer(data, limit) ? NULL
								  : encode_to_text(data, &formats[format].writes);
}

static inline bytea *
decode(Datum encoded, FormatId format)
{
	Source source = source_fetch(encoded);
	Decoded decoded;
	bytea *result = source_decode(&source, &formats[format], &decoded);

	if (result == NULL)
		source_release(&source);
	return result;
}

text *
attempt_encode(Datum data)
{
	return encode(data, FORMAT_BASE64, MAX_TO_ENCODE);
}

bytea *
attempt_decode(Datum encoded)
{
	return decode(encoded, FORMAT_BASE64);
}

text *
attempt_encode_url(Datum data)
{
	return encode(data, FORMAT_BASE64URL, MAX_TO_ENCODE);
}

bytea *
attempt_decode_url(Datum encoded)
{
	return decode(encoded, FORMAT_BASE64URL);
}

text *
attempt_encode_replace(Datum data)
{
	return encode(data, FORMAT_RFC4648, MAX_TO_ENCODE);
}

text *
attempt_encode_translate(Datum data)
{
	return encode(data, FORMAT_RFC4648, MAX_TO_TRANSLATE);
}

static Datum
call_built_in(PGFunction function, Datum value, FormatId format)
{
	return DirectFunctionCall2(function, value,
							   CStringGetTextDatum(formats[format].name));
}

static inline Datum
or_built_in(struct varlena *result, PGFunction function, Datum value, FormatId format)
{
	return result != NULL ? PointerGetDatum(result)
						  : call_built_in(function, value, format);
}

static inline Datum
or_remover(text *result, PGFunction remover, Datum data)
{
	if (result != NULL)
		return PointerGetDatum(result);
	return DirectFunctionCall3Coll(remover, C_COLLATION_OID,
								   call_built_in(binary_encode, data, FORMAT_BASE64),
								   CStringGetTextDatum("\n"), CStringGetTextDatum(""));
}

PG_FUNCTION_INFO_V1(fastb64_accelerated_encode);
Datum
fastb64_accelerated_encode(PG_FUNCTION_ARGS)
{
	Datum data = PG_GETARG_DATUM(0);

	return or_built_in(attempt_encode(data), binary_encode, data, FORMAT_BASE64);
}

PG_FUNCTION_INFO_V1(fastb64_accelerated_decode);
Datum
fastb64_accelerated_decode(PG_FUNCTION_ARGS)
{
	Datum encoded = PG_GETARG_DATUM(0);

	return or_built_in(attempt_decode(encoded), binary_decode, encoded, FORMAT_BASE64);
}

PG_FUNCTION_INFO_V1(fastb64_accelerated_encode_url);
Datum
fastb64_accelerated_encode_url(PG_FUNCTION_ARGS)
{
	Datum data = PG_GETARG_DATUM(0);

	return or_built_in(attempt_encode_url(data), binary_encode, data, FORMAT_BASE64URL);
}

PG_FUNCTION_INFO_V1(fastb64_accelerated_decode_url);
Datum
fastb64_accelerated_decode_url(PG_FUNCTION_ARGS)
{
	Datum encoded = PG_GETARG_DATUM(0);

	return or_built_in(attempt_decode_url(encoded), binary_decode, encoded,
					   FORMAT_BASE64URL);
}

PG_FUNCTION_INFO_V1(fastb64_accelerated_encode_replace);
Datum
fastb64_accelerated_encode_replace(PG_FUNCTION_ARGS)
{
	Datum data = PG_GETARG_DATUM(0);

	return or_remover(attempt_encode_replace(data), replace_text, data);
}

PG_FUNCTION_INFO_V1(fastb64_accelerated_encode_translate);
Datum
fastb64_accelerated_encode_translate(PG_FUNCTION_ARGS)
{
	Datum data = PG_GETARG_DATUM(0);

	return or_remover(attempt_encode_translate(data), translate, data);
}

/* In any case, as encode() reads the name of a format. */
static inline bool
argument_is(FunctionCallInfo fcinfo, int number, const char *string)
{
	return !PG_ARGISNULL(number) &&
		   is_named(span_of_text(PG_GETARG_TEXT_PP(number)), string);
}

/* As built_in(value, format), of the first two arguments. */
static inline Datum
convert_any(FunctionCallInfo fcinfo, PGFunction built_in,
			struct varlena *(*attempt)(Datum), struct varlena *(*attempt_url)(Datum))
{
	Datum value = PG_GETARG_DATUM(0);
	struct varlena *result = NULL;

	if (argument_is(fcinfo, 1, "base64"))
		result = attempt(value);
	else if (PG_VERSION_NUM >= 190000 && argument_is(fcinfo, 1, "base64url"))
		result = attempt_url(value);
	return result != NULL ? PointerGetDatum(result)
						  : DirectFunctionCall2(built_in, value, PG_GETARG_DATUM(1));
}

PG_FUNCTION_INFO_V1(fastb64_accelerated_encode_any);
Datum
fastb64_accelerated_encode_any(PG_FUNCTION_ARGS)
{
	return convert_any(fcinfo, binary_encode, attempt_encode, attempt_encode_url);
}

PG_FUNCTION_INFO_V1(fastb64_accelerated_decode_any);
Datum
fastb64_accelerated_decode_any(PG_FUNCTION_ARGS)
{
	return convert_any(fcinfo, binary_decode, attempt_decode, attempt_decode_url);
}

/*
 * As remover(encode(data, format), from, to).  It is not strict, since encode() raises
 * its errors even if the remover is then given a null.
 */
static Datum
encode_and_remove_any(FunctionCallInfo fcinfo, PGFunction remover,
					  text *(*attempt)(Datum))
{
	text *result = NULL;
	Datum encoded;

	if (PG_ARGISNULL(0) || PG_ARGISNULL(1))
		PG_RETURN_NULL();
	if (argument_is(fcinfo, 1, "base64") && argument_is(fcinfo, 2, "\n") &&
		argument_is(fcinfo, 3, ""))
		result = attempt(PG_GETARG_DATUM(0));
	if (result != NULL)
		PG_RETURN_TEXT_P(result);

	encoded = fastb64_accelerated_encode_any(fcinfo);
	if (PG_ARGISNULL(2) || PG_ARGISNULL(3))
		PG_RETURN_NULL();
	return DirectFunctionCall3Coll(remover, PG_GET_COLLATION(), encoded,
								   PG_GETARG_DATUM(2), PG_GETARG_DATUM(3));
}

PG_FUNCTION_INFO_V1(fastb64_accelerated_encode_replace_any);
Datum
fastb64_accelerated_encode_replace_any(PG_FUNCTION_ARGS)
{
	return encode_and_remove_any(fcinfo, replace_text, attempt_encode_replace);
}

PG_FUNCTION_INFO_V1(fastb64_accelerated_encode_translate_any);
Datum
fastb64_accelerated_encode_translate_any(PG_FUNCTION_ARGS)
{
	return encode_and_remove_any(fcinfo, translate, attempt_encode_translate);
}
