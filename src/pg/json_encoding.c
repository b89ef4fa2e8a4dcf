/*
 * JSON in other encodings.  Some characters past ASCII convert to ASCII: the yen sign to
 * a backslash in SJIS, and back in SHIFT_JIS_2004.  That would change what the JSON
 * means, so they are first written as escapes.  Only a string can have one.
 */
#include "pg/compat.h"

#include "catalog/namespace.h"
#include "lib/stringinfo.h"
#include "mb/pg_wchar.h"
#include "miscadmin.h"
#include "utils/memutils.h"

#include "base/utf16.h"
#include "json/escapes.h"
#include "pg/charset.h"
#include "pg/json_encoding.h"
#include "pg/transcode.h"
#include "pg/value.h"

bool
can_convert(int from, int to)
{
	return from == to || from == PG_SQL_ASCII || to == PG_SQL_ASCII ||
		   OidIsValid(FindDefaultConversionProc(from, to));
}

static size_t
character_length(Span string, size_t at, int encoding)
{
	if (!IS_HIGHBIT_SET(string.data[at]))
		return 1;
	return min_size((size_t) pg_encoding_mblen(encoding, string.data + at),
					string.length - at);
}

static size_t
count_ascii(Span string, int encoding)
{
	unsigned int steps = 0;
	size_t count = 0;

	for (size_t at = 0; at < string.length;
		 at += character_length(string, at, encoding), count_step(&steps))
		count += !IS_HIGHBIT_SET(string.data[at]);
	return count;
}

static Span
convert(Span string, int from, int to, bool null_if_lacking)
{
	text *converted;

	if (from == to)
		return string;
	converted = transcode(string, from, to, null_if_lacking);
	return converted != NULL ? span_of_text(converted) : (Span){NULL, 0};
}

static Span
escape_what_becomes_ascii(Span json, int from, int to)
{
	StringInfo result = makeStringInfo();
	MemoryContext scratch =
		AllocSetContextCreate(CurrentMemoryContext, "character", ALLOCSET_SMALL_SIZES);
	MemoryContext caller_context = MemoryContextSwitchTo(scratch);

	for (size_t at = 0, length; at < json.length; at += length)
	{
		Span character;
		Span converted = {NULL, 0};

		length = character_length(json, at, from);
		character = span_between(json, at, at + length);
		if (IS_HIGHBIT_SET(character.data[0]))
			converted = convert(character, from, to, true);
		if (converted.data == NULL || IS_HIGHBIT_SET(converted.data[0]))
			appendBinaryStringInfo(result, character.data, (int) length);
		else
			appendStringInfo(
				result, "\\u%04x",
				(unsigned int) utf8_to_unicode(
					(const unsigned char *) convert(character, from, PG_UTF8, false)
						.data));
		MemoryContextReset(scratch);
		CHECK_FOR_INTERRUPTS();
	}
	MemoryContextSwitchTo(caller_context);
	MemoryContextDelete(scratch);
	return (Span){result->data, (size_t) result->len};
}

static Span
convert_keeping_meaning(Span json, int from, int to, bool null_if_lacking)
{
	size_t ascii = count_ascii(json, from);
	Span converted;

	if (ascii == json.length)
		return json;
	converted = convert(json, from, to, null_if_lacking);
	if (converted.data == NULL || count_ascii(converted, to) == ascii)
		return converted;
	return convert(escape_what_becomes_ascii(json, from, to), from, to,
				   null_if_lacking);
}

Span
convert_json(Span json, int from, int to)
{
	if (from == to)
		return json;

	/* Nothing is converted for a database in SQL_ASCII, but the server checks it. */
	if (to == PG_SQL_ASCII)
		(void) pg_any_to_server(json.data, (int) json.length, from);
	else if (from == PG_SQL_ASCII)
		(void) pg_server_to_any(json.data, (int) json.length, to);
	else
		return convert_keeping_meaning(json, from, to, false);
	return json;
}

/* UTF-8 holds whatever a key may escape, but MULE_INTERNAL does not convert to it. */
static int
encoding_of_keys(void)
{
	return can_convert(GetDatabaseEncoding(), PG_UTF8) ? PG_UTF8
													   : GetDatabaseEncoding();
}

Span
key_for_name(Span name)
{
	return charset_is_utf8()
			   ? name
			   : convert(name, GetDatabaseEncoding(), encoding_of_keys(), false);
}

/* A key that cannot be converted gets NULL data, and so matches no column. */
static Span
read_key(int encoding, Span string)
{
	Unescaped key;

	if (encoding != PG_SQL_ASCII && encoding != encoding_of_keys())
		string = convert_keeping_meaning(string, encoding, encoding_of_keys(), true);
	if (string.data == NULL || span_find(string, 0, '\\') == string.length)
		return string;
	key = json_unescape(string, palloc(string.length), write_utf8);
	return key.is_whole ? key.text : (Span){NULL, 0};
}

static size_t
valid_length_past_ascii(int encoding, Span string)
{
	size_t at = 0;

	while (at < string.length && IS_HIGHBIT_SET(string.data[at]))
	{
		size_t length = valid_character_length(span_from(string, at), encoding);

		if (length == 0)
			break;
		at += length;
	}
	return at;
}

JsonCharset
json_charset_of(int encoding)
{
	return (JsonCharset){encoding, valid_length_past_ascii, read_key};
}

static size_t
any_length_past_ascii(int encoding, Span string)
{
	size_t length = valid_length_past_ascii(encoding, string);

	return Max(length, 1);
}

static Span
read_key_if_valid(int encoding, Span string)
{
	return valid_length(string, encoding) == string.length ? read_key(encoding, string)
														   : (Span){NULL, 0};
}

JsonCharset
json_lenient_charset_of(int encoding)
{
	return (JsonCharset){encoding, any_length_past_ascii, read_key_if_valid};
}
