/*
 * JSON's grammar, with a function to check and step over each part.  Each takes the place
 * to read from, and returns the place after its part, or NULL on a fault.  The place is
 * not kept in the reader, so that it can stay in a register.  They are in a header so
 * that the loader's reader can inline them too.
 */
#ifndef FASTB64_JSON_GRAMMAR_H
#define FASTB64_JSON_GRAMMAR_H

#include "json/reader.h"

/* Records the fault and moves r->at to it.  Until now r->at is where the reading began. */
static __attribute__((cold)) const char *
fail(JsonReader *r, const char *at, JsonFault fault)
{
	const char *before = at;

	INVARIANT(r->at <= at && at <= r->end);
	for (; before > r->at && is_whitespace(before[-1]); before--)
		count_step(&r->steps);
	r->fault = json_name_fault(fault, (Span){at, (size_t) (r->end - at)},
							   before > r->at && before[-1] == ',');
	r->at = at;
	return NULL;
}

/* Gives a zero byte at the end of the text, which no rule accepts. */
static inline char
peek(const JsonReader *r, const char *at)
{
	return (char) (__builtin_expect(at < r->end, true) ? *at : '\0');
}

static __attribute__((noinline)) const char *
skip_much_whitespace(JsonReader *r, const char *at)
{
	for (; at < r->end && (uint8_t) *at <= ' ' && is_whitespace(*at); at++)
	{
		if (*at != ' ' && ends_line(at, r->end))
		{
			r->line_breaks++;
			r->line_start = at + 1;
		}
		count_step(&r->steps);
	}
	return at;
}

/* Between tokens there is mostly nothing, or one space. */
static inline const char *
skip_whitespace(JsonReader *r, const char *at)
{
	if (r->end - at >= 2)
	{
		if (__builtin_expect((uint8_t) at[0] > ' ', true))
			return at;
		if (at[0] == ' ' && (uint8_t) at[1] > ' ')
			return at + 1;
	}
	return skip_much_whitespace(r, at);
}

static const char *
skip_escape(JsonReader *r, const char *at)
{
	r->traits |= JSON_HAS_ESCAPES;
	switch (peek(r, at + 1))
	{
		case '"':
		case '\\':
		case '/':
		case 'b':
		case 'f':
		case 'n':
		case 'r':
		case 't':
			return at + 2;
		case 'u':
			if (read_hex((Span){at + 2, (size_t) (r->end - at - 2)}, 4) >= 0)
				return at + 6;
			break;
		default:
			break;
	}
	return fail(r, at, JSON_BAD_ESCAPE);
}

static const char *
skip_non_ascii(JsonReader *r, const char *at)
{
	size_t length = 1;

	r->traits |= JSON_HAS_NON_ASCII;
	if (r->charset != NULL)
		length = r->charset->valid_length(
			r->charset->id, (Span){at, min_size((size_t) (r->end - at), 256)});
	r->has_met_non_ascii |= length > 0;
	return length > 0 ? at + length : fail(r, at, JSON_BAD_ENCODING);
}

static __attribute__((noinline)) const char *
skip_rest_of_string(JsonReader *r, const char *at)
{
	for (char c; (c = peek(r, at)) != '"'; count_step(&r->steps))
	{
		if ((uint8_t) c < ' ')
			return fail(r, at, JSON_CONTROL_CHARACTER);
		at = c == '\\' ? skip_escape(r, at) : skip_non_ascii(r, at);
		if (at == NULL)
			return NULL;
		at = skip_plain(at, r->end);
	}
	return at + 1;
}

static inline __attribute__((always_inline)) const char *
skip_string(JsonReader *r, const char *at)
{
	at = skip_plain_in(&r->window, at + 1, r->end);
	return peek(r, at) == '"' ? at + 1 : skip_rest_of_string(r, at);
}

/* It is a fault if there is no digit. */
static inline const char *
skip_digits(JsonReader *r, const char *at)
{
	const char *after = skip_any_digits(at, r->end);

	return after > at ? after : fail(r, at, JSON_BAD_NUMBER);
}

/* Starts at the first digit, after any sign. */
static inline __attribute__((always_inline)) const char *
skip_number(JsonReader *r, const char *at)
{
	at = *at == '0' ? at + 1 : skip_any_digits(at, r->end);
	if (peek(r, at) == '.')
		at = skip_digits(r, at + 1);
	if (at != NULL && (peek(r, at) | 0x20) == 'e')
		at = skip_digits(r, at + 1 + is_one_of(peek(r, at + 1), "+-"));
	return at;
}

/* "at" is after any sign.  Fails with "fault" unless the word is there and allowed. */
static __attribute__((cold)) const char *
skip_non_finite(JsonReader *r, const char *at, const char *word, JsonFault fault)
{
	if (!r->takes_non_finite || !starts_with((Span){at, (size_t) (r->end - at)}, word))
		return fail(r, at, fault);
	r->traits |= JSON_HAS_NON_FINITE;
	r->has_met_non_finite = true;
	return at + strlen(word);
}

static const char *
skip_word(JsonReader *r, const char *at)
{
	Span rest = {at, (size_t) (r->end - at)};

	if (starts_with(rest, "null") || starts_with(rest, "true"))
		return at + 4;
	if (starts_with(rest, "false"))
		return at + 5;
	if (peek(r, at) == '-')
		return skip_non_finite(r, at + 1, "Infinity", JSON_BAD_NUMBER);
	return skip_non_finite(r, at, peek(r, at) == 'N' ? "NaN" : "Infinity",
						   JSON_NO_VALUE);
}

/* There is no branch on the sign, which is unpredictable in an array of floats. */
static inline __attribute__((always_inline)) const char *
skip_scalar(JsonReader *r, const char *at)
{
	char c = peek(r, at);
	const char *digits = at + (c == '-');

	if (c == '"')
		return skip_string(r, at);
	return is_digit(peek(r, digits)) ? skip_number(r, digits) : skip_word(r, at);
}

/* A key, its colon, and the whitespace after each. */
static inline __attribute__((always_inline)) const char *
skip_key(JsonReader *r, const char *at, Span *key)
{
	const char *start = at;

	if (peek(r, at) != '"')
		return fail(r, at, JSON_NO_KEY);
	at = skip_string(r, at);
	if (at == NULL)
		return NULL;
	*key = (Span){start + 1, (size_t) (at - start - 2)};
	at = skip_whitespace(r, at);
	return peek(r, at) == ':' ? skip_whitespace(r, at + 1) : fail(r, at, JSON_NO_COLON);
}

/* In ASCII, "]" is two after "[", and "}" two after "{". */
static inline char
closer_of(char opener)
{
	return (char) (opener + 2);
}

static const char *
fail_to_close(JsonReader *r, const char *at, char closer)
{
	return fail(r, at, closer == '}' ? JSON_NO_OBJECT_END : JSON_NO_ARRAY_END);
}

/* "room" is how many more levels may be opened, counting this array or object. */
static const char *
skip_container(JsonReader *r, const char *at, int room)
{
	char outer_closers[JSON_MAX_DEPTH];
	char closer = '\0';
	int depth = 0;
	Span key;

	for (;; count_step(&r->steps))
	{
		char c = peek(r, at);
		bool has_next = false;

		if (c == '{' || c == '[')
		{
			if (depth == room)
				return fail(r, at, JSON_TOO_DEEP);
			outer_closers[depth++] = closer;
			closer = closer_of(c);
			at = skip_whitespace(r, at + 1);
			has_next = peek(r, at) != closer;
		}
		else if ((at = skip_scalar(r, at)) == NULL)
			return NULL;

		while (!has_next)
		{
			at = skip_whitespace(r, at);
			has_next = peek(r, at) == ',';
			if (has_next)
				at = skip_whitespace(r, at + 1);
			else if (peek(r, at) != closer)
				return fail_to_close(r, at, closer);
			else if (--depth <= 0)
				return at + 1;
			else
			{
				closer = outer_closers[depth];
				at++;
			}
		}
		if (closer == '}' && (at = skip_key(r, at, &key)) == NULL)
			return NULL;
	}
}

static inline const char *
skip_value(JsonReader *r, const char *at, int room)
{
	return peek(r, at) == '{' || peek(r, at) == '[' ? skip_container(r, at, room)
													: skip_scalar(r, at);
}

#endif
