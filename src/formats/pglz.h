/*
 * Decompressing pglz, in which PostgreSQL stores long values by default.
 */
#ifndef FASTB64_FORMATS_PGLZ_H
#define FASTB64_FORMATS_PGLZ_H

#include "base/span.h"

/*
 * Returns whether the data makes exactly "size" bytes.  It refuses all that the server's
 * pglz_decompress() does, and also a last match that is too long, which that cuts short.
 */
extern bool pglz_expand(Span compressed, char *dst, size_t size);

#endif
