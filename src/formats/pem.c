/*
 * PEM armor.  The reader takes any line ending, indentation, a byte-order mark,
 * and files that were joined with no line break between them.  A line that
 * starts like a boundary is taken for one unless it is clearly prose: to lose a
 * damaged block in silence is worse than to refuse a text.
 *
 * - "-----BEGIN of notes" is prose: two or more words in lower case follow BEGIN, and
 *   the next line is not base64.
 * - "-----END OF MESSAGE-----" is prose: it reads "END OF", or comes after other text.
 *   The text since the last block must not end in base64.  Nor may it have BEGIN or
 *   five hyphens, except in lines that these two rules skip.
 *
 * So a damaged block goes unnoticed only if what is left of it passes those tests, or
 * if neither of its boundaries still starts a line.
 */
#include "base/blanks.h"
#include "formats/pem.h"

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

static bool
is_lower_case(char c)
{
	return c >= 'a' && c <= 'z';
}

/* Two letters or more, with no capital but the first. */
static bool
starts_with_word(Span text)
{
	size_t length = word_length(text);

	for (size_t at = 1; at < length; at++)
		if (!is_lower_case(text.data[at]))
			return false;
	return length >= 2 && is_lower_case(ascii_lower(text.data[0])) &&
		   !is_surely_body(text);
}

static bool
starts_sentence(Span line)
{
	size_t length = word_length(line);
	size_t next = skip_space(line, length);

	return starts_with_word(line) && next > length && next < line.length;
}

/* Whether a line is base64, and could not be a word of prose instead. */
static bool
is_data(Span line)
{
	size_t end = word_length(line);

	for (int pads = 0; pads < 2 && starts_with(span_from(line, end), "="); pads++)
		end++;
	return is_surely_body(line) ||
		   (end > 0 && skip_space(line, end) == line.length && !starts_with_word(line));
}

/* Two words or more in lower case, and nothing else but punctuation. */
static bool
is_remark(Span line)
{
	unsigned int steps = 0;

	for (size_t at = 0; at < line.length; at++, count_step(&steps))
		if (!is_lower_case(line.data[at]) && !is_one_of(line.data[at], " \t,.:;'!?"))
			return false;
	return starts_sentence(line);
}

/* Whether a line has five hyphens or "BEGIN", as a damaged boundary still would. */
static bool
has_trace_of_boundary(Span line)
{
	unsigned int steps = 0;

	for (size_t at = 0; at < line.length; at++, count_step(&steps))
		if (starts_with(span_from(line, at), PEM_DASHES) ||
			starts_with(span_from(line, at), "BEGIN"))
			return true;
	return false;
}

static Span
line_at(Span text, size_t at)
{
	return span_between(text, at, end_of_line(text, at));
}

/* A line that stops within "-----BEGIN ".  Hyphens alone could be a rule in prose. */
static bool
is_cut_boundary(Span rest)
{
	size_t length = 0;

	while (length < min_size(rest.length, strlen(PEM_BEGIN)) &&
		   rest.data[length] == PEM_BEGIN[length])
		length++;
	return length > strlen(PEM_DASHES) && length < strlen(PEM_BEGIN) &&
		   (length == rest.length || skip_space(rest, length) > length);
}

/*
 * For a line that starts with "-----BEGIN ".  It is prose only if is_remark() holds for
 * the rest of it, after that or after a whole boundary, and the next line is not base64.
 */
static bool
opens_block(Span rest)
{
	size_t at = 0;
	Span label;
	Span line;

	if (!read_boundary(rest, &at, PEM_BEGIN, &label))
		at = strlen(PEM_BEGIN);
	else if (starts_with(span_from(rest, skip_body(rest, at)), PEM_END))
		return true;

	/* Look for the end of the line only now: one line may hold any number of blocks. */
	line = line_at(rest, 0);
	return line.length == rest.length ||
		   !is_remark(span_from(line, skip_space(line, at))) ||
		   is_data(line_at(rest, skip_space(rest, line.length)));
}

/*
 * Between blocks a boundary must start its line, since prose may mention one.
 * An END is prose only if nothing before it could be the rest of its block.
 * With no text before it to tell by, it must read "END OF".
 */
static size_t
skip_prose(Span text, size_t at)
{
	bool has_lost_begin = false;
	bool is_in_body = false;
	size_t first_line = skip_space(text, at);

	at = first_line;
	for (unsigned int steps = 0; at < text.length; count_step(&steps))
	{
		Span rest = span_from(text, at);
		Span line;

		if (is_cut_boundary(rest) ||
			(starts_with(rest, PEM_BEGIN) && opens_block(rest)))
			break;
		if (starts_with(rest, PEM_END) &&
			(has_lost_begin || is_in_body ||
			 (at == first_line && !starts_with_any_case(rest, PEM_DASHES "end of "))))
			break;

		line = line_at(rest, 0);
		has_lost_begin =
			has_lost_begin || (!is_boundary(line) && has_trace_of_boundary(line));
		is_in_body = is_data(line) || (is_in_body && !starts_sentence(line));
		at = skip_space(text, at + line.length);
	}
	return at;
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
