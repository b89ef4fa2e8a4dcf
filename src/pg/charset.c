/*
 * The database's encoding.  The server's own routines never check for
 * interrupts, so long strings go through them a slice at a time.
 */
#include "pg/compat.h"

#include "lib/stringinfo.h"
#include "mb/pg_wchar.h"
#include "miscadmin.h"

#include "pg/charset.h"

bool
charset_is_utf8(void)
{
	return GetDatabaseEncoding() == PG_UTF8 || GetDatabaseEncoding() == PG_SQL_ASCII;
}

/* Of them all, the single-byte encodings have only the no-break space. */
const char *const *
charset_invisible_characters(void)
{
	static const char *const in_koi8[] = {"\x9A", NULL};
	static const char *const in_win866[] = {"\xFF", NULL};
	static const char *const in_others[] = {"\xA0", NULL};
	static const char *const none[] = {NULL};
	int encoding = GetDatabaseEncoding();

	if (charset_is_utf8())
		return invisible_in_utf8;
	if (encoding == PG_KOI8R || encoding == PG_KOI8U)
		return in_koi8;
	if (encoding == PG_WIN866)
		return in_win866;
	return pg_encoding_max_length(encoding) == 1 ? in_others : none;
}

size_t
charset_write_character(uint32_t code_point, char *dst)
{
	unsigned char bytes[MAX_UNICODE_EQUIVALENT_STRING + 1] = {0};
	size_t length;

	if (charset_is_utf8())
		unicode_to_utf8(code_point, bytes);
	else
		pg_unicode_to_server(code_point, bytes);

	length = strlen((char *) bytes);
	if (length > MAX_CHARACTER_LENGTH)
		elog(ERROR, "code point %u is too long in the database's encoding", code_point);
	memcpy(dst, bytes, length);
	return length;
}

size_t
charset_write_stand_in(uint32_t code_point, char *dst)
{
	unsigned char utf8[MAX_CHARACTER_LENGTH + 1] = {0};

	if (charset_is_utf8())
		return charset_write_character(code_point, dst);

	unicode_to_utf8(code_point, utf8);
	for (const char *const *each = invisible_in_utf8; *each != NULL; each++)
	{
		if (strcmp(*each, (char *) utf8) == 0)
		{
			*dst = '\t';
			return 1;
		}
	}
	return 0;
}

Span
charset_first_character(Span string)
{
	size_t length = 1;

	if (IS_HIGHBIT_SET(string.data[0]))
		length = (size_t) pg_encoding_mblen(GetDatabaseEncoding(), string.data);
	return span_between(string, 0, min_size(length, string.length));
}

char *
charset_name_character(Span character)
{
	const unsigned char *bytes = (const unsigned char *) character.data;
	int encoding = GetDatabaseEncoding();

	if (bytes[0] > ' ' && bytes[0] <= '~')
		return NULL;
	if (!IS_HIGHBIT_SET(bytes[0]) || encoding == PG_LATIN1)
		return psprintf("U+%04X", bytes[0]);
	if (encoding == PG_UTF8 && valid_utf8_length(character) == character.length)
		return psprintf("U+%04X", (unsigned int) utf8_to_unicode(bytes));
	if (!charset_is_utf8() && invisible_length(character) > 0)
		return pstrdup("U+00A0");

	/* Converting to learn its code point could itself fail. */
	return psprintf("byte 0x%02X", bytes[0]);
}

size_t
charset_count_characters(Span string)
{
	unsigned int steps = 0;
	size_t count = 0;

	for (size_t at = 0; at < string.length; count++, count_step(&steps))
		at += charset_first_character(span_from(string, at)).length;
	return count;
}

static size_t
valid_length_of_slice(Span slice)
{
#if PG_VERSION_NUM >= 140000
	return (size_t) pg_encoding_verifymbstr(PG_UTF8, slice.data, (int) slice.length);
#else
	size_t at = 0;

	while (at < slice.length && slice.data[at] != '\0')
	{
		int length =
			pg_encoding_verifymb(PG_UTF8, slice.data + at, (int) (slice.length - at));

		if (length < 0)
			break;
		at += (size_t) length;
	}
	return at;
#endif
}

size_t
valid_utf8_length(Span bytes)
{
	size_t at = 0;
	size_t valid;

	/* A character that a slice cuts in two starts the next slice. */
	do
	{
		CHECK_FOR_INTERRUPTS();
		valid = valid_length_of_slice(
			span_between(bytes, at, min_size(at + SLICE_LENGTH, bytes.length)));
		at += valid;
	} while (valid > 0 && at < bytes.length);
	return at;
}

static text *
convert(Span rest, int from, int to)
{
	StringInfoData result;

	initStringInfo(&result);
	appendStringInfoSpaces(&result, VARHDRSZ);
	while (rest.length > 0)
	{
		int length = (int) rest.length;
		char *converted;

		/* EUC_JIS_2004 joins pairs of code points, which a cut could part. */
		if (to != PG_EUC_JIS_2004)
			length = pg_encoding_mbcliplen(from, rest.data, length, (int) SLICE_LENGTH);
		if (length == 0)
			report_invalid_encoding(from, rest.data, (int) rest.length);

		converted = (char *) pg_do_encoding_conversion((unsigned char *) rest.data,
													   length, from, to);
		appendStringInfoString(&result, converted);
		pfree(converted);
		rest = span_from(rest, (size_t) length);
		CHECK_FOR_INTERRUPTS();
	}
	SET_VARSIZE(result.data, result.len);
	return (text *) result.data;
}

text *
charset_to_utf8(Span string)
{
	return convert(string, GetDatabaseEncoding(), PG_UTF8);
}

text *
charset_from_utf8(Span utf8)
{
	return convert(utf8, PG_UTF8, GetDatabaseEncoding());
}
