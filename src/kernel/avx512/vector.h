/*
 * The AVX-512 kernel (VBMI and VBMI2): 48 bytes to 64 characters at a time.
 * A byte permutation spans the whole vector, so an alphabet is one lookup, and
 * masked loads and stores finish any length with no scalar loop.
 *
 * In the pictures a, b, c and d are the bits of a group's four sextets, and a
 * 32-bit word is drawn with its most significant byte on the left.
 */
#ifndef FASTB64_KERNEL_AVX512_VECTOR_H
#define FASTB64_KERNEL_AVX512_VECTOR_H

#include "kernel/cpu.h"
#include "kernel/kernel.h"

#include <immintrin.h>

#define STEP TARGET_AVX512 static inline __attribute__((always_inline))

/* From this size on, an unrolled loop saves more than its extra branch costs. */
#define LONG_INPUT 2048

/* Lists f(0), f(1) ... f(15), to write a permutation by its rule. */
#define FOUR(f, i) f(i), f((i) + 1), f((i) + 2), f((i) + 3)
#define SIXTEEN(f) FOUR(f, 0), FOUR(f, 4), FOUR(f, 8), FOUR(f, 12)

STEP __m512i
load(const void *src)
{
	return _mm512_loadu_si512(src);
}

STEP __m128i
load_quarter(const void *src)
{
	return _mm_loadu_si128((const __m128i *) src);
}

/* A mask of the first "count" bytes, or of all 64. */
STEP uint64_t
first(size_t count)
{
	INVARIANT(count < 256); /* the instruction reads only the low byte */
	return _bzhi_u64(~UINT64_C(0), (unsigned int) count);
}

#endif
