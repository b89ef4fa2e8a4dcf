/*
 * PEM armor.  The reader takes any line ending, indentation, a byte-order mark,
 * and files that were joined with no line break between them.  It skips the
 * prose that OpenSSL does, but not a block that is damaged.
 */
#include "codec/pem.h"
#include "codec/blanks.h"

#define LONGER_THAN_A_WORD 24

const Style pem_style = {&alphabet_standard, .line_length = 64, .padded = true};

static bool
is_label_character(char c)
{
	return c > ' ' && c <= '~' && c != '-';
}

/* A label is words, with one hyphen or one space between them. */
static size_t
label_length(Span text)
{
	unsigned int steps = 0;
	size_t length = 0;

	for (;; count_step(&steps))
	{
		size_t next = length;

		if (length > 0 && next < text.length && is_one_of(text.data[next], "- "))
			next++;
		if (next == text.length || !is_label_character(text.data[next]))
			return length;
		length = next + 1;
	}
}

bool
pem_label_is_valid(Span label)
{
	return label_length(label) == label.length;
}

/* Read the boundary at *offset, which starts with "opening". */
static bool
read_boundary(Span text, size_t *offset, const char *opening, Span *label)
{
	size_t start = *offset + strlen(opening);

	*offset = start + label_length(span_from(text, start));
	*label = span_between(text, start, *offset);
	if (!starts_with(span_from(text, *offset), PEM_DASHES))
		return false;
	*offset += strlen(PEM_DASHES);
	return true;
}

static bool
is_boundary(Span text)
{
	return starts_with(text, PEM_BEGIN) || starts_with(text, PEM_END);
}

static size_t
end_of_line(Span text, size_t at)
{
	for (unsigned int steps = 0;
		 at < text.length && text.data[at] != '\n' && text.data[at] != '\r'; at++)
		count_step(&steps);
	return at;
}

static size_t
skip_space(Span text, size_t at)
{
	for (unsigned int steps = 0;; at++, count_step(&steps))
	{
		at = skip_blanks(text, at);
		if (at == text.length || text.data[at] != '\v')
			return at;
	}
}

static size_t
skip_body(Span text, size_t at)
{
	for (unsigned int steps = 0;; at++, count_step(&steps))
	{
		at = span_find(text, at, '-');
		if (at == text.length || is_boundary(span_from(text, at)))
			return at;
	}
}

/* How many characters of the alphabet it starts with, up to LONGER_THAN_A_WORD. */
static size_t
word_length(Span text)
{
	size_t length = 0;

	while (length < min_size(text.length, LONGER_THAN_A_WORD) &&
		   sextet_of(&alphabet_standard, text.data[length]) != NOT_A_SEXTET)
		length++;
	return length;
}

/* A long run of base64, or one with padding: no word of prose is like that. */
static bool
is_surely_body(Span text)
{
	size_t length = word_length(text);
	Span rest = span_from(text, length);
	const char *padding = length % 4 == 2 ? "==" : "=";

	if (length == LONGER_THAN_A_WORD)
		return true;
	return length % 4 >= 2 && starts_with(rest, padding) &&
		   word_length(span_from(rest, strlen(padding))) == 0;
}

/* The text ends within "-----BEGIN ".  Hyphens alone could be a rule in prose. */
static bool
is_cut_boundary(Span rest)
{
	size_t length = 0;

	while (length < min_size(rest.length, strlen(PEM_BEGIN)) &&
		   rest.data[length] == PEM_BEGIN[length])
		length++;
	return length > strlen(PEM_DASHES) && length < strlen(PEM_BEGIN) &&
		   skip_space(rest, length) == rest.length;
}

/*
 * For a line that starts with "-----BEGIN ".  One that is malformed, or goes on
 * after its label, is prose unless there are signs of a block.
 */
static bool
opens_block(Span rest)
{
	size_t at = 0;
	Span label;
	bool is_well_formed = read_boundary(rest, &at, PEM_BEGIN, &label);
	size_t line_end;

	if (is_well_formed && starts_with(span_from(rest, skip_body(rest, at)), PEM_END))
		return true;
	line_end = end_of_line(rest, at);
	at = skip_space(rest, is_well_formed ? at : line_end);
	return line_end == rest.length || (is_well_formed && at > line_end) ||
		   is_surely_body(span_from(rest, at));
}

/*
 * Between blocks a boundary must start its line, since prose may mention one.
 * An END is prose too, unless it ends a body, whose BEGIN must then be damaged.
 */
static size_t
skip_prose(Span text, size_t at)
{
	bool is_in_body = false;

	for (unsigned int steps = 0;; count_step(&steps))
	{
		Span rest;

		at = skip_space(text, at);
		rest = span_from(text, at);
		if (rest.length == 0 || is_cut_boundary(rest) ||
			(starts_with(rest, PEM_BEGIN) && opens_block(rest)) ||
			(starts_with(rest, PEM_END) && is_in_body))
			return at;

		rest.length = end_of_line(rest, 0);
		is_in_body = is_surely_body(rest) ||
					 (is_in_body && skip_space(rest, word_length(rest)) == rest.length);
		at += rest.length;
	}
}

void
pem_plain_whitespace(Span body, char *dst)
{
	unsigned int steps = 0;

	for (size_t at = 0; at < body.length; at++, count_step(&steps))
		dst[at] = (char) (is_one_of(body.data[at], "\v\f") ? '\t' : body.data[at]);
}

PemStatus
pem_next_block(Span text, size_t *offset, PemBlock *block)
{
	size_t body_start;
	size_t body_end;
	size_t colon;
	Span end_label;

	block->label = span_of("");
	*offset = skip_prose(text, *offset);
	if (*offset == text.length)
		return PEM_NO_MORE;
	if (starts_with(span_from(text, *offset), PEM_END))
		return PEM_NO_BEGIN;
	if (is_cut_boundary(span_from(text, *offset)))
		return PEM_NO_END;
	if (!read_boundary(text, offset, PEM_BEGIN, &block->label))
		return PEM_BAD_BOUNDARY;

	body_start = *offset;
	*offset = body_end = skip_body(text, body_start);
	if (!starts_with(span_from(text, body_end), PEM_END))
		return PEM_NO_END;
	if (!read_boundary(text, offset, PEM_END, &end_label))
		return PEM_BAD_BOUNDARY;
	if (end_label.length != block->label.length ||
		memcmp(end_label.data, block->label.data, end_label.length) != 0)
	{
		*offset = body_end;
		return PEM_MISMATCH;
	}

	block->body = span_between(text, body_start, body_end);
	colon = span_find(block->body, 0, ':');
	if (colon < block->body.length)
	{
		*offset = body_start + colon;
		return PEM_HEADERS;
	}
	return PEM_BLOCK;
}
