/*
 * PEM armor.  The reader takes any line ending, indentation, a byte-order mark,
 * and files that were joined with no line break between them.
 */
#include "codec/pem.h"
#include "codec/blanks.h"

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

/* A line that is the start of a BEGIN.  Hyphens alone could be a rule in prose. */
static bool
is_cut_boundary(Span rest)
{
	size_t length = 0;

	while (length < min_size(rest.length, strlen(PEM_BEGIN)) &&
		   rest.data[length] == PEM_BEGIN[length])
		length++;
	return length > strlen(PEM_DASHES) && length < strlen(PEM_BEGIN) &&
		   (length == rest.length || is_whitespace(rest.data[length]));
}

static size_t
end_of_line(Span text, size_t at)
{
	for (unsigned int steps = 0;
		 at < text.length && text.data[at] != '\n' && text.data[at] != '\r'; at++)
		count_step(&steps);
	return at;
}

/* Between blocks a boundary must start its line, since prose may mention one. */
static size_t
skip_prose(Span text, size_t at)
{
	for (unsigned int steps = 0;; count_step(&steps))
	{
		at = skip_blanks(text, at);
		if (at == text.length || is_boundary(span_from(text, at)) ||
			is_cut_boundary(span_from(text, at)))
			return at;
		at = end_of_line(text, at);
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

PemStatus
pem_next_block(Span text, size_t *offset, PemBlock *block)
{
	size_t body_start;
	size_t body_end;
	size_t colon;
	Span end_label;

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
