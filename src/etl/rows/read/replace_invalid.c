/*
 * Replaces invalid characters.  Each value is mended alone, so that REJECTS keeps the
 * record as it came.  The JSON is valid but for its bytes, and only its strings can have
 * either a backslash or bytes past ASCII.
 */
#include "pg/compat.h"

#include "lib/stringinfo.h"
#include "mb/pg_wchar.h"
#include "miscadmin.h"
#include "utils/memutils.h"

#include "json/escapes.h"
#include "json/scan.h"
#include "pg/charset.h"
#include "pg/json_encoding.h"
#include "pg/transcode.h"
#include "etl/rows/read/values.h"

#define UNICODE_ESCAPE_LENGTH 6

/* What to look for, beside bytes that are malformed. */
typedef struct Search
{
	int encoding;
	bool wants_escapes;
	bool wants_unassigned; /* such as 0x81 in WIN1252 */
} Search;

static Kind
kind_within(const ColumnType *type)
{
	while (type->kind == KIND_ARRAY)
		type = type->element;
	return type->kind;
}

/* As Unicode advises, the start of a UTF-8 character that was cut short counts as one. */
static size_t
length_of_malformed(Span rest, int encoding)
{
	unsigned char completed[] = {(unsigned char) rest.data[0], 0x80, 0x80, 0x80};
	size_t whole = min_size((size_t) pg_utf_mblen(completed), sizeof(completed));
	size_t length = 1;

	for (; encoding == PG_UTF8 && length < min_size(whole, rest.length); length++)
	{
		completed[length] = (unsigned char) rest.data[length];
		if (!pg_utf8_islegal(completed, (int) whole))
			break;
	}
	return length;
}

/* No two-byte character ends in a digit or a space, so keep such a second byte. */
static size_t
length_of_unassigned(Span character)
{
	return character.length == 2 && (unsigned char) character.data[1] < '@'
			   ? 1
			   : character.length;
}

static bool
is_in_unicode(Span characters, int encoding)
{
	MemoryContext scratch =
		AllocSetContextCreate(CurrentMemoryContext, "character", ALLOCSET_SMALL_SIZES);
	MemoryContext caller_context = MemoryContextSwitchTo(scratch);
	bool is_converted = transcode(characters, encoding, PG_UTF8, true) != NULL;

	MemoryContextSwitchTo(caller_context);
	MemoryContextDelete(scratch);
	return is_converted;
}

/* The first escape or character to replace.  Its length is 0 if there is none. */
static Span
find_invalid(Span json, const Search *search)
{
	const char *end = json.data + json.length;
	unsigned int steps = 0;

	for (const char *at = json.data; (at = skip_plain(at, end)) < end;
		 count_step(&steps))
	{
		Span rest = {at, (size_t) (end - at)};
		size_t length = 1;

		if (*at == '\\')
		{
			length = json_escape_length(rest);
			if (length == 0 && search->wants_escapes)
				return (Span){at, UNICODE_ESCAPE_LENGTH};
		}
		else if (IS_HIGHBIT_SET(*at))
		{
			length = valid_character_length(rest, search->encoding);
			if (length == 0)
				return (Span){at, length_of_malformed(rest, search->encoding)};
			if (search->wants_unassigned &&
				!is_in_unicode((Span){at, length}, search->encoding))
				return (Span){at, length_of_unassigned((Span){at, length})};
		}
		at += Max(length, 1);
	}
	return (Span){end, 0};
}

/*
 * Whether to look for characters that Unicode lacks.  Only a conversion refuses them,
 * and testing each one is slow, so the whole value is tested first.
 */
static bool
may_have_unassigned(JsonValue value, int encoding)
{
	if ((value.traits & JSON_HAS_NON_ASCII) == 0 || encoding == PG_UTF8 ||
		encoding == GetDatabaseEncoding() || GetDatabaseEncoding() == PG_SQL_ASCII ||
		!can_convert(encoding, PG_UTF8))
		return false;
	return valid_length(value.text, encoding) < value.text.length ||
		   !is_in_unicode(value.text, encoding);
}

/* U+FFFD in the file's encoding, or "?" if the database cannot hold it. */
static JsonValue
replacement_for(int encoding)
{
	if (charset_is_utf8() && (encoding == PG_UTF8 || encoding == PG_SQL_ASCII))
		return (JsonValue){span_of("\xEF\xBF\xBD"), JSON_HAS_NON_ASCII};
	if (GetDatabaseEncoding() == PG_UTF8)
		return (JsonValue){span_of("\\ufffd"), JSON_HAS_ESCAPES};
	return (JsonValue){span_of("?")};
}

uint64
replace_invalid(JsonValue *value, const ColumnType *type, int encoding)
{
	/* Escapes stay in json, which holds any, and in base64, which would fail anyway. */
	Search search = {encoding,
					 kind_within(type) != KIND_JSON && kind_within(type) != KIND_BYTES,
					 may_have_unassigned(*value, encoding)};
	JsonValue replacement = replacement_for(encoding);
	Span rest = value->text;
	StringInfoData result;
	uint64 count = 0;

	for (Span invalid; (invalid = find_invalid(rest, &search)).length > 0; count++)
	{
		size_t before = (size_t) (invalid.data - rest.data);

		if (count == 0)
			initStringInfo(&result);
		appendBinaryStringInfo(&result, rest.data, (int) before);
		appendStringInfoString(&result, replacement.text.data);
		rest = span_from(rest, before + invalid.length);
		CHECK_FOR_INTERRUPTS();
	}
	if (count > 0)
	{
		appendBinaryStringInfo(&result, rest.data, (int) rest.length);
		*value = (JsonValue){{result.data, (size_t) result.len},
							 value->traits | replacement.traits};
	}
	return count;
}

bool
has_curable_escape(Span json, const ColumnType *type, int encoding)
{
	Kind kind = kind_within(type);

	return (kind == KIND_TEXT || kind == KIND_SOURCE || kind == KIND_JSONB ||
			kind == KIND_ROW || kind == KIND_OTHER) &&
		   json.data != NULL &&
		   find_invalid(json, &(Search){encoding, .wants_escapes = true}).length > 0;
}
