/*
 * The AVX2 kernel: 24 bytes to 32 characters at a time, after Muła and Lemire,
 * "Faster Base64 Encoding and Decoding using AVX2 Instructions" (arXiv:1704.00605).
 * This header has the loads and stores that its files share.
 *
 * In the pictures a, b, c and d are the bits of a group's four sextets, and a
 * 32-bit word is drawn with its most significant byte on the left.
 */
#ifndef FASTB64_KERNEL_AVX2_VECTOR_H
#define FASTB64_KERNEL_AVX2_VECTOR_H

#include "kernel/cpu.h"
#include "kernel/kernel.h"

#include <immintrin.h>

#define STEP TARGET_AVX2 static inline __attribute__((always_inline))

/*
 * For a loop that moves on by about that many bytes.  The CPU's own prefetching stops
 * at each page, which can cost a long value a quarter of its speed.
 */
STEP void
prefetch_ahead(const void *from, size_t step)
{
#pragma GCC unroll 3
	for (size_t line = 0; line < step; line += 64)
		prefetch(from, (ptrdiff_t) (1024 + line));
}

STEP __m128i
load_lane(const void *src)
{
	return _mm_loadu_si128((const __m128i *) src);
}

STEP __m256i
load(const void *src)
{
	return _mm256_loadu_si256((const __m256i *) src);
}

STEP __m256i
load_table(const uint8_t *table)
{
	return _mm256_broadcastsi128_si256(load_lane(table));
}

STEP void
store_lane(void *dst, __m128i lane)
{
	_mm_storeu_si128((__m128i *) dst, lane);
}

STEP void
store(void *dst, __m256i vector)
{
	_mm256_storeu_si256((__m256i *) dst, vector);
}

STEP uint32_t
mask_of_equal(__m256i a, __m256i b)
{
	return (uint32_t) _mm256_movemask_epi8(_mm256_cmpeq_epi8(a, b));
}

/* Store the bytes of a lane that "keep" selects, eight at a time. */
STEP void
compact_lane(uint8_t *dst, __m128i lane, uint32_t keep)
{
	__m128i low = _mm_loadl_epi64((const __m128i *) compacting_shuffles[keep & 0xFF]);
	__m128i high =
		_mm_loadl_epi64((const __m128i *) compacting_shuffles[keep >> 8 & 0xFF]);

	_mm_storel_epi64((__m128i *) dst, _mm_shuffle_epi8(lane, low));
	_mm_storel_epi64((__m128i *) (dst + __builtin_popcount(keep & 0xFF)),
					 _mm_shuffle_epi8(lane, _mm_or_si128(high, _mm_set1_epi8(8))));
}

/* Store the bytes that "keep" selects.  It may write junk after them, up to 32 in all. */
STEP void
compact(uint8_t *dst, __m256i bytes, uint32_t keep)
{
	compact_lane(dst, _mm256_castsi256_si128(bytes), keep);
	compact_lane(dst + __builtin_popcount(keep & 0xFFFF),
				 _mm256_extracti128_si256(bytes, 1), keep >> 16);
}

#endif
