/*
 * The JSON reader.  No byte of a multibyte character looks like ASCII in any
 * encoding that a database can have, so it works on bytes.
 */
#include "json/find.h"

typedef struct Reader
{
	Span text;
	size_t at;
	unsigned int steps;
} Reader;

/* A character of a string, and the length of what stands for it. */
typedef struct Character
{
	uint32_t code_point;
	size_t length;
} Character;

/* Returns length 0 for \u0000, half a surrogate pair, or what is no escape. */
static Character
read_escape(Span text)
{
	static const char letters[] = "\"\\/bfnrt";
	int32_t unit;

	if (text.length >= 2 && is_one_of(text.data[1], letters))
		return (Character){
			(uint8_t) "\"\\/\b\f\n\r\t"[strchr(letters, text.data[1]) - letters], 2};

	unit = starts_with(text, "\\u") ? read_hex(span_from(text, 2), 4) : -1;
	if (unit >= 0xD800 && unit < 0xDC00 && starts_with(span_from(text, 6), "\\u"))
	{
		int32_t low = read_hex(span_from(text, 8), 4);

		if (low >= 0xDC00 && low < 0xE000)
			return (Character){
				(uint32_t) (0x10000 + (unit - 0xD800) * 0x400 + (low - 0xDC00)), 12};
	}
	if (unit <= 0 || (unit >= 0xD800 && unit < 0xE000))
		return (Character){0, 0};
	return (Character){(uint32_t) unit, 6};
}

static size_t
write_character(uint32_t code_point, char *dst, WriteCharacter write_past_ascii)
{
	if (code_point >= 0x80)
		return write_past_ascii(code_point, dst);
	*dst = (char) code_point;
	return 1;
}

size_t
json_unescape(Span string, char *dst, WriteCharacter write_past_ascii)
{
	unsigned int steps = 0;
	size_t length = 0;

	for (size_t at = 0; at < string.length; count_step(&steps))
	{
		Character escape = {0, 0};
		size_t written = 0;

		if (string.data[at] == '\\')
			escape = read_escape(span_from(string, at));
		if (escape.length > 0)
			written =
				write_character(escape.code_point, dst + length, write_past_ascii);
		if (written == 0)
			dst[length++] = string.data[at++];
		else
		{
			length += written;
			at += escape.length;
		}
	}
	return length;
}

static bool
string_equals(Span string, Span wanted)
{
	for (unsigned int steps = 0; string.length > 0 && wanted.length > 0;
		 count_step(&steps))
	{
		char bytes[MAX_CHARACTER_LENGTH] = {string.data[0]};
		size_t length = 1;
		size_t read = 1;

		if (string.data[0] == '\\')
		{
			Character escape = read_escape(string);

			/* The host may refuse a character, so only ask when it matters. */
			if (escape.length == 0 ||
				(escape.code_point >= 0x80 && (uint8_t) wanted.data[0] < 0x80))
				return false;
			length =
				write_character(escape.code_point, bytes, codec_host.write_character);
			read = escape.length;
		}
		if (length > wanted.length || memcmp(bytes, wanted.data, length) != 0)
			return false;
		string = span_from(string, read);
		wanted = span_from(wanted, length);
	}
	return string.length == 0 && wanted.length == 0;
}

/* The next character that is not whitespace, or a zero at the end. */
static char
peek(Reader *r)
{
	for (; r->at < r->text.length; r->at++)
	{
		count_step(&r->steps);
		if (!is_whitespace(r->text.data[r->at]))
			return r->text.data[r->at];
	}
	return '\0';
}

static bool
take(Reader *r, char c)
{
	bool found = peek(r) == c;

	r->at += found;
	return found;
}

/* From an opening quote; returns what stands between the quotes. */
static Span
read_string(Reader *r)
{
	size_t start = r->at + 1;
	size_t quote = r->at;
	size_t backslashes;

	do
	{
		quote = span_find(r->text, quote + 1, '"');
		for (backslashes = 0; r->text.data[quote - 1 - backslashes] == '\\';
			 backslashes++)
			count_step(&r->steps);
	} while (quote < r->text.length && backslashes % 2 == 1);

	r->at = min_size(quote + 1, r->text.length);
	return span_between(r->text, start, quote);
}

/* Stop at the comma or bracket that follows a value, or at the end. */
static void
skip_value(Reader *r)
{
	size_t depth = 0;

	for (char c; (c = peek(r)) != '\0';)
	{
		if (c == '"')
		{
			read_string(r);
			continue;
		}
		if (depth == 0 && (c == ',' || c == ']' || c == '}'))
			return;
		if (c == '[' || c == '{')
			depth++;
		else if (c == ']' || c == '}')
			depth--;
		r->at++;
	}
}

/* From just inside an array. */
static int64_t
count_elements(Reader *r)
{
	size_t start = r->at;
	int64_t count = 0;

	if (peek(r) == ']')
		return 0;
	do
	{
		skip_value(r);
		count++;
	} while (take(r, ','));
	r->at = start;
	return count;
}

/* Go into the next value, if it is one that the step can apply to. */
static bool
enter(Reader *r, PathStep *step)
{
	step->in_array = step->is_index && take(r, '[');
	if (step->in_array)
		step->elements_to_skip =
			step->index + (step->index < 0 ? count_elements(r) : 0);
	return step->in_array || take(r, '{');
}

/* Go to the next member that the step selects, or out of the container. */
static bool
seek_member(Reader *r, PathStep *step)
{
	for (;;)
	{
		bool selected;

		take(r, ',');
		if (take(r, ']') || take(r, '}') || peek(r) == '\0')
			return false;

		if (step->in_array)
			selected = step->elements_to_skip-- == 0;
		else
			selected = peek(r) == '"' && string_equals(read_string(r), step->key) &&
					   take(r, ':');
		if (selected)
			return true;
		skip_value(r);
	}
}

Span
json_find(Span document, PathStep *path, size_t path_length)
{
	Reader r = {.text = document};
	Span found = {NULL, 0};
	size_t depth = 0;

	do
	{
		if (depth == path_length)
		{
			size_t start;

			peek(&r);
			start = r.at;
			skip_value(&r);
			found = span_between(document, start, r.at);
		}
		else if (enter(&r, &path[depth]))
			depth++;
		else
			skip_value(&r);

		while (depth > 0 && !seek_member(&r, &path[depth - 1]))
			depth--;
	} while (depth > 0);

	while (found.length > 0 && is_whitespace(found.data[found.length - 1]))
	{
		found.length--;
		count_step(&r.steps);
	}
	return found;
}
