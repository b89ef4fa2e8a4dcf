/*
 * The names of encodings: the server's, and the labels of mail and HTTP.
 */
#ifndef FASTB64_PG_LABELS_H
#define FASTB64_PG_LABELS_H

#include "pg/transcode.h"

/* More encodings than transcode.h defines.  Its functions take none of these. */
#define ENCODING_UTF16_WITH_MARK (-4)
#define ENCODING_UCS2 (-5) /* UTF-16LE, unless a mark says otherwise */
#define ENCODING_UNSUPPORTED (-6)

typedef struct Charset
{
	Span name;
	int encoding;					 /* NO_ENCODING for an unknown name */
	const struct CodeRange *refused; /* characters that this name leaves out, or NULL */
} Charset;

/* As the server reads a name: in any case, and with any punctuation. */
extern Charset charset_by_name(Span name);

/* How much of the bytes, valid or not, comes before the first refused character. */
extern size_t accepted_length(Span bytes, Charset charset);

#endif
