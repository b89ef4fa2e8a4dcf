/*
 * Checking and converting text, a slice at a time.
 */
#include "pg/compat.h"

#include "catalog/namespace.h"
#include "lib/stringinfo.h"
#include "mb/pg_wchar.h"
#include "miscadmin.h"

#include "base/host.h"
#include "base/utf16.h"
#include "pg/fetch.h"
#include "pg/transcode.h"

const char *
encoding_name(int encoding)
{
	if (is_utf16(encoding))
		return encoding == ENCODING_UTF16LE ? "UTF16LE" : "UTF16BE";
	return encoding == PG_UTF8 ? "UTF-8" : pg_encoding_to_char(encoding);
}

#if PG_VERSION_NUM < 140000
#define pg_encoding_verifymbchar pg_encoding_verifymb

/* Early minor releases of 13 lack this.  With ours, one library loads on all. */
#define pg_encoding_verifymbstr verify_each_character

static int
verify_each_character(int encoding, const char *bytes, int length)
{
	int at = 0;

	while (at < length && bytes[at] != '\0')
	{
		int character = pg_encoding_verifymb(encoding, bytes + at, length - at);

		if (character < 0)
			break;
		at += character;
	}
	return at;
}
#endif

size_t
valid_character_length(Span bytes, int encoding)
{
	int length = pg_encoding_verifymbchar(encoding, bytes.data, (int) bytes.length);

	/* In GBK, BIG5 and UHC the server would take JSON's closing quote for a second byte. */
	if (length == 2 && (bytes.data[1] == '"' || (unsigned char) bytes.data[1] < ' '))
		return 0;
	return (size_t) Max(length, 0);
}

size_t
valid_length(Span bytes, int encoding)
{
	size_t at = 0;
	size_t valid;

	/* A character that a slice cuts in two starts the next slice. */
	do
	{
		Span slice = span_between(bytes, at, min_size(at + SLICE_LENGTH, bytes.length));

		CHECK_FOR_INTERRUPTS();
		if (is_utf16(encoding))
			valid = utf16_valid_length(slice, encoding == ENCODING_UTF16BE);
		else
			valid = (size_t) pg_encoding_verifymbstr(encoding, slice.data,
													 (int) slice.length);
		at += valid;
	} while (valid > 0 && at < bytes.length);
	return at;
}

static void
append_by_utf16(StringInfo result, Span rest, int from, int to)
{
	while (rest.length > 0)
	{
		Span slice = span_between(rest, 0, min_size(rest.length, SLICE_LENGTH));
		Progress done;
		char *dst;

		enlargeStringInfo(result, (int) (2 * slice.length));
		dst = result->data + result->len;
		done = is_utf16(from) ? utf16_to_utf8(slice, from == ENCODING_UTF16BE, dst)
							  : utf16_from_utf8(slice, to == ENCODING_UTF16BE, dst);
		if (done.read == 0)
			elog(ERROR, "invalid %s was not refused", encoding_name(from));
		result->len += (int) done.written;
		rest = span_from(rest, done.read);
		CHECK_FOR_INTERRUPTS();
	}
}

/* One of the server's conversion functions, and room for what it writes. */
typedef struct Conversion
{
	FmgrInfo function;
	int from;
	int to;
	bool null_if_lacking;
	char *output;
} Conversion;

#if PG_VERSION_NUM >= 140000
static bool
convert_slice(Conversion *c, Span slice)
{
	Datum read = FunctionCall6(
		&c->function, Int32GetDatum(c->from), Int32GetDatum(c->to),
		CStringGetDatum(slice.data), CStringGetDatum(c->output),
		Int32GetDatum((int32) slice.length), BoolGetDatum(c->null_if_lacking));

	return (size_t) DatumGetInt32(read) == slice.length;
}
#else
/*
 * In 13 a conversion fails only by an error.  It holds no resource, so that can be
 * caught without a subtransaction.
 */
static bool
convert_slice(Conversion *c, Span slice)
{
	MemoryContext context = CurrentMemoryContext;
	volatile bool is_converted = true;

	PG_TRY();
	{
		FunctionCall5(&c->function, Int32GetDatum(c->from), Int32GetDatum(c->to),
					  CStringGetDatum(slice.data), CStringGetDatum(c->output),
					  Int32GetDatum((int32) slice.length));
	}
	PG_CATCH();
	{
		if (!c->null_if_lacking ||
			ERRCODE_TO_CATEGORY(geterrcode()) != ERRCODE_DATA_EXCEPTION)
			PG_RE_THROW();
		MemoryContextSwitchTo(context);
		FlushErrorState();
		is_converted = false;
	}
	PG_END_TRY();
	return is_converted;
}
#endif

static bool
append_by_server(StringInfo result, Span rest, int from, int to, bool null_if_lacking)
{
	Conversion conversion = {
		.from = from, .to = to, .null_if_lacking = null_if_lacking};
	Oid function = FindDefaultConversionProc(from, to);

	/* These two encodings join pairs of code points, which a slice must not split. */
	size_t longest = to == PG_EUC_JIS_2004 || to == PG_SHIFT_JIS_2004
						 ? rest.length
						 : min_size(rest.length, SLICE_LENGTH);

	if (!OidIsValid(function))
		ereport(ERROR, (errcode(ERRCODE_UNDEFINED_FUNCTION),
						errmsg("there is no conversion from %s to %s",
							   encoding_name(from), encoding_name(to))));
	fmgr_info(function, &conversion.function);
	conversion.output = allocate_chunk(longest * MAX_CONVERSION_GROWTH + 1);

	while (rest.length > 0)
	{
		size_t length = (size_t) pg_encoding_mbcliplen(
			from, rest.data, (int) rest.length, (int) longest);

		if (length == 0)
			report_invalid_encoding(from, rest.data, (int) rest.length);
		if (!convert_slice(&conversion, span_between(rest, 0, length)))
			break;
		appendStringInfoString(result, conversion.output);
		rest = span_from(rest, length);
		CHECK_FOR_INTERRUPTS();
	}
	pfree(conversion.output);
	return rest.length == 0;
}

text *
transcode(Span bytes, int from, int to, bool null_if_lacking)
{
	/* Most texts are short, such as JSON's keys, and initStringInfo() takes 1 KB. */
	int room = (int) min_size(2 * bytes.length + 16, 1024);
	StringInfoData result = {.data = palloc(room), .maxlen = room};

	appendStringInfoSpaces(&result, VARHDRSZ);
	if (is_utf16(from) || is_utf16(to))
		append_by_utf16(&result, bytes, from, to);
	else if (bytes.length > 0 &&
			 !append_by_server(&result, bytes, from, to, null_if_lacking))
		return NULL;
	SET_VARSIZE(result.data, result.len);
	return (text *) result.data;
}
