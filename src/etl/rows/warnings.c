/*
 * Warns of values that loaded, but may have been misread.  Each kind of warning is a row
 * of the table "rules", and watches a column only until it knows whether to warn.
 */
#include "pg/compat.h"

#include "catalog/pg_type.h"
#include "miscadmin.h"
#include "parser/parse_coerce.h"
#include "utils/datetime.h"
#include "utils/memutils.h"
#include "utils/timestamp.h"

#include "formats/looks.h"
#include "pg/arguments.h"
#include "pg/decompress.h"
#include "pg/json_encoding.h"
#include "pg/value.h"
#include "etl/rows/warnings.h"
#include "etl/rows/read/values.h"

/* One rule, applied to one column. */
typedef struct Watch
{
	const struct Rule *rule;
	const RowReader *reader;
	const Hints *hints;
	const Column *column;

	uint64 line;		/* of the first value to warn of; 0 for no warning */
	const char *hint;	/* for that value, where the rule needs one */
	uint64 count;		/* of the records to warn of */
	uint64 last_record; /* the last one counted */
	HexTally hex;
} Watch;

typedef struct Rule
{
	bool (*concerns)(const RowReader *reader, const Column *column);
	bool (*look)(Watch *watch, Span json); /* returns whether to go on watching */
	void (*warn)(const Watch *watch, const char *name);
	bool is_about_missing; /* it sees only missing values; other rules see no null */
} Rule;

struct Warnings
{
	const RowReader *reader;
	List *all;
	List *open; /* the Watches that still look at values */
};

/* Returns false, for look() to return: most rules need to see no more. */
static bool
decide_to_warn(Watch *watch, const char *hint)
{
	watch->line = watch->reader->splitter.record_line;
	if (hint != NULL)
		watch->hint = MemoryContextStrdup(GetMemoryChunkContext(watch), hint);
	return false;
}

static int
errdetail_first_line(uint64 line)
{
	return errdetail("The first is on line %llu.", (unsigned long long) line);
}

/* Hex for bytes */

static bool
is_bytes_in_no_named_format(const RowReader *reader, const Column *column)
{
	return column->type->kind == KIND_BYTES && !reader->reading.names_format;
}

bool
tally_hex(HexTally *tally, Span string)
{
	Span digits = tally->is_ruled_out ? (Span){NULL, 0} : hex_digits_of(string);

	tally->is_ruled_out = digits.data == NULL || digits.length % 2 != 0;
	if (tally->is_ruled_out)
		return false;
	if (tally->digits == 0 && digits.length > 0)
		tally->only_digit = digits.data[0];
	tally->digits += digits.length;
	for (size_t i = 0; i < digits.length && tally->only_digit != '\0'; i++)
		if (digits.data[i] != tally->only_digit)
			tally->only_digit = '\0';
	return tally->digits >= TELLING_HEX_DIGITS && tally->only_digit == '\0';
}

void
warn_of_hex_as_base64(const char *name, const char *hint)
{
	ereport(WARNING,
			(errmsg("column \"%s\" was read as base64, but looks like hex", name),
			 errdetail("Each of its values has only hex digits."),
			 errhint("%s", hint)));
}

static bool
look_for_hex(Watch *watch, Span json)
{
	watch->line = 0;
	if (json.data[0] != '"')
		return false;
	if (tally_hex(&watch->hex, between_quotes(json)))
		decide_to_warn(watch, NULL);
	return !watch->hex.is_ruled_out;
}

static void
warn_of_hex(const Watch *watch, const char *name)
{
	warn_of_hex_as_base64(name, hint_for_hex(watch->hints, watch->column));
}

/* A word for bytes */

bool
is_word_as_base64(Span string)
{
	return string.length == 4 &&
		   (is_word_for_nothing(string) || is_named(string, "true"));
}

void
warn_of_word_as_base64(const char *name, uint64 line, const char *hint)
{
	ereport(
		WARNING,
		(errmsg("a word such as \"null\" was read as base64 for column \"%s\"", name),
		 errdetail_first_line(line), errhint("%s", hint)));
}

static bool
look_for_word(Watch *watch, Span json)
{
	return json.data[0] != '"' || !is_word_as_base64(between_quotes(json)) ||
		   decide_to_warn(
			   watch, hint_for_word(watch->hints, watch->column, between_quotes(json)));
}

static void
warn_of_word(const Watch *watch, const char *name)
{
	warn_of_word_as_base64(name, watch->line, watch->hint);
}

/* A number for an interval */

/* In a column such as "interval day", the type says what a number counts. */
static bool
counts_seconds(const RowReader *reader, const Column *column)
{
	const ColumnType *type = column->type;

	return type->base == INTERVALOID &&
		   (type->typmod < 0 ||
			(INTERVAL_RANGE(type->typmod) & INTERVAL_MASK(SECOND)) != 0);
}

static bool
look_for_bare_number(Watch *watch, Span json)
{
	return magnitude_of(json.data[0] == '"' ? between_quotes(json) : json) > 0
			   ? decide_to_warn(watch, NULL)
			   : true;
}

static void
warn_of_unit(const Watch *watch, const char *name)
{
	ereport(WARNING, (errmsg("numbers for column \"%s\" were taken as seconds", name),
					  errdetail_first_line(watch->line)));
}

/* A number for a time */

static bool
is_time(const RowReader *reader, const Column *column)
{
	return column->type->base == TIMEOID || column->type->base == TIMETZOID;
}

static bool
look_for_number(Watch *watch, Span json)
{
	return !is_finite_number(json) ||
		   decide_to_warn(watch, hint_for_value(watch->hints, watch->column));
}

static void
warn_of_clock(const Watch *watch, const char *name)
{
	ereport(WARNING,
			(errmsg("numbers for column \"%s\" were read as hours, minutes and seconds",
					name),
			 errdetail_first_line(watch->line),
			 watch->hint != NULL && !watch->column->has_loaded
				 ? errhint("%s", watch->hint)
				 : 0));
}

/* A day and a month that could be swapped */

static bool
has_dates(const RowReader *reader, const Column *column)
{
	const ColumnType *type = column->type;

	return (type->kind == KIND_ARRAY ? type->element : type)->kind == KIND_DATETIME;
}

/* Takes a number and its separator.  Returns it if it could be a month, or else 0. */
static int
take_month(Span *rest, char *separator)
{
	size_t length = 0;
	int month = 0;

	for (; length < 2 && length < rest->length && is_digit(rest->data[length]);
		 length++)
		month = month * 10 + (rest->data[length] - '0');
	length += starts_with(span_from(*rest, length), "\\/");
	if (rest->length - length < 2 || !is_one_of(rest->data[length], "/.- "))
		return 0;
	*separator = rest->data[length];
	*rest = span_from(*rest, length + 1);
	return month <= MONTHS_PER_YEAR && is_digit(rest->data[0]) ? month : 0;
}

static bool
look_for_swappable_date(Watch *watch, Span json)
{
	unsigned int steps = 0;

	/* A year of four digits is followed by the month in every DateStyle. */
	if (json.data[0] == '"' && json.length > 5 && is_digit(json.data[1]) &&
		is_digit(json.data[3]) && is_digit(json.data[2]) && is_digit(json.data[4]))
		return true;
	for (size_t at = 1; at < json.length; at++, count_step(&steps))
	{
		Span rest = span_from(json, at);
		char separators[2] = {0};
		int first;
		int second;

		if (!is_one_of(json.data[at - 1], "\" ,"))
			continue;
		first = take_month(&rest, &separators[0]);
		second = first > 0 ? take_month(&rest, &separators[1]) : 0;
		if (second > 0 && second != first && separators[0] == separators[1])
			return decide_to_warn(watch, NULL);
	}
	return true;
}

static void
warn_of_date_order(const Watch *watch, const char *name)
{
	static const char *const orders[] = {[DATEORDER_YMD] = "YMD: year, month, day",
										 [DATEORDER_DMY] = "DMY: day, month, year",
										 [DATEORDER_MDY] = "MDY: month, day, year"};

	ereport(
		WARNING,
		(errmsg(
			 "dates for column \"%s\" were read in the order of DateStyle, which is %s",
			 name, orders[DateOrder]),
		 errdetail("The first whose day and month could be swapped is on line %llu.",
				   (unsigned long long) watch->line),
		 errhint(
			 "If the file has another order, change the setting DateStyle and read it again.")));
}

/* An object for text */

/* A column whose path is '$' is meant to hold an object, so it gets no warning. */
static bool
is_text_within_record(const RowReader *reader, const Column *column)
{
	return column->node != &reader->tree.record && !is_set(column) &&
		   TypeCategory(column->type->base) == TYPCATEGORY_STRING;
}

static bool
look_for_object(Watch *watch, Span json)
{
	return json.data[0] != '{' || decide_to_warn(watch, NULL);
}

static void
warn_of_object(const Watch *watch, const char *name)
{
	ereport(WARNING,
			(errmsg("column \"%s\" was given the JSON of an object as its text", name),
			 errdetail_first_line(watch->line),
			 errhint("%s", hint_for_object_as_text(watch->hints, watch->column))));
}

/* Base64 for JSON */

static bool
is_json(const RowReader *reader, const Column *column)
{
	return column->type->kind == KIND_JSON || column->type->kind == KIND_JSONB;
}

static bool
is_object_or_array(Span text)
{
	JsonReader reader = json_reader_of(text, NULL);

	json_skip_whitespace(&reader);
	return reader.at < reader.end && is_one_of(*reader.at, "{[") &&
		   json_read_document(&reader);
}

/* Only the first value is looked at, since that takes decoding it. */
static bool
look_for_encoded_json(Watch *watch, Span json)
{
	const Format *candidates[] = {watch->reader->reading.base64,
								  &formats[FORMAT_BASE64URL]};
	Span string;

	if (json.data[0] != '"')
		return false;
	string = unescape_base64(between_quotes(json), palloc(json.length));
	for (size_t i = 0; i < lengthof(candidates); i++)
	{
		Decoded decoded;
		bytea *data = decode_to_bytea(string, candidates[i], &decoded);
		Span bytes = data != NULL ? span_of_text(data) : span_of("");

		/* Compressed data has 8 bytes or more.  A short word could pass for zlib. */
		Compression method =
			bytes.length >= 8 ? compression_of(bytes) : COMPRESSION_NONE;

		if (method != COMPRESSION_NONE || is_object_or_array(bytes))
			return decide_to_warn(
				watch,
				method == COMPRESSION_NONE || can_decompress(method)
					? hint_for_encoded_json(watch->hints, watch->column, candidates[i],
											method != COMPRESSION_NONE)
					: NULL);
	}
	return false;
}

static void
warn_of_encoded_json(const Watch *watch, const char *name)
{
	ereport(WARNING,
			(errmsg("column \"%s\" was given strings of base64, which were not decoded",
					name),
			 errdetail("Its first value is base64 of JSON, or of compressed data."),
			 errhint_if_any(watch->hint)));
}

/* A path that meets another shape */

static bool
follows_path(const RowReader *reader, const Column *column)
{
	return column->path != NULL && column->needs_key;
}

static bool
look_for_other_shape(Watch *watch, Span json)
{
	uint64 record = watch->reader->splitter.record_count;
	const JsonNode *step = watch->column->node;
	Span met;

	if (record == watch->last_record)
		return true;

	/* Go back to the path's first step that had no match. */
	while (step->parent->value.text.data == NULL)
		step = step->parent;
	met = step->parent->value.text;
	if (is_null(met) || met.data[0] == json_opener_around(step))
		return true;
	watch->last_record = record;
	if (watch->count++ == 0)
		decide_to_warn(
			watch,
			met.data[0] == '['
				? "The path met an array in place of an object. To read each of its elements, add [*] at that step."
				: NULL);
	return true;
}

static void
warn_of_shape(const Watch *watch, const char *name)
{
	unsigned long long count = watch->count;

	ereport(
		WARNING,
		(errmsg_plural(
			 "path of column \"%s\" met a value of another shape in %llu record",
			 "path of column \"%s\" met a value of another shape in %llu records",
			 count, name, count),
		 errdetail(
			 "There it was read as missing. The first is on line %llu. Its path is %s.",
			 (unsigned long long) watch->line, watch->column->path),
		 errhint_if_any(watch->hint)));
}

/* A column gets only the first that applies, so wrong values precede missing ones. */
static const Rule rules[] = {
	{is_bytes_in_no_named_format, look_for_hex, warn_of_hex},
	{is_bytes_in_no_named_format, look_for_word, warn_of_word},
	{counts_seconds, look_for_bare_number, warn_of_unit},
	{is_time, look_for_number, warn_of_clock},
	{has_dates, look_for_swappable_date, warn_of_date_order},
	{is_text_within_record, look_for_object, warn_of_object},
	{is_json, look_for_encoded_json, warn_of_encoded_json},
	{follows_path, look_for_other_shape, warn_of_shape, .is_about_missing = true},
};

Warnings *
warnings_create(const RowReader *reader, const Hints *hints)
{
	Warnings *warnings = palloc0(sizeof(Warnings));

	warnings->reader = reader;
	for (int i = 0; i < reader->column_count; i++)
		for (const Rule *rule = rules; rule < rules + lengthof(rules); rule++)
			if (rule->concerns(reader, &reader->columns[i]))
			{
				warnings->all = lappend(warnings->all, palloc(sizeof(Watch)));
				*(Watch *) llast(warnings->all) =
					(Watch){rule, reader, hints, &reader->columns[i]};
			}
	warnings->open = list_copy(warnings->all);
	return warnings;
}

void
warnings_note_row(Warnings *warnings)
{
	ListCell *cell;

	foreach (cell, warnings->open)
	{
		Watch *watch = lfirst(cell);
		Span json = watch->column->value.text;

		if (!is_repeated(watch->reader, watch->column) &&
			(watch->rule->is_about_missing ? json.data == NULL : !is_null(json)) &&
			!watch->rule->look(watch, json))
			warnings->open = foreach_delete_current(warnings->open, cell);
	}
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

/* Warns if a step of RECORDS, such as a mistyped key, never matched.  False if all did. */
static bool
warn_of_unmatched_step(const RowReader *r)
{
	const JsonNode *step =
		r->splitter.has_missed_next ? r->splitter.furthest->children : NULL;
	Span key;

	if (step == NULL)
		return false;
	key = step->key;
	if (key.data != NULL && !charset_is_utf8() &&
		can_convert(PG_UTF8, GetDatabaseEncoding()))
		key = convert_json(key, PG_UTF8, GetDatabaseEncoding());
	ereport(WARNING,
			(key.data != NULL
				 ? errmsg("no value on the path to the records had the key \"%.*s\"",
						  (int) key.length, key.data)
				 : errmsg("no value on the path to the records had the index %u",
						  step->index),
			 errdetail("The path in %s is %s.", name_of_records(&r->reading),
					   r->reading.records)));
	return true;
}

/* The first of the column's Watches that has decided to warn, or NULL. */
static const Watch *
watch_that_warns(const Warnings *warnings, const Column *column)
{
	foreach_ptr (const Watch, watch, warnings->all)
		if (watch->column == column && watch->line > 0)
			return watch;
	return NULL;
}

Bitmapset *
warnings_report(const Warnings *warnings, Bitmapset *given)
{
	const RowReader *r = warnings->reader;

	/* In "given", 0 is the warning about RECORDS.  Each column and rule has a later number. */
	if (!bms_is_member(0, given) && warn_of_unmatched_step(r))
		given = bms_add_member(given, 0);
	for (int i = 0; i < r->column_count; i++)
	{
		const Column *column = &r->columns[i];
		const Watch *watch = watch_that_warns(warnings, column);

		if (watch != NULL)
		{
			int warning = 1 + i * (int) lengthof(rules) + (int) (watch->rule - rules);

			if (!bms_is_member(warning, given))
				watch->rule->warn(watch, column->name);
			given = bms_add_member(given, warning);
		}
		else if (column->was_missing && !column->was_seen && !r->reading.is_for_query)
			warn_of_absence(column);
	}
	return given;
}
