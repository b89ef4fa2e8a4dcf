/*
 * A column is watched only for as long as its doubt is open, so most cost nothing after
 * the first record.
 */
#include "pg/compat.h"

#include "catalog/pg_type.h"
#include "utils/datetime.h"
#include "utils/timestamp.h"

#include "rows/doubts.h"
#include "rows/hints.h"
#include "rows/json_values.h"

typedef struct Doubt
{
	bool may_be_hex;
	uint64 hex_digits;
	char first_digit;
	bool has_unlike_digits; /* "AAAA" is the base64 of zeros */

	bool may_lack_unit;
	uint64 line_with_no_unit;

	bool may_be_wrapped; /* only the first value is looked at */
	bool is_wrapped;

	uint64 misshapen_count;
	uint64 misshapen_line;
} Doubt;

struct Doubts
{
	const RowReader *reader;
	bool is_watching;
	Doubt of_column[FLEXIBLE_ARRAY_MEMBER];
};

/* "interval day" names another unit. */
static bool
counts_seconds(const ColumnType *type)
{
	return type->base == INTERVALOID &&
		   (type->typmod < 0 ||
			(INTERVAL_RANGE(type->typmod) & INTERVAL_MASK(SECOND)) != 0);
}

Doubts *
doubts_create(const RowReader *reader)
{
	Doubts *doubts = palloc0(offsetof(Doubts, of_column) +
							 sizeof(Doubt) * (size_t) reader->column_count);

	doubts->reader = reader;
	doubts->is_watching = true;
	for (int i = 0; i < reader->column_count; i++)
	{
		const ColumnType *type = reader->columns[i].type;

		doubts->of_column[i].may_be_hex =
			type->kind == KIND_BYTES && !reader->reading.names_format;
		doubts->of_column[i].may_be_wrapped = type->kind == KIND_TEXT;
		doubts->of_column[i].may_lack_unit = counts_seconds(type);
	}
	return doubts;
}

static void
note_bytes(Doubt *doubt, Span json)
{
	Span digits =
		json.data[0] == '"' ? hex_digits_of(between_quotes(json)) : (Span){NULL, 0};

	doubt->may_be_hex = digits.data != NULL;
	if (!doubt->may_be_hex)
		return;
	if (doubt->hex_digits == 0 && digits.length > 0)
		doubt->first_digit = digits.data[0];
	doubt->hex_digits += digits.length;
	for (size_t i = 0; i < digits.length && !doubt->has_unlike_digits; i++)
		doubt->has_unlike_digits = digits.data[i] != doubt->first_digit;
}

static void
note_duration(Doubt *doubt, Span json, uint64 line)
{
	Span number = json.data[0] == '"' ? between_quotes(json) : json;

	if (magnitude_of(number) > 0)
	{
		doubt->may_lack_unit = false;
		doubt->line_with_no_unit = line;
	}
}

/* As MongoDB's {"$oid": "..."}.  A text column takes any object as its JSON. */
static void
note_text(Doubt *doubt, Span json)
{
	doubt->may_be_wrapped = false;
	doubt->is_wrapped = json.data[0] == '{' &&
						starts_with(span_from(json, span_find(json, 0, '"')), "\"$");
}

/* For a path that found nothing: whether its last step met the wrong kind of value. */
static bool
meets_other_shape(const JsonNode *node)
{
	Span container;

	while (node->parent->value.text.data == NULL)
		node = node->parent;
	container = node->parent->value.text;
	return !is_null(container) &&
		   container.data[0] != (node->key.data != NULL ? '{' : '[');
}

void
doubts_note_record(Doubts *doubts)
{
	const RowReader *r = doubts->reader;

	if (!doubts->is_watching)
		return;
	doubts->is_watching = r->reading.paths != NIL;
	for (int i = 0; i < r->column_count; i++)
	{
		const Column *column = &r->columns[i];
		Doubt *doubt = &doubts->of_column[i];
		Span json = column->value.text;

		if (json.data == NULL && column->path != NULL && column->needs_key &&
			meets_other_shape(column->node) && doubt->misshapen_count++ == 0)
			doubt->misshapen_line = r->splitter.record_line;
		if (doubt->may_be_hex && !is_null(json))
			note_bytes(doubt, json);
		if (doubt->may_lack_unit && !is_null(json))
			note_duration(doubt, json, r->splitter.record_line);
		if (doubt->may_be_wrapped && !is_null(json))
			note_text(doubt, json);
		doubts->is_watching |=
			doubt->may_be_hex || doubt->may_be_wrapped || doubt->may_lack_unit;
	}
}

static void
warn_of_hex(const RowReader *reader, const Column *column)
{
	ereport(WARNING, (errmsg("column \"%s\" was read as base64, but looks like hex",
							 column->name),
					  errdetail("Each of its values has only hex digits."),
					  errhint("%s", hint_for_hex(reader, column))));
}

static void
warn_of_unit(const Column *column, const Doubt *doubt)
{
	ereport(WARNING,
			(errmsg("numbers for column \"%s\" were taken as seconds", column->name),
			 errdetail("The first is on line %llu.",
					   (unsigned long long) doubt->line_with_no_unit)));
}

static void
warn_of_wrapper(const RowReader *reader, const Column *column)
{
	ereport(WARNING,
			(errmsg("column \"%s\" was given the JSON of an object as its text",
					column->name),
			 errhint("%s", hint_for_object(reader))));
}

static void
warn_of_shape(const Column *column, const Doubt *doubt)
{
	unsigned long long count = doubt->misshapen_count;

	ereport(
		WARNING,
		(errmsg_plural(
			 "path of column \"%s\" met a value of another shape in %llu record",
			 "path of column \"%s\" met a value of another shape in %llu records",
			 count, column->name, count),
		 errdetail(
			 "There it was read as missing. The first is on line %llu. Its path is %s.",
			 (unsigned long long) doubt->misshapen_line, column->path)));
}

static void
warn_of_absence(const Column *column)
{
	ereport(
		WARNING,
		(errmsg("no record had a value for column \"%s\"", column->name),
		 column->path != NULL
			 ? errdetail("It was read as null. Its path is %s.", column->path)
			 : errdetail("It was read as null. Its key is \"%s\".", column->name),
		 errhint(
			 "Give its place in the option PATHS, or leave it out of the list of columns.")));
}

void
doubts_report(const Doubts *doubts)
{
	const RowReader *r = doubts->reader;

	for (int i = 0; i < r->column_count && r->has_seen_record; i++)
	{
		const Column *column = &r->columns[i];
		const Doubt *doubt = &doubts->of_column[i];

		/* Wrong values come before missing ones. */
		if (doubt->may_be_hex && doubt->hex_digits >= TELLING_HEX_DIGITS &&
			doubt->has_unlike_digits)
			warn_of_hex(r, column);
		else if (doubt->line_with_no_unit > 0)
			warn_of_unit(column, doubt);
		else if (doubt->is_wrapped)
			warn_of_wrapper(r, column);
		else if (doubt->misshapen_count > 0)
			warn_of_shape(column, doubt);
		else if (column->needs_key && !column->was_seen && !column->has_fallback &&
				 !r->reading.is_for_query)
			warn_of_absence(column);
	}
}
