/*
 * Stands in for the compiler's <immintrin.h>, so that the AVX-512 kernel runs
 * on any CPU: SIMDe, and the few intrinsics that its version 0.7.4 lacks.
 */
#ifndef FASTB64_TEST_IMMINTRIN_H
#define FASTB64_TEST_IMMINTRIN_H

#define SIMDE_NO_NATIVE
#define SIMDE_ENABLE_NATIVE_ALIASES
#include <simde/x86/avx512.h>

static inline __m512i
emulated_mask_loadu(__m512i fallback, uint64_t mask, const void *src)
{
	for (int i = 0; i < 64; i++)
		if (mask >> i & 1)
			((char *) &fallback)[i] = ((const char *) src)[i];
	return fallback;
}

static inline void
emulated_mask_storeu(void *dst, uint64_t mask, __m512i vector)
{
	for (int i = 0; i < 64; i++)
		if (mask >> i & 1)
			((char *) dst)[i] = ((char *) &vector)[i];
}

static inline __m512i
emulated_mask_compress(__m512i fallback, uint64_t mask, __m512i vector)
{
	for (int i = 0, kept = 0; i < 64; i++)
		if (mask >> i & 1)
			((char *) &fallback)[kept++] = ((char *) &vector)[i];
	return fallback;
}

static inline __m128i
emulated_quarter_maskz_loadu(uint16_t mask, const void *src)
{
	return _mm512_castsi512_si128(
		emulated_mask_loadu(_mm512_setzero_si512(), mask, src));
}

static inline uint64_t
emulated_bzhi(uint64_t bits, uint8_t count)
{
	return count < 64 ? bits & ((UINT64_C(1) << count) - 1) : bits;
}

#undef _mm_maskz_loadu_epi8
#undef _mm_mask_storeu_epi8
#undef _mm512_mask_loadu_epi8
#undef _mm512_maskz_loadu_epi8
#undef _mm512_mask_storeu_epi8
#undef _mm512_mask_compress_epi8
#define _mm512_mask_loadu_epi8 emulated_mask_loadu
#define _mm512_maskz_loadu_epi8(mask, src)                                             \
	emulated_mask_loadu(_mm512_setzero_si512(), mask, src)
#define _mm_maskz_loadu_epi8 emulated_quarter_maskz_loadu
#define _mm_mask_storeu_epi8(dst, mask, vector)                                        \
	emulated_mask_storeu(dst, mask, _mm512_castsi128_si512(vector))
#define _bzhi_u64 emulated_bzhi
#define _mm512_mask_storeu_epi8 emulated_mask_storeu
#define _mm512_mask_compress_epi8 emulated_mask_compress

/* Its alias for this one takes the wrong arguments. */
#undef _mm512_madd_epi16
#define _mm512_madd_epi16 simde_mm512_madd_epi16

#endif
