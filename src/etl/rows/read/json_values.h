/*
 * Small tests and conversions for a record's values, which must be valid JSON.
 */
#ifndef FASTB64_ETL_ROWS_READ_JSON_VALUES_H
#define FASTB64_ETL_ROWS_READ_JSON_VALUES_H

#include <math.h>

#include "mb/pg_wchar.h"

#include "json/escapes.h"
#include "pg/charset.h"
#include "etl/json/nodes.h"
#include "etl/rows/read/reading.h"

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

#endif
