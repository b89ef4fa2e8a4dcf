/*
 * Writes a Datum as JSON: as to_json() does, except that bytes become base64.
 */
#ifndef FASTB64_ETL_ROWS_WRITE_WRITE_H
#define FASTB64_ETL_ROWS_WRITE_WRITE_H

#include "lib/stringinfo.h"

#include "base/span.h"
#include "codec/format.h"
#include "etl/pg/types.h"

typedef struct Writing
{
	StringInfo json;
	const Style *style;
	bool is_one_line; /* the line breaks in json values become spaces */
} Writing;

extern void write_value(const Writing *w, Datum value, bool is_null, ColumnType *type);

/* Writes a deformed row as an object. */
extern void write_fields(const Writing *w, const Datum *values, const bool *nulls,
						 const ColumnType *type);

/* Writes exactly the text that jsonb_out() would. */
extern void write_jsonb(StringInfo json, Datum value);

/* Makes room for "length" more bytes and a terminator, and returns where they go. */
static inline char *
reserve(StringInfo json, size_t length)
{
	if (unlikely(length >= json->maxlen - json->len))
		enlargeStringInfo(json, (int) length);
	return json->data + json->len;
}

/* Lengthens the text by "length" bytes, which the caller must fill. */
static inline char *
extend(StringInfo json, size_t length)
{
	char *dst = reserve(json, length);

	json->len += (int) length;
	dst[length] = '\0';
	return dst;
}

static inline void
write_span(StringInfo json, Span span)
{
	memcpy(extend(json, span.length), span.data, span.length);
}

/* Like escape_json().  Faster if it may read past the string, up to "readable_end". */
extern void write_string(StringInfo json, Span string, const char *readable_end);

#endif
