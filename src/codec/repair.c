/*
 * Escapes and enclosures, for format "auto".
 */
#include "codec/repair.h"

/* More than any writer uses, and few enough not to overflow. */
#define MAX_XML_DIGITS 7

/* What an escape stands for; a negative code point if it is not one. */
typedef struct Escape
{
	int32_t code_point;
	size_t length;
} Escape;

static const Escape no_escape = {-1, 0};

/* \/ \n \r \u003d */
static Escape
read_json_escape(Span text)
{
	switch (text.length > 1 ? text.data[1] : '\0')
	{
		case '/':
			return (Escape){'/', 2};
		case 'n':
			return (Escape){'\n', 2};
		case 'r':
			return (Escape){'\r', 2};
		case 'u':
			return (Escape){read_hex(span_from(text, 2), 4), 6};
		default:
			return no_escape;
	}
}

/* &#13; &#xD; */
static Escape
read_xml_escape(Span text)
{
	bool is_hex = starts_with_any_case(text, "&#x");
	int32_t base = is_hex ? 16 : 10;
	size_t start = is_hex ? 3 : 2;
	int32_t code_point = 0;

	if (!starts_with(text, "&#"))
		return no_escape;
	for (size_t i = start; i < text.length && i <= start + MAX_XML_DIGITS; i++)
	{
		int32_t digit = read_hex(span_from(text, i), 1);

		if (text.data[i] == ';')
			return (Escape){code_point, i + 1};
		if (digit < 0 || digit >= base || i == start + MAX_XML_DIGITS)
			break;
		code_point = code_point * base + digit;
	}
	return no_escape;
}

static bool
is_base64_or_line_break(int32_t c)
{
	return c > 0 && c < 0x80 &&
		   (sextet_of(&alphabet_either, (char) c) != NOT_A_SEXTET || c == '=' ||
			c == '\n' || c == '\r');
}

Symbol
read_repaired_symbol(Span text)
{
	Escape escape = no_escape;
	size_t invisible;

	if (text.data[0] == '\\')
		escape = read_json_escape(text);
	else if (text.data[0] == '%')
		escape = (Escape){read_hex(span_from(text, 1), 2), 3};
	else if (text.data[0] == '&')
		escape = read_xml_escape(text);
	if (is_base64_or_line_break(escape.code_point))
		return (Symbol){(char) escape.code_point, escape.length};

	invisible = invisible_length(text);
	return invisible > 0 ? (Symbol){'\t', invisible} : (Symbol){text.data[0], 1};
}

/* The length of the "data:...;base64," that text starts with, or 0. */
static size_t
data_uri_prefix_length(Span text)
{
	static const char marker[] = ";base64,";
	unsigned int steps = 0;
	size_t end;

	if (!starts_with_any_case(text, "data:"))
		return 0;
	end = span_find(text, 0, ',') + 1;
	if (end > text.length || end < strlen(marker) ||
		!starts_with_any_case(span_from(text, end - strlen(marker)), marker))
		return 0;

	/* Any other escape might stand for a comma, which would end it sooner. */
	text.length = end;
	for (size_t at = 0; (at = span_find(text, at, '\\')) < end; at++)
	{
		if (read_repaired_symbol(span_from(text, at)).length == 1)
			return 0;
		count_step(&steps);
	}
	return end;
}

Span
strip_enclosure(Span text, size_t *start)
{
	size_t first = skip_blanks(text, 0);
	size_t quote = first + starts_with(span_from(text, first), "b");
	size_t prefix;

	*start = 0;
	if (quote < text.length && is_one_of(text.data[quote], "\"'"))
	{
		size_t end = skip_blanks_backward(text, text.length);

		if (end < quote + 2 || text.data[end - 1] != text.data[quote])
			return text;
		text.length = end - 1;
		*start = quote + 1;
		first = skip_blanks(text, *start);
	}

	prefix = data_uri_prefix_length(span_from(text, first));
	if (prefix > 0)
		*start = first + prefix;
	return text;
}
