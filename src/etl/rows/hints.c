/*
 * Hints that give the SQL to convert a value that its column refused.
 *
 * Pasting a hint must never make a good value wrong.  So one that converts is given
 * only for a value that can hardly be anything else, in a column where none has loaded
 * yet.  Where the value and the column leave several readings open, the hint names
 * them, and has a placeholder such as <layout>, which does not run as pasted.  No text
 * from the record goes into a hint, except for a word from our own lists.
 */
#include "pg/compat.h"

#include <math.h>

#include "catalog/namespace.h"
#include "catalog/pg_type.h"
#include "datatype/timestamp.h"
#include "parser/parse_coerce.h"
#include "utils/builtins.h"
#include "utils/lsyscache.h"
#include "utils/uuid.h"

#include "codec/decode.h"
#include "formats/looks.h"
#include "pg/arguments.h"
#include "pg/own_function.h"
#include "etl/rows/hints.h"
#include "etl/rows/read/values.h"

/* In days since 1970.  Exporters write it for "no end". */
#define LAST_DAY_OF_9999 2932896

extern PGDLLEXPORT Datum fastb64_decode_float4(PG_FUNCTION_ARGS);

typedef struct ColumnHints
{
	const char *decoder;	/* our function that reads base64 as its type, or NULL */
	const char *first_step; /* what the user must do before calling it */
	bool has_unused_default;
} ColumnHints;

struct Hints
{
	const RowReader *reader;
	const char *own_schema; /* what to write before our functions' names */
	ColumnHints columns[FLEXIBLE_ARRAY_MEMBER];
};

/* A value that was refused. */
typedef struct Sample
{
	const Column *column;
	bool has_decoder;
	Span text;	   /* a string's content, or any other value's JSON */
	double number; /* without its sign; NaN if the text is no number */
	int64 size;	   /* of the bytes, for a string that is surely base64; or -1 */
} Sample;

typedef struct Hint
{
	bool (*suits)(const Sample *sample, double measure);
	double measure; /* passed to suits() */
	const char *condition;
	const char *expression; /* with the marks that expand() knows */
} Hint;

static bool
has_any_of(Span string, const char *characters)
{
	for (; *characters != '\0'; characters++)
		if (span_find(string, 0, *characters) < string.length)
			return true;
	return false;
}

static bool
is_between(double number, double least, double limit)
{
	return number >= least && number < limit;
}

/*
 * Leaves out numbers that may mean something else: 2024 may be a year, and large ones
 * may be a spreadsheet's days, Julian days, or a date written as 240230.
 */
static bool
is_days(const Sample *s, double unused)
{
	return s->column->type->base == DATEOID &&
		   (s->number < 1900 || is_between(s->number, 2100, 3e4) ||
			s->number == LAST_DAY_OF_9999);
}

/*
 * From 2001 to 2033, or the end of 9999.  Other numbers may count from another start,
 * such as Apple's or .NET's, or be a date written as 20240305120155.
 */
static bool
is_epoch(const Sample *s, double per_second)
{
	double seconds = s->number / per_second;

	return s->column->type->kind == KIND_DATETIME &&
		   (is_between(seconds, 1e9, 2e9) ||
			fabs(seconds / SECS_PER_DAY - (LAST_DAY_OF_9999 + 1)) <= 1);
}

static bool
is_count_from(const Sample *s, double least)
{
	return s->column->type->kind == KIND_DATETIME && s->number >= least;
}

static bool
is_time_below(const Sample *s, double limit)
{
	return s->column->type->base == TIMEOID && s->number < limit &&
		   is_digit(s->column->value.text.data[0]);
}

/* Whether floats of that width fill a type such as pgvector's vector(3) exactly. */
static bool
fills_vector(const Sample *s, double width)
{
	return s->has_decoder && s->column->type->kind == KIND_OTHER && s->size > 0 &&
		   s->size == (int64) width * s->column->type->typmod;
}

static bool
is_floats_of_any_width(const Sample *s, double unused)
{
	const ColumnType *type = s->column->type;

	return s->has_decoder && s->size > 0 && s->size % 2 == 0 &&
		   (type->kind == KIND_ARRAY || (type->kind == KIND_OTHER && type->typmod < 0));
}

static bool
is_uuid(const Sample *s, double unused)
{
	return s->column->type->base == UUIDOID && s->size == UUID_LEN;
}

/* The hint would turn a plain 1250 into another number, so only "=" is proof of base64. */
static bool
is_decimal(const Sample *s, double unused)
{
	return s->column->type->kind == KIND_NUMERIC && s->size > 0 &&
		   s->text.data[s->text.length - 1] == '=';
}

/* "facade" and "123456" have only hex digits, but are more likely a word and a number. */
static bool
is_hex_bytes(const Sample *s, double unused)
{
	Span digits = hex_digits_of(s->text);

	if (s->column->type->kind != KIND_BYTES || s->column->value.text.data[0] != '"' ||
		digits.data == NULL || digits.length % 2 != 0)
		return false;
	return digits.length < s->text.length || digits.length >= TELLING_HEX_DIGITS ||
		   (digits.length >= 6 && has_any_of(digits, "0123456789") &&
			has_any_of(digits, "abcdefABCDEF"));
}

static bool
has_mysql_prefix(const Sample *s, double unused)
{
	size_t colon;

	if (s->column->type->kind != KIND_BYTES || !starts_with(s->text, "base64:type"))
		return false;
	colon = span_find(s->text, strlen("base64:"), ':');
	return colon < s->text.length &&
		   codec_decode(&formats[FORMAT_BASE64], span_from(s->text, colon + 1), NULL)
				   .fault == FAULT_NONE;
}

#define FROM_HEX "decode(regexp_replace({column}, '^0[xX]', ''), 'hex')"

/*
 * to_timestamp() takes a float, which would round a fraction of a second.  So it is given
 * the whole seconds, and the remainder is added as an interval.
 */
#define FROM_EPOCH(per_second, unit)                                                   \
	"(to_timestamp(div({column}::numeric, " per_second                                 \
	")) + mod({column}::numeric, " per_second ") " unit "){zone}"

/* Cast straight to time, 25 hours would silently be 01:00.  As text, they are refused. */
#define FROM_MIDNIGHT(unit) "to_char({column}::numeric " unit ", 'HH24:MI:SS.US')::time"

/*
 * The first that suits is given.  For days, the cast to numeric(7) keeps a later value
 * such as 20240305 from being taken for a count.
 */
static const Hint conversions[] = {
	{is_days, 0, "If the column counts days since 1970",
	 "date '1970-01-01' + {column}::numeric(7)::integer"},
	{is_epoch, 1, "If the column counts seconds since 1970",
	 "to_timestamp({column}::numeric){zone}"},
	{is_epoch, 1e3, "If the column counts milliseconds since 1970",
	 FROM_EPOCH("1e3", "* interval '1 ms'")},
	{is_epoch, 1e6, "If the column counts microseconds since 1970",
	 FROM_EPOCH("1e6", "* interval '1 us'")},
	{is_epoch, 1e9, "If the column counts nanoseconds since 1970",
	 FROM_EPOCH("1e9", "/ 1e3 * interval '1 us'")},
	{is_count_from, 1e8,
	 "A count may start at '1970-01-01 UTC' (Unix, Java, JavaScript), '2001-01-01 UTC' (Apple), '1601-01-01 UTC' (Windows) or '0001-01-01 UTC' (.NET). Its rate is 1 for seconds, 1e3 for milliseconds, 1e6 for microseconds, 1e7 for the ticks of Windows and .NET, or 1e9 for nanoseconds. If the column counts from <start> at <rate>",
	 "(timestamptz <start> + div({column}::numeric, <rate>) * interval '1 s' + mod({column}::numeric, <rate>) / <rate> * interval '1 s'){zone}"},
	{is_time_below, 864e2,
	 "The unit of a count may be '1 s' (SAS), '1 ms' (Avro, Kafka) or '1 us' (Debezium, Parquet). If the column counts <unit> since midnight",
	 FROM_MIDNIGHT("* interval <unit>")},
	{is_time_below, 864e5, "If the column counts milliseconds since midnight",
	 FROM_MIDNIGHT("* interval '1 ms'")},
	{is_time_below, 864e8, "If the column counts microseconds since midnight",
	 FROM_MIDNIGHT("* interval '1 us'")},
	{is_time_below, 864e11, "If the column counts nanoseconds since midnight",
	 FROM_MIDNIGHT("/ 1e3 * interval '1 us'")},
	{fills_vector, 8, "If all its values are base64 of 64-bit floats",
	 "{schema}{decoder}({column}, 'float64')"},
	{fills_vector, 4, "If all its values are base64 of 32-bit floats",
	 "{schema}{decoder}({column}, 'float32')"},
	{fills_vector, 2, "If all its values are base64 of 16-bit floats",
	 "{schema}{decoder}({column}, 'float16')"},
	{is_floats_of_any_width, 0,
	 "The layout of floats may be 'float32' (most embeddings), 'float64' (NumPy's default) or 'float16' (half-precision models). Java writes them big-endian, as 'float32be' or 'float64be'. If all its values are base64 of floats in <layout>, with no header",
	 "{schema}{decoder}({column}, <layout>)"},
	{is_uuid, 0,
	 "The order of a UUID's bytes may be 'rfc' (RFC 9562, Python, MongoDB's subtype 4), 'microsoft' (.NET, Active Directory) or 'java' (MongoDB's old Java driver). If all its values are base64 of UUIDs in <order>",
	 "{schema}{decoder}({column}, <order>)"},
	{is_decimal, 0,
	 "A decimal in base64 has its scale in the exporter's schema, as Debezium's parameter \"scale\". If all its values are such decimals, and that is <scale>",
	 "{schema}{decoder}({column}, <scale>)"},
	{is_hex_bytes, 0,
	 "The text looks like hex, so it may not be base64. If all its values are hex",
	 FROM_HEX},
	{has_mysql_prefix, 0, "If all its values are base64 as MySQL writes it in JSON",
	 "{schema}{decoder}(regexp_replace({column}, '^base64:type[0-9]+:', ''))"},
};

static bool
is_vector(const ColumnType *type)
{
	Oid function;
	CoercionPathType cast = find_coercion_pathway(type->base, FLOAT4ARRAYOID,
												  COERCION_ASSIGNMENT, &function);

	return cast == COERCION_PATH_FUNC || cast == COERCION_PATH_RELABELTYPE;
}

static const char *
decoder_for(const ColumnType *type)
{
	if (type->kind == KIND_BYTES)
		return "fast_decode";
	if (type->kind == KIND_NUMERIC)
		return "fast_decode_numeric";
	if (type->kind == KIND_UUID)
		return "fast_decode_uuid";
	if (type->kind == KIND_ARRAY && type->element->kind == KIND_FLOAT)
		return type->element->base == FLOAT8OID ? "fast_decode_float8"
												: "fast_decode_float4";
	return type->kind == KIND_OTHER && is_vector(type) ? "fast_decode_float4" : NULL;
}

Hints *
prepare_hints(const RowReader *reader)
{
	Oid function = find_own_function("fast_decode_float4", fastb64_decode_float4);
	Hints *hints = palloc0(offsetof(Hints, columns) +
						   sizeof(ColumnHints) * (size_t) reader->column_count);

	hints->reader = reader;
	hints->own_schema = "";
	if (OidIsValid(function) && !FunctionIsVisible(function))
		hints->own_schema = psprintf(
			"%s.", quote_identifier(get_namespace_name(get_func_namespace(function))));
	for (int i = 0; i < reader->column_count; i++)
	{
		ColumnHints *column = &hints->columns[i];

		column->decoder = decoder_for(reader->columns[i].type);
		if (column->decoder != NULL)
			column->first_step = step_before_calling(column->decoder, 2);
	}
	return hints;
}

void
note_unused_default(Hints *hints, int column_index)
{
	hints->columns[column_index].has_unused_default = true;
}

static const ColumnHints *
hints_of(const Hints *hints, const Column *column)
{
	return &hints->columns[index_of(hints->reader, column)];
}

static const char *
expand(const char *pattern, const Hints *hints, const Column *column)
{
	const char *const marks[][2] = {
		{"{column}", quote_identifier(column->name)},
		{"{schema}", hints->own_schema},
		{"{decoder}", hints_of(hints, column)->decoder},
		{"{zone}", column->type->base == TIMESTAMPTZOID ? "" : " AT TIME ZONE 'UTC'"}};
	StringInfo result = makeStringInfo();

	while (*pattern != '\0')
	{
		size_t i = 0;

		while (i < lengthof(marks) && !starts_with(span_of(pattern), marks[i][0]))
			i++;
		if (i == lengthof(marks))
			appendStringInfoChar(result, *pattern++);
		else
		{
			appendStringInfoString(result, marks[i][1]);
			pattern += strlen(marks[i][0]);
		}
	}
	return result->data;
}

static const char *
hint_with_expression(const char *condition, const char *expression, const Hints *hints,
					 const Column *column)
{
	const char *list;

	if (strstr(expression, "{decoder}") != NULL)
		condition = psprintf("%s%s", hints_of(hints, column)->first_step, condition);
	expression = expand(expression, hints, column);
	if (hints->reader->reading.is_for_query)
		return psprintf("%s, read the column as text and select: %s", condition,
						expression);

	list = psprintf("%s = %s", quote_identifier(column->name), expression);
	return psprintf("%s, add the option: SET %s", condition,
					strchr(list, '$') != NULL ? quote_literal_cstr(list)
											  : psprintf("$$%s$$", list));
}

static Sample
take_sample(const Hints *hints, const Column *column)
{
	Span json = column->value.text;
	Sample sample = {column, hints_of(hints, column)->decoder != NULL, json,
					 .size = -1};

	if (json.data[0] == '"')
	{
		Decoded decoded;

		sample.text = between_quotes(json);
		if (span_find(json, 0, '\\') < json.length)
			sample.text = unescape_base64(sample.text, palloc(json.length));
		decoded = codec_decode(&formats[FORMAT_AUTO], sample.text, NULL);
		if (decoded.fault == FAULT_NONE && sample.text.length >= 4 &&
			looks_encoded(sample.text))
			sample.size = (int64) decoded.size;
	}
	sample.number = magnitude_of(sample.text);
	return sample;
}

bool
is_word_for_nothing(Span string)
{
	static const char *const words[] = {"n/a", "null", "none", "unknown", "-", ""};

	for (size_t i = 0; i < lengthof(words); i++)
		if (is_named(string, words[i]))
			return true;
	return false;
}

const char *
hint_for_word(const Hints *hints, const Column *column, Span word)
{
	return hint_with_expression(
		"If it stands for no value",
		psprintf("nullif({column}, '%.*s')", (int) word.length, word.data), hints,
		column);
}

const char *
hint_for_encoded_json(const Hints *hints, const Column *column, const Format *format,
					  bool is_compressed)
{
	const char *arguments = format == &formats[FORMAT_BASE64]
								? "{column}"
								: psprintf("{column}, '%s'", format->name);

	return hint_with_expression(
		psprintf("%sTo store the JSON inside each value",
				 step_before_calling(
					 is_compressed ? "fast_decompress" : "fast_decode_text", 1)),
		psprintf(
			is_compressed
				? "convert_from({schema}fast_decompress({schema}fast_decode(%s)), 'UTF8')::%s"
				: "{schema}fast_decode_text(%s)::%s",
			arguments, column->type->kind == KIND_JSON ? "json" : "jsonb"),
		hints, column);
}

static const char *
hint_for_object(const Hints *hints)
{
	return psprintf(
		"To read a value inside the object, give a path like '$.a.\"$b\"' in %s.",
		name_of_paths(&hints->reader->reading));
}

const char *
hint_for_object_as_text(const Hints *hints, const Column *column)
{
	if (hints->reader->reading.is_for_query)
		return hint_for_object(hints);
	return psprintf("%s %s", hint_for_object(hints),
					hint_with_expression("To keep its JSON with no warning", "{column}",
										 hints, column));
}

const char *
hint_for_value(const Hints *hints, const Column *column)
{
	Span json = column->value.text;
	Kind kind = column->type->kind;
	Sample sample;

	if (is_null(json) || is_set(column))
		return NULL;
	if (json.data[0] == '{' && kind != KIND_ROW && kind != KIND_JSON &&
		kind != KIND_JSONB)
		return hint_for_object(hints);

	sample = take_sample(hints, column);
	if (is_word_for_nothing(sample.text))
		return hint_for_word(hints, column, sample.text);
	for (size_t i = 0; i < lengthof(conversions) && !column->has_loaded; i++)
		if (conversions[i].suits(&sample, conversions[i].measure))
			return hint_with_expression(conversions[i].condition,
										conversions[i].expression, hints, column);
	return NULL;
}

/* Only COPY has the option REPLACE_INVALID. */
static const char *
hint_for_invalid_text(const Hints *hints, const Column *failed, int code)
{
	const RowReader *reader = hints->reader;

	if (reader->reading.is_for_query || reader->reading.replaces_invalid ||
		(code != ERRCODE_UNTRANSLATABLE_CHARACTER &&
		 code != ERRCODE_INVALID_TEXT_REPRESENTATION))
		return NULL;

	/* UTF-8 has every character, so bytes that do not convert to it are invalid. */
	if (code == ERRCODE_UNTRANSLATABLE_CHARACTER && failed->type->kind != KIND_BYTES &&
		GetDatabaseEncoding() == PG_UTF8 && failed->value.text.data != NULL &&
		needs_conversion(failed->value, &reader->reading))
		return "If the option ENCODING is right, the input has invalid characters. To replace them, add the option: REPLACE_INVALID";

	for (int i = 0; i < reader->column_count; i++)
	{
		const Column *column = &reader->columns[i];

		if ((column == failed || (is_set(failed) && is_set(column))) &&
			column->needs_key &&
			has_curable_escape(column->value.text, column->type,
							   reader->reading.encoding))
			return "A column of type json can keep \\u0000 and half of a surrogate pair. To replace them instead, add the option: REPLACE_INVALID";
	}
	return NULL;
}

void
explain_bad_value(const Hints *hints, const Column *failed)
{
	const char *hint;

	if (failed == NULL || ERRCODE_TO_CATEGORY(geterrcode()) != ERRCODE_DATA_EXCEPTION)
		return;
	hint = hint_for_invalid_text(hints, failed, geterrcode());
	if (hint == NULL)
		hint = hint_for_value(hints, failed);
	if (hint != NULL)
		errhint("%s", hint);
}

void
explain_null_violation(const Hints *hints, const Column *failed)
{
	const RowReader *reader = hints->reader;

	if (geterrcode() != ERRCODE_NOT_NULL_VIOLATION)
		return;
	for (int i = 0; i < reader->column_count; i++)
	{
		const Column *column = &reader->columns[i];

		if (hints_of(hints, column)->has_unused_default && column->was_missing &&
			(column->attribute.attnotnull || column == failed))
		{
			errhint(
				"To give column %s, and every other, its default where a record lacks its key, add the option: MISSING 'default'",
				quote_identifier(column->name));
			return;
		}

		/* The error is about the first such column, so a later one's default is no cure. */
		if (column->attribute.attnotnull && reader->values[i].isnull && failed == NULL)
			return;
	}
}

const char *
hint_for_hex(const Hints *hints, const Column *column)
{
	return hint_with_expression(
		hints->reader->reading.is_for_query
			? "If it is base64, giving the argument \"format\" ends this warning. But if it is hex"
			: "If it is base64, the option BASE64 base64 ends this warning. But if it is hex",
		FROM_HEX, hints, column);
}
