/*
 * What the parts of the codec share.  The codec knows formats, lines, padding
 * and containers, but not PostgreSQL: it allocates nothing, and returns its
 * errors as values.
 */
#ifndef FASTB64_CODEC_H
#define FASTB64_CODEC_H

#include "kernel/kernel.h"

#include <string.h>

#pragma GCC visibility push(hidden)

#define countof(array) (sizeof(array) / sizeof((array)[0]))

/* Characters that someone else owns.  No terminator. */
typedef struct Span
{
	const char *data;
	size_t length;
} Span;

#define MAX_CHARACTER_LENGTH 4

/* Writes a code point past ASCII in no more than that, and returns the length. */
typedef size_t (*WriteCharacter)(uint32_t code_point, char *dst);

/* What the codec needs from the program that it runs in. */
typedef struct Host
{
	/* Called all through long work.  It need not return. */
	void (*check_for_interrupts)(void);

	/* The byte-order mark and the no-break and zero-width spaces, then NULL. */
	const char *const *(*invisible_characters)(void);

	/* In the text's encoding.  It need not return. */
	WriteCharacter write_character;
} Host;

/* Must be filled in before anything else is called. */
extern Host codec_host;

extern const char *const invisible_in_utf8[];

/* Kernels get this much at a time, with a check for interrupts in between. */
#ifndef SLICE_LENGTH
#define SLICE_LENGTH ((size_t) 1 << 20)
#endif

/* For loops that take small steps: count one, and check every so often. */
static inline void
count_step(unsigned int *steps)
{
	if (++*steps % 4096 == 0)
		codec_host.check_for_interrupts();
}

static inline size_t
min_size(size_t a, size_t b)
{
	return a < b ? a : b;
}

static inline Span
span_of(const char *string)
{
	return (Span){string, strlen(string)};
}

static inline Span
span_between(Span text, size_t start, size_t end)
{
	return (Span){text.data + start, end - start};
}

static inline Span
span_from(Span text, size_t start)
{
	return span_between(text, start, text.length);
}

/* The offset of the first c from start on, or the length. */
static inline size_t
span_find(Span text, size_t start, char c)
{
	const char *found = memchr(text.data + start, c, text.length - start);

	return found != NULL ? (size_t) (found - text.data) : text.length;
}

static inline bool
starts_with(Span text, const char *prefix)
{
	return text.length >= strlen(prefix) &&
		   memcmp(text.data, prefix, strlen(prefix)) == 0;
}

/* Unlike those of <ctype.h>, these do not depend on the locale. */
static inline char
ascii_lower(char c)
{
	return (char) (c >= 'A' && c <= 'Z' ? c + ('a' - 'A') : c);
}

static inline bool
is_alphanumeric(char c)
{
	return sextet_of(&alphabet_standard, c) < 62;
}

static inline bool
is_one_of(char c, const char *set)
{
	return c != '\0' && strchr(set, c) != NULL;
}

static inline bool
starts_with_any_case(Span text, const char *lower_case)
{
	for (size_t i = 0; lower_case[i] != '\0'; i++)
		if (i == text.length || ascii_lower(text.data[i]) != lower_case[i])
			return false;
	return true;
}

/* The number in exactly that many hex digits at the start of text, or -1. */
extern int32_t read_hex(Span text, size_t digits);

/* The length of the invisible character that text starts with, or 0. */
extern size_t invisible_length(Span text);

/* Step over whitespace, form feeds and invisible characters. */
extern size_t skip_blanks(Span text, size_t start);
extern size_t skip_blanks_backward(Span text, size_t end);

#pragma GCC visibility pop

#endif
