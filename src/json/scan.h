/*
 * Steps over digits, or the plain characters of a JSON string, 16 at a time.  Most
 * strings are short keys, so this is inline and keeps to what every CPU has: a call into
 * a kernel would cost more than its wider vectors gain.
 */
#ifndef FASTB64_JSON_SCAN_H
#define FASTB64_JSON_SCAN_H

#include "base/span.h"

#ifdef __SSE2__
#include <emmintrin.h>
#endif

/* Without SSE, gcc warns of how i386 passes vectors.  Ours never leave their file. */
#if defined(__i386__) && !defined(__SSE__) && !defined(__clang__)
#pragma GCC diagnostic ignored "-Wpsabi"
#endif

typedef signed char Sixteen __attribute__((vector_size(16)));

/* ASCII that needs no escape.  Bytes past ASCII are negative, so they fail too. */
static inline bool
is_plain(char c)
{
	return (signed char) c >= ' ' && c != '"' && c != '\\';
}

static inline Sixteen
load_sixteen(const char *src)
{
	Sixteen bytes;

	memcpy(&bytes, src, sizeof(bytes));
	return bytes;
}

static inline Sixteen
flag_special(const char *src)
{
	Sixteen bytes = load_sixteen(src);

	return (Sixteen) ((bytes < ' ') | (bytes == '"') | (bytes == '\\'));
}

#ifdef __SSE2__
static inline uint64_t
bits_of(Sixteen flags)
{
	return (unsigned int) _mm_movemask_epi8((__m128i) flags);
}
#endif

/* The index of the first byte that is set, or 16 if none is. */
static inline int
first_flag(Sixteen flags)
{
#ifdef __SSE2__
	return __builtin_ctzll(bits_of(flags) | 1 << 16);
#else
	uint64_t halves[2];
	int half;

	memcpy(halves, &flags, sizeof(halves));
	if ((halves[0] | halves[1]) == 0)
		return 16;
	half = halves[0] == 0;
#if __BYTE_ORDER__ == __ORDER_BIG_ENDIAN__
	return 8 * half + __builtin_clzll(halves[half]) / 8;
#else
	return 8 * half + __builtin_ctzll(halves[half]) / 8;
#endif
#endif
}

/* The first character that is not plain, or the end. */
static inline const char *
skip_plain(const char *at, const char *end)
{
	for (int blocks = 0; end - at >= 16; at += 16)
	{
		int plain = first_flag(flag_special(at));

		if (plain < 16)
			return at + plain;

		/* A string that has come this far is likely to be long. */
		if (++blocks == 8)
			while (end - at >= 80 &&
				   first_flag(flag_special(at + 16) | flag_special(at + 32) |
							  flag_special(at + 48) | flag_special(at + 64)) == 16)
				at += 64;
	}
	while (at < end && is_plain(*at))
		at++;
	return at;
}

/* The last 64 bytes scanned, with a bit for each that is not plain.  Start it zeroed. */
typedef struct Window
{
	uintptr_t start;
	uint64_t special;
} Window;

/*
 * As skip_plain(), but remembers its last 64 bytes, so that the next few short strings
 * need no scan of their own.  Only SSE2 turns a comparison into bits cheaply enough.
 */
static inline __attribute__((always_inline)) const char *
skip_plain_in(Window *window, const char *at, const char *end)
{
#ifdef __SSE2__
	uintptr_t place = (uintptr_t) at - window->start;

	if (place < 64 && window->special >> place != 0)
		return at + __builtin_ctzll(window->special >> place);
	if (end - at >= 64)
	{
		*window = (Window){(uintptr_t) at, bits_of(flag_special(at)) |
											   bits_of(flag_special(at + 16)) << 16 |
											   bits_of(flag_special(at + 32)) << 32 |
											   bits_of(flag_special(at + 48)) << 48};
		if (window->special != 0)
			return at + __builtin_ctzll(window->special);
		at += 64;
	}
#else
	(void) window;
#endif
	return skip_plain(at, end);
}

/* How many of the 16 characters at "at" are digits, before any other. */
static inline int
count_sixteen_digits(const char *at)
{
	Sixteen bytes = load_sixteen(at);

	return first_flag((Sixteen) ((bytes < '0') | (bytes > '9')));
}

/* The first character that is not a digit, or the end. */
static inline const char *
skip_any_digits(const char *at, const char *end)
{
	for (; end - at >= 16; at += 16)
	{
		int digits = count_sixteen_digits(at);

		if (digits < 16)
			return at + digits;
	}
	while (at < end && is_digit(*at))
		at++;
	return at;
}

#endif
