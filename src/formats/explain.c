/*
 * Finds the likely cause of a fault.  A hint never quotes the text.  It offers a way to
 * decode only text that looks encoded, and only if that way then reads it.
 */
#include "codec/repair.h"
#include "formats/data_uri.h"
#include "formats/explain.h"
#include "formats/looks.h"
#include "formats/pem.h"

typedef struct Diagnosis
{
	const char *cause;
	const char *hint;
	const Format *remedy; /* a format that may read the text; see proven_remedy() */
} Diagnosis;

#define CAUSE(cause) ((Diagnosis){cause, cause, NULL})
#define ADVISE(cause, advice) ((Diagnosis){cause, cause " " advice, NULL})
#define ADVISE_IF(works, cause, advice) ((works) ? ADVISE(cause, advice) : CAUSE(cause))
#define CURE_BY(cause, advice, id) ((Diagnosis){cause, cause " " advice, &formats[id]})
#define CURE(cause, id) CURE_BY(cause, "Decode it with format", id)

#define LOST_PLUS "A space in the text may be a \"+\" that was lost in a URL."
#define RESTORE_PLUS "If so, use replace(text, ' ', '+')."
#define DROP_SPACES "If it is only layout, use replace(text, ' ', '')."
#define CUT_FOR_DISPLAY "The text seems to have been cut short for display."
#define LOOKS_HEX "The text looks like hex or a number, so it may not be base64."
#define LOOKS_PLAIN "The text does not look encoded, so it may not be base64."

static const Diagnosis unknown = {NULL, NULL, NULL};

static bool
is_read_by(const Format *format, Span text)
{
	return codec_decode(format, text, NULL).fault == FAULT_NONE;
}

/* Whether the format reads the text once each "from" is "to": one character, or none. */
static bool
is_read_after_replacing(const Format *format, Span text, const char *from,
						const char *to, char *scratch)
{
	unsigned int steps = 0;
	size_t length = 0;

	for (size_t at = 0; at < text.length; count_step(&steps))
	{
		bool is_match =
			text.data[at] == *from && starts_with(span_from(text, at), from);

		if (!is_match || *to != '\0')
			scratch[length++] = *(is_match ? to : &text.data[at]);
		at += is_match ? strlen(from) : 1;
	}
	return is_read_by(format, (Span){scratch, length});
}

/* =?charset?B?...?= */
static bool
has_encoded_word(Span text)
{
	size_t opening = span_find(text, 0, '?');
	Span rest;

	if (opening == 0 || opening == text.length || text.data[opening - 1] != '=')
		return false;
	rest = span_from(text, span_find(text, opening + 1, '?'));
	return starts_with_any_case(rest, "?b?") || starts_with_any_case(rest, "?q?");
}

/* What follows the first such character from "start" on. */
static Span
after(Span text, size_t start, char c)
{
	return span_from(text, min_size(span_find(text, start, c) + 1, text.length));
}

/*
 * No format is offered, since one that takes such a prefix would decode it as data.
 * "Basic training" and "base64-encoded" have none.
 */
static Diagnosis
diagnose_prefix(const Format *format, Span text)
{
	Span rest;

	if (starts_with(text, "base64:type"))
		return ADVISE_IF(
			span_find(text, 7, ':') < text.length &&
				is_read_by(format, after(text, 7, ':')),
			"The text starts with MySQL's prefix, such as \"base64:type15:\".",
			"Take it off with split_part(text, ':', 3).");
	if (starts_with_any_case(text, "base64") && text.length > 6 &&
		is_one_of(text.data[6], "-:,") && looks_encoded(span_from(text, 7)))
		return ADVISE_IF(
			is_read_by(format, span_from(text, 7)),
			"The text starts with a prefix: the word \"base64\" and one more character.",
			"Take it off with substr(text, 8).");

	/* split_part() would stop at a second space. */
	rest = after(text, 0, ' ');
	if ((starts_with_any_case(text, "basic ") ||
		 starts_with_any_case(text, "bearer ")) &&
		looks_encoded(rest))
		return ADVISE_IF(span_find(rest, 0, ' ') == rest.length &&
							 is_read_by(format, rest),
						 "The text starts with the prefix of an Authorization header.",
						 "Take it off with split_part(text, ' ', 2).");
	return unknown;
}

static Diagnosis
diagnose_data_uri(const Format *format, Span uri)
{
	Span body = after(uri, 0, ',');
	DataUri parts;

	if (data_uri_parse(uri, &parts) != DATA_URI_OK)
		return unknown;
	if (!parts.is_base64 && looks_encoded(body) && is_read_by(format, body))
		return ADVISE(
			"The text is a data URI with no \";base64\", though its data could be base64.",
			"If it is, decode split_part(uri, ',', 2). If it is plain text, use fast_decode_data_uri().");
	if (looks_encoded(body) && is_read_by(&formats[FORMAT_AUTO], uri))
		return CURE_BY("The text is a data URI.",
					   "Decode it with fast_decode_data_uri(), or with format",
					   FORMAT_AUTO);
	return ADVISE_IF(!parts.is_base64 || is_read_by(&formats[FORMAT_WEB], parts.body),
					 "The text is a data URI.",
					 "Decode it with fast_decode_data_uri().");
}

/* The cause, where what stands around the base64 gives it away. */
static Diagnosis
diagnose_enclosure(const Format *format, Span text)
{
	Span start = span_from(text, skip_blanks(text, 0));

	if (has_encoded_word(text))
		return ADVISE(
			"The text has an RFC 2047 encoded word, as in a mail header.",
			"If it is marked ?B?, give its base64 and its charset to fast_decode_text().");
	if (starts_with(start, PEM_BEGIN OPENPGP_LABEL))
		return ADVISE("The text has OpenPGP armor.", USE_DEARMOR);
	if (starts_with(start, "-----BEGIN"))
		return ADVISE("The text has PEM armor.", "Decode it with fast_decode_pem().");
	if (starts_with(start, "<![CDATA["))
		return CAUSE("The text is inside XML's <![CDATA[ and ]]>.");
	return starts_with_any_case(start, "data:") ? diagnose_data_uri(format, start)
												: unknown;
}

/* Format "auto" undoes escapes only once.  "rest" starts at the fault. */
static Diagnosis
diagnose_escapes(Span text, Span rest, char *scratch)
{
	static const char *const escapes[][2] = {
		{"%25", "%"}, {"\\\\", "\\"}, {"&amp;", "&"}};

	for (size_t i = 0; i < countof(escapes); i++)
		if (starts_with(rest, escapes[i][0]))
			return ADVISE_IF(
				is_read_after_replacing(&formats[FORMAT_AUTO], text, escapes[i][0],
										escapes[i][1], scratch),
				"The text was escaped twice.",
				"Undo the escapes once, then decode it with format \"auto\".");
	return unknown;
}

static Diagnosis
diagnose_symbol(const Format *format, Span text, size_t offset, char *scratch)
{
	Span rest = span_from(text, offset);
	char c = rest.data[0];

	if (c == '-' || c == '_')
		return CURE("The text uses the URL-safe alphabet.", FORMAT_BASE64URL);
	if (c == '+' || c == '/')
		return CURE("The text uses the standard alphabet.", FORMAT_BASE64URL);
	if (is_whitespace(c))
		return CURE("This format allows no whitespace.", FORMAT_BASE64);
	if (c == '\f' || invisible_length(rest) > 0)
		return CURE("The text has an invisible character in it.", FORMAT_AUTO);
	if (format->filler != FILLER_REPAIRED && read_repaired_symbol(rest).length > 1)
		return CURE("The text has JSON, URL or XML escapes left in it.", FORMAT_AUTO);
	if (starts_with(rest, "\xE2\x80\xA6"))
		return CAUSE(CUT_FOR_DISPLAY);
	return diagnose_escapes(text, rest, scratch);
}

/* Three parts, or five if it is encrypted, of which the first is base64 of "{...". */
static bool
has_shape_of_jwt(Span text)
{
	size_t dots = 0;

	for (size_t at = 0; dots < 5 && (at = span_find(text, at, '.')) < text.length; at++)
		dots++;
	return (dots == 2 || dots == 4) &&
		   (starts_with(text, "ey") || starts_with(text, "ew"));
}

/* No format takes a dot, so any fault before it matters less. */
static Diagnosis
diagnose_dot(Span text, char *scratch)
{
	size_t dot = span_find(text, 0, '.');

	if (dot == text.length)
		return unknown;
	if (starts_with(span_from(text, dot), "..."))
		return CAUSE(CUT_FOR_DISPLAY);
	if (has_shape_of_jwt(text))
		return ADVISE_IF(
			is_read_by(&formats[FORMAT_BASE64URL],
					   span_between(text, dot + 1, span_find(text, dot + 1, '.'))),
			"The text looks like a whole JWT.",
			"Decode one part of it, such as split_part(token, '.', 2), with format \"base64url\".");
	return ADVISE_IF(
		is_read_after_replacing(&formats[FORMAT_BASE64URL], text, ".", "+", scratch),
		"The text has a \".\", so it may be in another alphabet.",
		"If so, look up that alphabet, and change it to the standard one with translate().");
}

static Diagnosis
diagnose_padding(const Format *format, Span text, size_t offset)
{
	unsigned int steps = 0;

	if (format->padding == PADDING_ABSENT)
		return CURE("This format allows no padding.", FORMAT_BASE64URL);
	for (; offset < text.length &&
		   (text.data[offset] == '=' || is_whitespace(text.data[offset]));
		 offset++)
		count_step(&steps);
	if (offset < text.length)
		return CAUSE(
			"Padding can only end a group. A field's name may be left in the text.");
	if (is_read_by(&formats[FORMAT_AUTO], text))
		return CURE("The text has too much padding.", FORMAT_AUTO);
	return CAUSE("Characters are missing before the padding.");
}

static Diagnosis
diagnose_fault(const Format *format, Span text, Decoded decoded, char *scratch)
{
	switch (decoded.fault)
	{
		case FAULT_PADDING:
			return diagnose_padding(format, text, decoded.offset);
		case FAULT_AFTER_PADDING:
			return is_read_by(&formats[FORMAT_AUTO], text)
					   ? CURE("The text is several encoded pieces joined together.",
							  FORMAT_AUTO)
					   : CAUSE(
							 "The text is damaged, or is joined from pieces that are not all rightly padded.");
		case FAULT_MISSING_PADDING:
			return CURE_BY("The text is missing padding, or is cut short.",
						   "If it is whole, decode it with format", FORMAT_BASE64URL);
		case FAULT_LONE_CHARACTER:
			return CAUSE(
				"The last group has a single character, so the text is cut short or has a stray character.");
		case FAULT_SPARE_BITS:
			return CURE(
				"The last character has spare bits set, which no encoder writes.",
				FORMAT_BASE64);
		case FAULT_SPACE:
		case FAULT_SYMBOL:
		case FAULT_NONE:
			break;
	}
	return diagnose_symbol(format, text, decoded.offset, scratch);
}

/* For text with spaces that format "auto" does not take for layout. */
static Diagnosis
diagnose_spaces(const Format *format, Span text, Decoded decoded, char *scratch)
{
	bool may_restore = is_read_after_replacing(format, text, " ", "+", scratch);

	/* Where a "+" for each would not mend the groups, another fault matters more. */
	if (decoded.fault != FAULT_SPACE && decoded.fault != FAULT_MISSING_PADDING &&
		!may_restore &&
		!is_read_after_replacing(&formats[FORMAT_BASE64], text, " ", "+", scratch))
		return unknown;
	if (decoded.fault != FAULT_SPACE ||
		!is_read_after_replacing(format, text, " ", "", scratch))
		return ADVISE_IF(may_restore, LOST_PLUS, RESTORE_PLUS);
	return may_restore ? ADVISE(LOST_PLUS, RESTORE_PLUS " " DROP_SPACES)
					   : ADVISE(LOST_PLUS, DROP_SPACES);
}

static Diagnosis
diagnose_hex(Span text)
{
	bool is_bytea = starts_with(text, "\\x");
	Span digits = hex_digits_of(span_from(text, is_bytea ? 2 : 0));
	bool is_whole = digits.length % 2 == 0;

	if (digits.length == 0)
		return unknown;
	if (is_bytea)
		return ADVISE_IF(
			is_whole, "The text looks like the hex form of bytea.",
			"Cast it to bytea, or if a bytea holds the base64, pass encode(value, 'escape').");
	if (digits.length < text.length)
		return ADVISE_IF(is_whole, "The text looks like hex.",
						 "Read it with decode(substr(text, 3), 'hex').");
	return ADVISE_IF(is_whole, LOOKS_HEX,
					 "If it is hex, read it with decode(text, 'hex').");
}

static Diagnosis
diagnose(const Format *format, Span text, Decoded decoded, char *scratch)
{
	size_t start;
	Span inner = strip_enclosure(text, &start);
	bool is_stripped = inner.length < text.length || start > 0;
	Span opening = span_from(text, skip_blanks(text, 0));
	Diagnosis found;

	inner = span_from(inner, skip_blanks(inner, start));
	inner.length = skip_blanks_backward(inner, inner.length);
	found = diagnose_prefix(format, inner);

	/* The SQL that takes a prefix off is right only if nothing comes before it. */
	if (inner.data != text.data)
		found.hint = found.cause;
	if (found.cause == NULL && !(is_stripped && format->filler == FILLER_REPAIRED))
		found = diagnose_enclosure(format, text);
	if (found.cause != NULL)
		return found;
	if (!looks_encoded(inner))
		return CAUSE(hex_digits_of(inner).length > 0 ? LOOKS_HEX : LOOKS_PLAIN);
	if (is_stripped && format->filler != FILLER_REPAIRED)
		return CURE_BY("The text is in quotes.",
					   "Use ->> in place of -> on JSON, or decode it with format",
					   FORMAT_AUTO);
	if (!is_stripped && (starts_with(opening, "\"") || starts_with(opening, "'") ||
						 starts_with(opening, "b'") || starts_with(opening, "b\"")))
		return CAUSE(
			"The text opens with a quote that is not closed at its end. It may be cut short.");
	found = diagnose_dot(inner, scratch);
	if (found.cause == NULL &&
		codec_decode(&formats[FORMAT_AUTO], text, NULL).fault == FAULT_SPACE)
		found = diagnose_spaces(format, text, decoded, scratch);
	return found.cause != NULL ? found : diagnose_fault(format, text, decoded, scratch);
}

/* The likely format if it reads the text, or else a more lenient one that does. */
static const Format *
proven_remedy(const Format *likely, Span text)
{
	const Format *candidates[] = {likely, &formats[FORMAT_BASE64URL],
								  &formats[FORMAT_AUTO]};

	for (size_t i = 0; likely != NULL && i < countof(candidates); i++)
		if (is_read_by(candidates[i], text))
			return candidates[i];
	return NULL;
}

/*
 * After the first padding, the built-in decode() checks only that each symbol is valid
 * and that the groups come out whole.  So it may pass the place where we stop, and
 * refuse the text for a later reason.  Then we give its message, and if that is about
 * a later symbol, move *decoded there.
 */
static Fault
complain_as_built_in(const Format *format, Span text, Decoded *decoded)
{
	unsigned int steps = 0;
	size_t symbols = 0;

	if (span_find(text, 0, '=') >= decoded->offset || decoded->fault == FAULT_SYMBOL)
		return decoded->fault;

	for (size_t offset = 0; offset < text.length; offset++)
	{
		char c = text.data[offset];

		if (c == '=' || sextet_of(format->reads, c) != NOT_A_SEXTET)
			symbols++;
		else if (!is_whitespace(c))
		{
			*decoded = fault_at(FAULT_SYMBOL, offset);
			return FAULT_SYMBOL;
		}
		count_step(&steps);
	}
	return padding_allows(format->padding, symbols, 0) ? decoded->fault
													   : FAULT_MISSING_PADDING;
}

Explanation
explain_fault(const Format *format, Span text, Decoded decoded, char *scratch)
{
	Fault complaint = format->after_padding == AFTER_PADDING_PADDED_GROUPS
						  ? complain_as_built_in(format, text, &decoded)
						  : decoded.fault;
	Diagnosis hex = diagnose_hex(text);
	Diagnosis found =
		hex.cause != NULL ? hex : diagnose(format, text, decoded, scratch);
	const Format *remedy = proven_remedy(found.remedy, text);

	if (found.remedy != NULL && remedy == NULL)
		found.hint = found.cause;
	return (Explanation){complaint,	 decoded.offset, found.cause,
						 found.hint, remedy,		 hex.cause != NULL};
}
