/*
 * Assertions for code that cannot use the server's Assert().  They are checked in the C
 * tests, the fuzzers and a build for a server with assertions, and cost nothing elsewhere.
 */
#ifndef FASTB64_BASE_INVARIANT_H
#define FASTB64_BASE_INVARIANT_H

#ifdef CHECK_INVARIANTS
#include <assert.h>
#define INVARIANT(condition) assert(condition)
#else
#define INVARIANT(condition) ((void) (0 && (condition)))
#endif

#endif
