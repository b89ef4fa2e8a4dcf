/*
 * From the bytes that COPY reads to JSON text.
 */
#ifndef FASTB64_ETL_COPY_FROM_INPUT_H
#define FASTB64_ETL_COPY_FROM_INPUT_H

#include "etl/copy/stream.h"
#include "etl/json/splitter.h"

/* contents.c: the bytes of the stream, decompressed if they are gzip or zstd. */

typedef struct Contents
{
	Stream *stream;
	MemoryContext context;
	bool is_csv; /* which, unlike JSON, may start with any bytes */
	bool has_started;
	bool has_ended; /* and has passed its checksums */

	Decompressor *decompressor; /* NULL for a plain stream */
	const char *hint_for_psql;	/* NULL unless psql may have damaged the data */
	char *buffer;
	Span unused; /* the part of the buffer that is still to be read */
} Contents;

extern Contents *contents_create(Stream *stream, bool is_csv);

/* Reads no more than "most" bytes, and fewer than "least" only at the end. */
extern size_t contents_read(Contents *contents, char *dst, size_t least, size_t most);

/*
 * Call this before bad input fails the load.  Damaged compressed data gives garbage
 * long before its checksum shows it, so this reads on for a while, to raise that error
 * instead.
 */
extern void contents_look_for_damage(Contents *contents);

/* Drops the unread input.  If it is compressed, its checksums are still verified. */
extern void contents_finish(Contents *contents);

/* input.c: a buffer of JSON text that grows to hold a record, with UTF-16 as UTF-8. */

typedef struct Input Input;

extern Input *input_create(Contents *contents, int encoding);

/* Adds to the splitter's text.  likely_length is a guess at the next record's. */
extern void input_refill(Input *input, Splitter *splitter, size_t likely_length);

/* The hint for bytes that are not valid in the input's encoding. */
extern const char *input_encoding_hint(const Input *input, bool has_valid_characters);

/* Raises an error if a record of this length is too long to load. */
extern void check_record_length(size_t length);

#endif
