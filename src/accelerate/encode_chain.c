/*
 * Chains that start with encode().  Each later step changes or drops single characters, so
 * all of them together come to one table: what each character of base64 becomes.
 */
#include "pg/compat.h"

#include "accelerate/chain.h"
#include "json/scan.h"

/* translate() and regexp_replace() allocate up to four bytes for each character. */
#define MAX_TO_WIDEN (MAX_TO_ENCODE / 4)

/* All that encode() can write: its alphabet, and then these two. */
#define PADDING 64
#define LINE_FEED 65
#define SYMBOL_COUNT 66

#define DROPPED '\0'

struct Encoding
{
	char becomes[SYMBOL_COUNT];
	Style style; /* of encode(), less any padding and line feeds that are dropped */
	size_t longest;
	bool is_json;
	bool needs_second_pass;
	bool needs_escapes; /* other than those of line feeds */
};

static bool
is_exactly(Span text, const char *string)
{
	return text.length == strlen(string) && starts_with(text, string);
}

static bool
is_ascii(Span text)
{
	for (size_t i = 0; i < text.length; i++)
		if (IS_HIGHBIT_SET(text.data[i]) || text.data[i] == DROPPED)
			return false;
	return true;
}

static void
apply_translate(char *becomes, Span from, Span to)
{
	char table[128];

	for (size_t c = 0; c < sizeof(table); c++)
		table[c] = (char) c;

	/* Backwards, since a character that is repeated counts where it is first. */
	for (size_t i = from.length; i-- > 0;)
		table[(uint8) from.data[i]] = (char) (i < to.length ? to.data[i] : DROPPED);
	for (int i = 0; i < SYMBOL_COUNT; i++)
		becomes[i] = table[(uint8) becomes[i]];
}

/* Whether the pattern matches line feeds, and otherwise only blanks and control characters. */
static bool
finds_line_feeds(Span pattern)
{
	static const char *const patterns[] = {"\n",	   "\\n",	  "\\s",
										   "\r?\n",	   "\\r?\\n", "[\r\n]",
										   "[\\r\\n]", "[\n\r]",  "[\\n\\r]"};

	if (pattern.length > 0 && pattern.data[pattern.length - 1] == '+')
		pattern.length--;
	for (size_t i = 0; i < countof(patterns); i++)
		if (is_exactly(pattern, patterns[i]))
			return true;
	return false;
}

static bool
apply_regexp_replace(char *becomes, const Span *options)
{
	if (!finds_line_feeds(options[0]) || options[1].length > 0 ||
		!is_exactly(options[2], "g"))
		return false;
	for (int i = 0; i < SYMBOL_COUNT; i++)
		if (becomes[i] == '\n')
			becomes[i] = DROPPED;
		else if (becomes[i] != DROPPED && becomes[i] <= ' ')
			return false;
	return true;
}

/* Only padding is always at the very end, so only it can be trimmed by a table. */
static bool
apply_rtrim(char *becomes, Span trimmed)
{
	char untrimmed[SYMBOL_COUNT];

	memcpy(untrimmed, becomes, SYMBOL_COUNT);
	apply_translate(becomes, trimmed, span_of(""));
	untrimmed[PADDING] = becomes[PADDING];
	return memcmp(untrimmed, becomes, SYMBOL_COUNT) == 0;
}

/* Returns false if no table does what the step does. */
static bool
apply_step(Encoding *encoding, const Step *step)
{
	Oid function = step->built_in->function;
	Span options[MAX_OPTIONS] = {0};

	for (int i = 0; i < step->built_in->option_count; i++)
	{
		options[i] = text_option(step, i);
		if (options[i].data == NULL || !is_ascii(options[i]))
			return false;
	}
	if (function == F_TRANSLATE || function == F_REGEXP_REPLACE_TEXT_TEXT_TEXT_TEXT)
		encoding->longest = MAX_TO_WIDEN;

	switch (function)
	{
		case F_REPLACE:
			apply_translate(encoding->becomes, options[0], options[1]);
			return options[0].length <= 1 && options[1].length <= 1;
		case F_TRANSLATE:
			apply_translate(encoding->becomes, options[0], options[1]);
			return true;
		case F_REGEXP_REPLACE_TEXT_TEXT_TEXT_TEXT:
			return apply_regexp_replace(encoding->becomes, options);
		case F_RTRIM_TEXT_TEXT:
			return apply_rtrim(encoding->becomes, options[0]);
		case F_TO_JSON:
			encoding->is_json = true;
			return true;
		default:
			return false;
	}
}

/* The kernels can leave out line feeds and padding, and write any two characters for "+/". */
static void
choose_method(Encoding *encoding)
{
	const char *becomes = encoding->becomes;

	encoding->style.padded &= becomes[PADDING] != DROPPED;
	if (becomes[LINE_FEED] == DROPPED)
		encoding->style.line_length = 0;
	encoding->needs_second_pass =
		memcmp(becomes, alphabet_standard.characters, 62) != 0 ||
		becomes[62] == DROPPED || becomes[63] == DROPPED ||
		(encoding->style.line_length > 0 && becomes[LINE_FEED] != '\n');
	encoding->needs_escapes = !is_plain(becomes[62]) || !is_plain(becomes[63]) ||
							  (encoding->style.padded && !is_plain(becomes[PADDING]));
}

Encoding *
prepare_encoding(const Chain *chain)
{
	const Format *format = format_of(&chain->steps[0]);
	Encoding *encoding;

	if (format == NULL)
		return NULL;
	encoding = palloc(sizeof(Encoding));
	*encoding = (Encoding){.style = format->writes, .longest = MAX_TO_ENCODE};
	memcpy(encoding->becomes, format->writes.alphabet->characters, 64);
	encoding->becomes[PADDING] = '=';
	encoding->becomes[LINE_FEED] = '\n';

	for (int i = 1; i < chain->length; i++)
		if (!apply_step(encoding, &chain->steps[i]))
			return NULL;
	choose_method(encoding);
	return encoding;
}

static text *
encode_in_two_passes(const Encoding *encoding, Datum value)
{
	text *result = encode_to_text(value, &encoding->style);
	char *out = VARDATA(result);
	char table[128];

	for (int i = 0; i < 64; i++)
		table[(uint8) encoding->style.alphabet->characters[i]] = encoding->becomes[i];
	table['='] = encoding->becomes[PADDING];
	table['\n'] = encoding->becomes[LINE_FEED];

	for (Span rest = span_of_text(result); rest.length > 0;)
	{
		size_t count = min_size(rest.length, SLICE_LENGTH);

		for (size_t i = 0; i < count; i++)
		{
			char c = table[(uint8) rest.data[i]];

			*out = c;
			out += c != DROPPED;
		}
		rest = span_from(rest, count);
		codec_host.check_for_interrupts();
	}
	SET_VARSIZE(result, out - (char *) result);
	return result;
}

static text *
encode_in_one_pass(const Encoding *encoding, Datum value, size_t size, bool as_json)
{
	Style style = encoding->style;
	text *result;

	style.alphabet = alphabet_ending_in(encoding->becomes[62], encoding->becomes[63]);
	result = as_json ? encode_to_json(value, &style) : encode_to_text(value, &style);
	if (style.padded && encoding->becomes[PADDING] != '=')
	{
		size_t pads = (3 - size % 3) % 3;

		memset((char *) result + VARSIZE(result) - as_json - pads,
			   encoding->becomes[PADDING], pads);
	}
	return result;
}

text *
attempt_encoding(const Encoding *encoding, Datum value)
{
	size_t size = size_of_value(value);
	text *result;

	if (size > encoding->longest)
		return NULL;
	if (encoding->needs_second_pass)
		result = encode_in_two_passes(encoding, value);
	else if (encoding->is_json && !encoding->needs_escapes)
		return encode_in_one_pass(encoding, value, size, true);
	else
		result = encode_in_one_pass(encoding, value, size, false);
	return encoding->is_json ? DatumGetTextP(DirectFunctionCall1(
								   text_to_json, PointerGetDatum(result)))
							 : result;
}
