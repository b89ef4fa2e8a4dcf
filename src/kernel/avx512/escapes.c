/*
 * Undoing the escapes of a JSON string with AVX-512.
 */
#include "kernel/kernel.h"

#ifdef HAVE_AVX512_KERNEL

#include "kernel/avx512/vector.h"

STEP uint64_t
find(uint64_t among, __m512i characters, char c)
{
	return _mm512_mask_cmpeq_epi8_mask(among, characters, _mm512_set1_epi8(c));
}

/* Which of those escapes are \u002B or \u002b. */
STEP uint64_t
find_plus(uint64_t escapes, const char *src)
{
	uint64_t found = find(escapes, load(src + 1), 'u');

	found = find(found, load(src + 2), '0');
	found = find(found, load(src + 3), '0');
	found = find(found, load(src + 4), '2');
	return find(found, _mm512_or_si512(load(src + 5), _mm512_set1_epi8('b' - 'B')),
				'b');
}

/*
 * An escape's character takes the place of its backslash, and the rest of it is
 * dropped, from this block or from the next.
 *
 *   in    A\/B\u002BC
 *   out   A/.B+.....C
 */
TARGET_AVX512 Progress
avx512_unescape(const char *src, size_t length, char *dst)
{
	__m512i letters = _mm512_broadcast_i32x4(load_quarter(escape_by_column));
	__m512i meanings = _mm512_broadcast_i32x4(load_quarter(unescaped_by_column));
	Progress done = {0, 0};
	uint64_t carried = 0;
	bool has_plus_escapes = false;

	for (; length - done.read >= 64 + 5; done.read += 64)
	{
		__m512i characters = load(src + done.read);
		__m512i next = load(src + done.read + 1);
		uint64_t escapes = find(~UINT64_C(0), characters, '\\');
		uint64_t short_escapes = _mm512_mask_cmpeq_epi8_mask(
			escapes, _mm512_shuffle_epi8(letters, next), next);
		uint64_t plus_escapes = 0;
		uint64_t keep;

		/* Once one is met, look for \u002B in every block: that branch is predictable. */
		has_plus_escapes |= short_escapes != escapes;
		if (has_plus_escapes)
			plus_escapes = find_plus(escapes, src + done.read);
		keep = ~(carried | short_escapes * 0x02 | plus_escapes * 0x3E);
		if ((short_escapes | plus_escapes) != escapes)
			break;
		characters = _mm512_mask_shuffle_epi8(characters, escapes, meanings, next);
		_mm512_storeu_si512(dst + done.written,
							_mm512_mask_compress_epi8(characters, keep, characters));
		done.written += (size_t) __builtin_popcountll(keep);
		carried = short_escapes >> 63 | (plus_escapes >> 59) * 0x3E >> 5;
	}
	done.read += (size_t) __builtin_popcountll(carried);
	return done;
}

#endif
