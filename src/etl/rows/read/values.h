/*
 * Turns one valid JSON value into a Datum.  read_value() takes any value and type.  The
 * functions with "quickly" or "plain" in their names are shortcuts for common
 * spellings: they give the same Datum, or return false to leave the value to
 * read_value().
 */
#ifndef FASTB64_ETL_ROWS_READ_VALUES_H
#define FASTB64_ETL_ROWS_READ_VALUES_H

#include <math.h>

#include "lib/stringinfo.h"
#include "mb/pg_wchar.h"
#include "utils/array.h"
#include "utils/numeric.h"
#include "utils/uuid.h"

#include "base/span.h"
#include "codec/fault.h"
#include "json/escapes.h"
#include "pg/charset.h"
#include "etl/json/nodes.h"
#include "etl/pg/types.h"
#include "etl/rows/read/reading.h"

/* Longer JSON could overflow an array, and a subtransaction costs little beside it. */
#define LONGEST_SAFE_ARRAY ((size_t) 16 << 20)

/* A missing value counts as null. */
static inline bool
is_null(Span json)
{
	return json.data == NULL || json.data[0] == 'n';
}

static inline Span
between_quotes(Span json)
{
	return span_between(json, 1, json.length - 1);
}

static inline bool
needs_conversion(JsonValue value, const Reading *reading)
{
	return (value.traits & JSON_HAS_NON_ASCII) != 0 &&
		   reading->encoding != GetDatabaseEncoding();
}

/* False unless it is an integer of at most 18 characters, which cannot overflow. */
static inline bool
read_short_integer(Span json, int64 *result)
{
	bool is_negative = json.data[0] == '-';
	int64 number = 0;

	if (json.length > 18)
		return false;
	for (size_t i = is_negative; i < json.length; i++)
	{
		if (!is_digit(json.data[i]))
			return false;
		number = number * 10 + (json.data[i] - '0');
	}
	*result = is_negative ? -number : number;
	return true;
}

/* The absolute value of text that is a JSON number of up to 64 bytes; otherwise NaN. */
static inline double
magnitude_of(Span string)
{
	JsonReader reader = json_reader_of(string, NULL);

	if (string.length == 0 || string.length > 64 ||
		!is_one_of(string.data[0], "-0123456789") || !json_read_document(&reader))
		return NAN;
	return fabs(strtod(pnstrdup(string.data, string.length), NULL));
}

/* Writes a stand-in for an escape past ASCII, which the database's encoding may lack. */
static inline Span
unescape_base64(Span string, char *dst)
{
	return json_unescape(string, dst, charset_write_stand_in).text;
}

/* NULL if it has an escape for what text cannot hold. */
static inline text *
unescape_text(Span string, text *result)
{
	Unescaped unescaped =
		json_unescape(string, VARDATA(result), charset_write_character);

	SET_VARSIZE(result, VARHDRSZ + unescaped.text.length);
	return unescaped.is_whole ? result : NULL;
}

/*
 * A missing value is NULL, and what the type refuses is an error.  "base" is 0, or a
 * value of the type, from which a composite takes the fields whose keys are missing.
 */
extern NullableDatum read_value(JsonValue value, ColumnType *type, Datum base,
								const Reading *reading);

/*
 * Call after an error in read_value(), which can leave the refused value in a domain's
 * cache.  Returns whether it was a domain's check that failed.
 */
extern bool recover_from_reading(ColumnType *type);

/*
 * Needs no subtransaction, since it returns false for whatever the type would refuse.
 * The result is put at the end of "space" if it fits there.
 */
extern bool read_value_quickly(JsonValue value, ColumnType *type,
							   const Reading *reading, StringInfo space,
							   NullableDatum *result);

/*
 * Makes jsonb without the server's parser.  The value must be in the database's
 * encoding, with no whitespace around it.  False for whatever jsonb_in() might refuse.
 */
extern bool read_plain_jsonb(Span json, Datum *result);

/* read_scalars.c */

#define LONGEST_NUMBER 63

static inline bool
copy_number(Span number, char dst[LONGEST_NUMBER + 1])
{
	if (number.length > LONGEST_NUMBER)
		return false;
	memcpy(dst, number.data, number.length);
	dst[number.length] = '\0';
	return true;
}

/* Takes the finite JSON number at "at", and returns its end or NULL. */
extern const char *take_plain_numeric(const char *at, const char *end, Numeric *result);

/* Takes a JSON number, or the text between a string's quotes. */
extern bool read_plain_numeric(Span number, ColumnType *type, Datum *result);

/* These take the text between a string's quotes. */
extern bool read_plain_uuid(Span string, pg_uuid_t *result);
extern bool read_plain_datetime(Span string, const ColumnType *type, Datum *result);

/* read_floats.c */

/* These raise no error, and take only numbers in range. */
extern bool read_plain_float(Span json, Oid type, Datum *result);

/* NULL unless it is a flat array of numbers, and not empty: that has another layout. */
extern ArrayType *read_float_array(Span json, Oid type, bool may_use_libc);

/* For pgvector's types, by their cast from real[].  Wrong dimensions are an error. */
extern bool read_plain_vector(Span json, const ColumnType *type, Datum *result);

/* read_bytes.c */

/* A string of base64, or of hex as to_json() writes it. */
extern Datum read_bytes(Span json, const Reading *reading);

/* An array of numbers, each a signed or an unsigned byte. */
extern Datum read_listed_bytes(Span json);

/* Reports invalid base64.  Returns only if error_context asks for soft errors. */
extern void refuse_base64(Span string, Decoded decoded, const Reading *reading,
						  Node *error_context);

/* replace_invalid.c, for the option REPLACE_INVALID */

/*
 * Replaces what type text cannot hold with U+FFFD: \u0000, half of a surrogate pair,
 * and invalid bytes.  The value keeps its encoding.  Returns the number of
 * replacements.
 */
extern uint64 replace_invalid(JsonValue *value, const ColumnType *type, int encoding);

/* Whether the type refuses one of the value's escapes, which the option would replace. */
extern bool has_curable_escape(Span json, const ColumnType *type, int encoding);

#endif
