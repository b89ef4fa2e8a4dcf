/*
 * Runs of characters, and the small helpers that every parser and kernel needs.
 */
#ifndef FASTB64_BASE_SPAN_H
#define FASTB64_BASE_SPAN_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <string.h>

/*
 * Assertions for code that cannot use the server's Assert().  They are checked in the C
 * tests, the fuzzers and a build for a server with assertions, and cost nothing elsewhere.
 */
#ifdef CHECK_INVARIANTS
#include <assert.h>
#define INVARIANT(condition) assert(condition)
#else
#define INVARIANT(condition) ((void) (0 && (condition)))
#endif

#define countof(array) (sizeof(array) / sizeof((array)[0]))

/* A stretch of text in memory that it does not own, with no terminating zero. */
typedef struct Span
{
	const char *data;
	size_t length;
} Span;

/* How far a conversion got, in bytes. */
typedef struct Progress
{
	size_t read;
	size_t written;
} Progress;

static inline size_t
min_size(size_t a, size_t b)
{
	return a < b ? a : b;
}

/*
 * Only a hint to the CPU, so the address need not be valid.  gcc drops the calls of
 * a function that does nothing else, unless it is always inlined.
 */
static inline __attribute__((always_inline)) void
prefetch(const void *from, ptrdiff_t distance)
{
	__builtin_prefetch((const void *) ((uintptr_t) from + (uintptr_t) distance));
}

static inline Span
span_of(const char *string)
{
	return (Span){string, strlen(string)};
}

static inline Span
span_between(Span text, size_t start, size_t end)
{
	INVARIANT(start <= end && end <= text.length);
	return (Span){text.data + start, end - start};
}

static inline Span
span_from(Span text, size_t start)
{
	return span_between(text, start, text.length);
}

/* Whether the two share no byte. */
static inline bool
lies_apart(const void *start, size_t size, Span other)
{
	return (uintptr_t) start + size <= (uintptr_t) other.data ||
		   (uintptr_t) start >= (uintptr_t) other.data + other.length;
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
is_digit(char c)
{
	return c >= '0' && c <= '9';
}

static inline bool
is_alphanumeric(char c)
{
	return is_digit(c) || (ascii_lower(c) >= 'a' && ascii_lower(c) <= 'z');
}

/* Space, tab, LF and CR, each at the index of its low nibble.  Vectors use it too. */
extern const uint8_t whitespace_by_column[16];

static inline bool
is_whitespace(char c)
{
	return whitespace_by_column[c & 0x0F] == (uint8_t) c;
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

static inline bool
is_named(Span name, const char *lower_case)
{
	return name.length == strlen(lower_case) && starts_with_any_case(name, lower_case);
}

/* The number in exactly that many hex digits at the start of text, or -1. */
extern int32_t read_hex(Span text, size_t digits);

#endif
