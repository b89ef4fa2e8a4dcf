/*
 * Finds an encoding by its label: a name of the WHATWG Encoding Standard that the server
 * does not know, or Microsoft's for one of three code pages.  A label refuses each code
 * that the server's table and the standard read as different characters.
 */
#include "pg/compat.h"

#include "mb/pg_wchar.h"

#include "base/host.h"
#include "pg/labels.h"

/* A code is a character's bytes, as a big-endian number.  A list ends with zero. */
typedef struct CodeRange
{
	uint32 first;
	uint32 last;
} CodeRange;

static const CodeRange past_ascii[] = {{0x80, PG_UINT32_MAX}, {0}};

/* Codes that the server and WHATWG read differently. */
static const CodeRange c1_controls[] = {{0x80, 0x9F}, {0}};
static const CodeRange short_u[] = {{0xAE, 0xAE}, {0xBE, 0xBE}, {0}};
static const CodeRange broken_bar[] = {{0x8FA2C3, 0x8FA2C3}, {0}};
static const CodeRange big5_variants[] = {{0xA145, 0xA145}, {0xA14E, 0xA14E},
										  {0xA15A, 0xA15A}, {0xA1C2, 0xA1C3},
										  {0xA1C5, 0xA1C5}, {0xA1E3, 0xA1E3},
										  {0xA1F2, 0xA1F3}, {0xA1FE, 0xA242},
										  {0xA244, 0xA244}, {0xA246, 0xA247},
										  {0xA2CC, 0xA2CC}, {0xA2CE, 0xA2CE},
										  {0xC6A1, 0xC7FC}, {0}};

/* In lower case, with no punctuation, and with a space on either side of each. */
static const struct
{
	int encoding;
	const char *labels;
	const CodeRange *refused;
} known[] = {
	{PG_SQL_ASCII, " usascii ascii ansix341968 ", past_ascii},
	{PG_UTF8, " unicode11utf8 unicode20utf8 xunicode20utf8 ", NULL},
	{ENCODING_UTF16LE, " utf16le unicodefeff ", NULL},
	{ENCODING_UTF16BE, " utf16be unicodefffe ", NULL},
	{ENCODING_UTF16_WITH_MARK, " utf16 ", NULL},
	{ENCODING_UCS2, " ucs2 iso10646ucs2 csunicode ", NULL},
	{PG_WIN1250, " cp1250 xcp1250 ", NULL},
	{PG_WIN1251, " cp1251 xcp1251 ", NULL},
	{PG_WIN1252, " cp1252 xcp1252 ", NULL},
	{PG_WIN1253, " cp1253 xcp1253 ", NULL},
	{PG_WIN1254, " cp1254 xcp1254 ", NULL},
	{PG_WIN1255, " cp1255 xcp1255 ", NULL},
	{PG_WIN1256, " cp1256 xcp1256 ", NULL},
	{PG_WIN1257, " cp1257 xcp1257 ", NULL},
	{PG_WIN1258, " cp1258 xcp1258 ", NULL},
	{PG_WIN866, " cp866 866 ibm866 csibm866 ", NULL},
	{PG_WIN874, " tis620 iso885911 dos874 ", NULL},
	{PG_KOI8R, " koi cskoi8r ", NULL},
	{PG_KOI8U, " koi8ru ", short_u},
	{PG_LATIN1, " l1 csisolatin1 isoir100 iso885911987 cp819 ibm819 ", c1_controls},
	{PG_LATIN2, " l2 csisolatin2 isoir101 iso885921987 ", NULL},
	{PG_LATIN3, " l3 csisolatin3 isoir109 iso885931988 ", NULL},
	{PG_LATIN4, " l4 csisolatin4 isoir110 iso885941988 ", NULL},
	{PG_LATIN5, " l5 csisolatin5 isoir148 iso885991989 ", c1_controls},
	{PG_LATIN6, " l6 csisolatin6 isoir157 ", NULL},
	{PG_LATIN9, " l9 csisolatin9 ", NULL},
	{PG_ISO_8859_5, " cyrillic csisolatincyrillic isoir144 iso885951988 ", NULL},
	{PG_ISO_8859_6, " arabic csisolatinarabic isoir127 iso885961987 ecma114 ", NULL},
	{PG_ISO_8859_6, " asmo708 iso88596e iso88596i csiso88596e csiso88596i ", NULL},
	{PG_ISO_8859_7, " greek csisolatingreek isoir126 iso885971987 ecma118 ", NULL},
	{PG_ISO_8859_7, " greek8 elot928 suneugreek ", NULL},
	{PG_ISO_8859_8, " hebrew csisolatinhebrew isoir138 iso885981988 visual ", NULL},
	{PG_ISO_8859_8, " logical iso88598e iso88598i csiso88598e csiso88598i ", NULL},
	{PG_GBK, " cp936 gb2312 gb231280 csgb2312 csiso58gb231280 isoir58 ", NULL},
	{PG_GBK, " chinese xgbk ", NULL},
	{PG_BIG5, " big5hkscs cnbig5 csbig5 xxbig5 ", big5_variants},
	{PG_EUC_JP, " xeucjp cseucpkdfmtjapanese ", broken_bar},
	{PG_SJIS, " cp932 ms932 windows31j csshiftjis xsjis ", NULL},
	{PG_UHC, " cp949 ksc5601 ksc56011987 ksc56011989 csksc56011987 isoir149 ", NULL},
	{PG_UHC, " korean cseuckr ", NULL},
	{ENCODING_UNSUPPORTED,
	 " iso2022jp csiso2022jp iso2022kr csiso2022kr iso2022cn iso2022cnext hzgb2312"
	 " macintosh mac csmacintosh xmacroman xmaccyrillic xmacukrainian"
	 " replacement xuserdefined ",
	 NULL},
};

Charset
charset_by_name(Span name)
{
	char label[NAMEDATALEN + 2] = " ";
	size_t length = 1;
	int encoding;

	if (name.length >= NAMEDATALEN)
		return (Charset){name, NO_ENCODING, NULL};
	for (size_t i = 0; i < name.length; i++)
		if (is_alphanumeric(name.data[i]))
			label[length++] = ascii_lower(name.data[i]);
	encoding = pg_char_to_encoding(label + 1);

	label[length] = ' ';
	for (size_t i = 0; encoding == NO_ENCODING && i < countof(known); i++)
		if (strstr(known[i].labels, label) != NULL)
			return (Charset){name, known[i].encoding, known[i].refused};
	return (Charset){name, encoding, NULL};
}

size_t
accepted_length(Span bytes, Charset charset)
{
	unsigned int steps = 0;

	for (size_t at = 0; charset.refused != NULL && at < bytes.length;
		 count_step(&steps))
	{
		size_t start = at;
		uint32 code = (uint8) bytes.data[at++];

		if (!IS_HIGHBIT_SET(code))
			continue;
		for (int rest = pg_encoding_mblen(charset.encoding, bytes.data + start) - 1;
			 rest > 0 && at < bytes.length; rest--)
			code = code << 8 | (uint8) bytes.data[at++];
		for (const CodeRange *range = charset.refused; range->first != 0; range++)
			if (code >= range->first && code <= range->last)
				return start;
	}
	return bytes.length;
}
