/*
 * Decompression by the server's own zlib and libzstd, a piece at a time.
 */
#ifndef FASTB64_PG_DECOMPRESS_H
#define FASTB64_PG_DECOMPRESS_H

#include "base/span.h"

typedef enum Compression
{
	COMPRESSION_NONE,
	COMPRESSION_GZIP,
	COMPRESSION_ZLIB,
	COMPRESSION_ZSTD,
	COMPRESSION_DEFLATE, /* has no header, so it is never recognized */
	COMPRESSION_COUNT
} Compression;

/* What compression_of() looks at. */
#define COMPRESSION_HEADER_LENGTH 4

/* Judged by its header.  About one in 2,000 random strings passes for zlib. */
extern Compression compression_of(Span start);

extern const char *compression_name(Compression method);

/* Whether the server was built with its library. */
extern bool can_decompress(Compression method);

/* Here and below, the hint is for any error about the data, and may be NULL. */
extern void require_decompression(Compression method, const char *hint);

typedef struct Decompressor Decompressor;

/* If it is never finished, the library's memory goes with the current context. */
extern Decompressor *decompressor_create(Compression method);

/*
 * From now on bad data raises no error.  It ends the output, and then
 * decompressor_finish() returns false.  Limits on memory are still errors.
 */
extern void decompressor_allow_bad_data(Decompressor *decompressor);

/*
 * Takes bytes off the front of the input, and returns how many it wrote.  That is
 * less than the room only if it needs more input.
 */
extern size_t decompressor_run(Decompressor *decompressor, Span *input, char *dst,
							   size_t room, const char *hint);

/* Says that there is no more input, and refuses data that is cut short. */
extern bool decompressor_finish(Decompressor *decompressor, const char *hint);

#endif
