/*
 * simdutf, for C.
 */
#ifndef FASTB64_BENCH_SIMDUTF_H
#define FASTB64_BENCH_SIMDUTF_H

#include <stddef.h>

/* Hold it to the instruction set of our kernel of that name; 0 if it cannot be. */
extern int simdutf_peer_select(const char *kernel);

extern const char *simdutf_peer_version(void);

/* Both return the length written. */
extern size_t simdutf_peer_encode(const char *src, size_t size, char *dst,
								  size_t line_length);
extern size_t simdutf_peer_decode(const char *src, size_t length, char *dst);

#endif
