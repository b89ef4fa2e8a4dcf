/*
 * Undoing the escapes of a JSON string with AVX2.
 */
#include "kernel/kernel.h"

#ifdef HAVE_AVX2_KERNEL

#include "kernel/avx2/vector.h"

/* Where "u002B" or "u002b" starts. */
STEP __m256i
find_plus(const char *src)
{
	__m256i differences = _mm256_or_si256(
		_mm256_or_si256(_mm256_xor_si256(load(src), _mm256_set1_epi8('u')),
						_mm256_xor_si256(load(src + 1), _mm256_set1_epi8('0'))),
		_mm256_or_si256(_mm256_xor_si256(load(src + 2), _mm256_set1_epi8('0')),
						_mm256_xor_si256(load(src + 3), _mm256_set1_epi8('2'))));
	__m256i not_b =
		_mm256_andnot_si256(_mm256_set1_epi8('b' - 'B'),
							_mm256_xor_si256(load(src + 4), _mm256_set1_epi8('B')));

	return _mm256_cmpeq_epi8(_mm256_or_si256(differences, not_b),
							 _mm256_setzero_si256());
}

/*
 * An escape's character takes the place of its backslash, and the rest of it is
 * dropped, from this block or from the next.
 *
 *   in    A\/B\u002BC
 *   out   A/.B+.....C
 */
TARGET_AVX2 Progress
avx2_unescape(const char *src, size_t length, char *dst)
{
	__m256i letters = load_table(escape_by_column);
	__m256i meanings = load_table(unescaped_by_column);
	Progress done = {0, 0};
	uint64_t drop = 0;
	bool has_plus_escapes = false;

	for (; length - done.read >= 32 + 5; done.read += 32, drop >>= 32)
	{
		const char *at = src + done.read;
		__m256i characters = load(at);
		__m256i next = load(at + 1);
		__m256i is_backslash = _mm256_cmpeq_epi8(characters, _mm256_set1_epi8('\\'));
		uint32_t escapes = (uint32_t) _mm256_movemask_epi8(is_backslash);
		uint64_t short_escapes =
			escapes & mask_of_equal(_mm256_shuffle_epi8(letters, next), next);
		uint64_t plus_escapes = 0;

		/* Once one is met, look for \u002B in every block: that branch is predictable. */
		has_plus_escapes |= short_escapes != escapes;
		if (has_plus_escapes)
			plus_escapes = escapes & (uint32_t) _mm256_movemask_epi8(find_plus(at + 1));
		if ((short_escapes | plus_escapes) != escapes)
			break;
		drop |= short_escapes * 0x02 | plus_escapes * 0x3E;
		compact((uint8_t *) dst + done.written,
				_mm256_blendv_epi8(characters, _mm256_shuffle_epi8(meanings, next),
								   is_backslash),
				~(uint32_t) drop);
		done.written += (size_t) __builtin_popcount(~(uint32_t) drop);
	}
	done.read += (size_t) __builtin_popcountll(drop);
	return done;
}

#endif
