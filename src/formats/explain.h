/*
 * Turns the decoder's fault into what a user is told.
 */
#ifndef FASTB64_FORMATS_EXPLAIN_H
#define FASTB64_FORMATS_EXPLAIN_H

#include "codec/decode.h"

#define USE_DEARMOR "Decode it with dearmor(), of the extension pgcrypto."

typedef struct Explanation
{
	Fault complaint; /* chooses the message; it may be other than the decoder's */
	size_t offset;

	/* Both are NULL if the cause cannot be told. */
	const char *cause; /* sentences that name it, and advise nothing */
	const char *hint;  /* the same sentences, and then what to do in SQL */

	/* A format that reads the whole text, or NULL.  The hint then ends before its name. */
	const Format *remedy;
	bool is_hex;
} Explanation;

/* text must be as it was before the decoder saw it.  scratch must have room for a copy. */
extern Explanation explain_fault(const Format *format, Span text, Decoded decoded,
								 char *scratch);

#endif
