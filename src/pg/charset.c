/*
 * The database's encoding.
 */
#include "pg/compat.h"

#include "mb/pg_wchar.h"

#include "pg/charset.h"
#include "pg/transcode.h"

bool
charset_is_utf8(void)
{
	return GetDatabaseEncoding() == PG_UTF8 || GetDatabaseEncoding() == PG_SQL_ASCII;
}

/* Of the invisible characters, single-byte encodings have only the no-break space. */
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
	if (encoding == PG_UTF8 && valid_length(character, PG_UTF8) == character.length)
		return psprintf("U+%04X", (unsigned int) utf8_to_unicode(bytes));
	if (!charset_is_utf8() && invisible_length(character) > 0)
		return pstrdup("U+00A0");

	/* Converting to learn its code point could itself fail. */
	return psprintf("byte 0x%02X", bytes[0]);
}

int
position_in(Span whole, size_t offset)
{
	Span string = span_between(whole, 0, offset);
	unsigned int steps = 0;
	size_t count = 0;

	for (size_t at = 0; at < string.length; count++, count_step(&steps))
		at += charset_first_character(span_from(string, at)).length;
	return (int) count + 1;
}

text *
charset_to_utf8(Span string)
{
	return transcode(string, GetDatabaseEncoding(), PG_UTF8, false);
}
