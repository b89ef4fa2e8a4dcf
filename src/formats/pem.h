/*
 * PEM armor (RFC 7468): finds the blocks, and leaves their base64 to the
 * decoder.
 */
#ifndef FASTB64_FORMATS_PEM_H
#define FASTB64_FORMATS_PEM_H

#include "codec/format.h"

#define PEM_DASHES "-----"
#define PEM_BEGIN PEM_DASHES "BEGIN "
#define PEM_END PEM_DASHES "END "

/* OpenPGP's armor only looks like PEM.  Its labels start with this. */
#define OPENPGP_LABEL "PGP "

typedef enum PemStatus
{
	PEM_BLOCK,
	PEM_NO_MORE,
	PEM_BAD_BOUNDARY,
	PEM_NO_BEGIN,
	PEM_NO_END,
	PEM_MISMATCH,
	PEM_HEADERS
} PemStatus;

typedef struct PemBlock
{
	Span label;
	Span body;
} PemBlock;

/* How a body is written, but for the line break after its last line. */
extern const Style pem_style;

extern bool pem_label_is_valid(Span label);

/*
 * Find the next block from *offset, and move *offset past it.  On a fault *offset is
 * where the fault is, and the label is empty if it had not been read yet.
 */
extern PemStatus pem_next_block(Span text, size_t *offset, PemBlock *block);

/* Copy a body, with a tab for the whitespace that only RFC 7468 allows. */
extern void pem_plain_whitespace(Span body, char *dst);

#endif
