/*
 * Reads a bytea from base64, from hex, or from an array of numbers.  Hex cannot be
 * mistaken for base64, since it starts with a backslash.
 */
#include "pg/compat.h"

#include "miscadmin.h"
#include "utils/builtins.h"

#include "pg/errors.h"
#include "etl/json/tokens.h"
#include "etl/rows/read/values.h"

/*
 * A load cannot call SQL on each value, so it gets other hints.  One names a laxer
 * format, which would read the values that have loaded so far as the same bytes.
 */
void
refuse_base64(Span string, Decoded decoded, const Reading *reading, Node *error_context)
{
	const Format *base64 = reading->base64;
	Explanation explanation = explain_refusal(base64, string, decoded);

	if (explanation.remedy != NULL)
		explanation.hint = psprintf(
			reading->is_for_query
				? "%s If it is whole, and all the other values are base64 too, give the argument: format => '%s'"
				: "%s If it is whole, and all the other values are base64 too, load it with the option: BASE64 %s",
			explanation.cause, explanation.remedy->name);
	else if (explanation.is_hex && strcmp(explanation.hint, explanation.cause) != 0)
		explanation.hint =
			psprintf("%s For that, read the column as text.", explanation.hint);
	else
		explanation.hint = explanation.cause;
	refuse(refusal_from(explanation, base64, string), error_context);
}

Datum
read_bytes(Span json, const Reading *reading)
{
	Span string = unescape_base64(between_quotes(json), palloc(json.length));
	Decoded decoded;
	bytea *bytes;

	if (!reading->names_format && starts_with(string, "\\x"))
		return DirectFunctionCall1(
			byteain, CStringGetDatum(pnstrdup(string.data, string.length)));
	bytes = decode_to_bytea(string, reading->base64, &decoded);
	if (bytes == NULL)
		refuse_base64(string, decoded, reading, NULL);
	return PointerGetDatum(bytes);
}

Datum
read_listed_bytes(Span json)
{
	bytea *bytes = palloc(VARHDRSZ + json.length / 2);
	size_t count = 0;

	for (Span element = {NULL, 0}; next_element(json, &element); count++)
	{
		int64 number;

		CHECK_FOR_INTERRUPTS();
		if (!read_short_integer(element, &number) || number < PG_INT8_MIN ||
			number > PG_UINT8_MAX)
			ereport(ERROR,
					(errcode_for_bad_input(),
					 errmsg("JSON array is not a list of bytes"),
					 errdetail("Element %zu is not a whole number from -128 to 255.",
							   count + 1)));
		VARDATA(bytes)[count] = (char) number;
	}
	SET_VARSIZE(bytes, VARHDRSZ + count);
	return PointerGetDatum(bytes);
}
