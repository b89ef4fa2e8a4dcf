/*
 * The entry points that libFuzzer calls.  Each target includes this once.
 */
#ifndef FASTB64_TEST_FUZZ_H
#define FASTB64_TEST_FUZZ_H

#include "support.h"

int LLVMFuzzerInitialize(int *argc, char ***argv);
int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

static void fuzz(Span input);

static inline bool
lies_within(Span part, Span whole)
{
	return part.data >= whole.data && part.length <= whole.length &&
		   part.data + part.length <= whole.data + whole.length;
}

int
LLVMFuzzerInitialize(int *argc, char ***argv)
{
	(void) argc;
	(void) argv;
	support_init();
	return 0;
}

int
LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	fuzz((Span){(const char *) data, size});
	return 0;
}

#endif
