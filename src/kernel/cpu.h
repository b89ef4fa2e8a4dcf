/*
 * What this CPU, and the operating system on it, can run.
 */
#ifndef FASTB64_KERNEL_CPU_H
#define FASTB64_KERNEL_CPU_H

#include <stdbool.h>

/* Functions built for an instruction set, and the test that guards them. */
#define TARGET_AVX2 __attribute__((target("avx2,bmi,bmi2,popcnt")))
extern bool cpu_has_avx2(void);

/* vpblendvb is one operation on AMD's CPUs, and two or three on Intel's. */
extern bool cpu_blends_quickly;

#ifdef EMULATE_AVX512
#define TARGET_AVX512
#define cpu_has_avx512 cpu_has_baseline
#else
#define TARGET_AVX512                                                                  \
	__attribute__((                                                                    \
		target("avx512f,avx512bw,avx512vl,avx512vbmi,avx512vbmi2,bmi,bmi2,popcnt")))
extern bool cpu_has_avx512(void);
#endif

extern bool cpu_has_baseline(void);

extern void cpu_init(void);

#endif
