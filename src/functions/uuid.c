/*
 * The SQL functions for UUIDs that travel as base64 of their 16 bytes.
 */
#include "pg/compat.h"

#include "utils/uuid.h"

#include "pg/arguments.h"

/* Each order only swaps pairs of bytes, so its table serves both directions. */
static const struct
{
	const char *name;
	uint8 places[UUID_LEN];
} orders[] = {
	{"rfc", {0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15}},
	{"microsoft", {3, 2, 1, 0, 5, 4, 7, 6, 8, 9, 10, 11, 12, 13, 14, 15}},
	{"java", {7, 6, 5, 4, 3, 2, 1, 0, 15, 14, 13, 12, 11, 10, 9, 8}},
};

static const uint8 *
order_argument(FunctionCallInfo fcinfo, int number)
{
	Span name = span_of_text(PG_GETARG_TEXT_PP(number));

	for (size_t i = 0; i < countof(orders); i++)
		if (is_named(name, orders[i].name))
			return orders[i].places;
	refuse_name("byte order", name,
				"The orders are \"rfc\", \"microsoft\" and \"java\".");
}

PG_FUNCTION_INFO_V1(fastb64_decode_uuid);
Datum
fastb64_decode_uuid(PG_FUNCTION_ARGS)
{
	const uint8 *places = order_argument(fcinfo, 1);
	Span bytes =
		span_of_text(decode_or_refuse(PG_GETARG_DATUM(0), &formats[FORMAT_AUTO]));
	pg_uuid_t *id = palloc(sizeof(pg_uuid_t));

	/* A UUID in hex passes for base64: of 24 bytes, or 27 with its hyphens. */
	if (bytes.length != UUID_LEN)
		ereport(ERROR,
				(errcode_for_bad_input(), errmsg("decoded data is not a UUID"),
				 errdetail("Its length in bytes is %zu, and that of a UUID is %d.",
						   bytes.length, UUID_LEN),
				 bytes.length == 24 || bytes.length == 27
					 ? errhint("If the text is a UUID in hex, cast it to uuid instead.")
					 : 0));
	for (int i = 0; i < UUID_LEN; i++)
		id->data[i] = (uint8) bytes.data[places[i]];
	PG_RETURN_UUID_P(id);
}

PG_FUNCTION_INFO_V1(fastb64_encode_uuid);
Datum
fastb64_encode_uuid(PG_FUNCTION_ARGS)
{
	const pg_uuid_t *id = PG_GETARG_UUID_P(0);
	const Style *style = style_argument(fcinfo, 1);
	const uint8 *places = order_argument(fcinfo, 2);
	bytea *bytes = palloc(VARHDRSZ + UUID_LEN);

	SET_VARSIZE(bytes, VARHDRSZ + UUID_LEN);
	for (int i = 0; i < UUID_LEN; i++)
		VARDATA(bytes)[i] = (char) id->data[places[i]];
	PG_RETURN_TEXT_P(encode_to_text(PointerGetDatum(bytes), style));
}
