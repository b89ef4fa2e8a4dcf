/*
 * CPU detection.  Built for the baseline, since it runs on every CPU.
 */
#include "kernel/cpu.h"

#ifdef __x86_64__
#include <cpuid.h>
#include <immintrin.h>
#endif

bool cpu_blends_quickly;

void
cpu_init(void)
{
#ifdef __x86_64__
	unsigned int eax, ebx, ecx, edx;

	cpu_blends_quickly =
		__get_cpuid(0, &eax, &ebx, &ecx, &edx) && ebx == signature_AMD_ebx;
#endif
}

bool
cpu_has_baseline(void)
{
	return true;
}

#ifdef __x86_64__

/* Bits of XCR0: the registers that the operating system saves. */
#define SAVES_YMM 0x06
#define SAVES_ZMM 0xE6

static bool
has_all(unsigned int bits, unsigned int wanted)
{
	return (bits & wanted) == wanted;
}

__attribute__((target("xsave"))) static unsigned int
saved_registers(void)
{
	return (unsigned int) _xgetbv(0);
}

static bool
cpu_has(unsigned int registers, unsigned int leaf7_ebx, unsigned int leaf7_ecx)
{
	unsigned int eax, ebx, ecx, edx;

	/* XGETBV itself faults without OSXSAVE. */
	return __get_cpuid(1, &eax, &ebx, &ecx, &edx) &&
		   has_all(ecx, bit_OSXSAVE | bit_AVX | bit_POPCNT) &&
		   has_all(saved_registers(), registers) &&
		   __get_cpuid_count(7, 0, &eax, &ebx, &ecx, &edx) &&
		   has_all(ebx, bit_AVX2 | bit_BMI | bit_BMI2 | leaf7_ebx) &&
		   has_all(ecx, leaf7_ecx);
}

bool
cpu_has_avx2(void)
{
	return cpu_has(SAVES_YMM, 0, 0);
}

#ifndef EMULATE_AVX512
bool
cpu_has_avx512(void)
{
	return cpu_has(SAVES_ZMM, bit_AVX512F | bit_AVX512BW | bit_AVX512VL,
				   bit_AVX512VBMI | bit_AVX512VBMI2);
}
#endif

#endif
