/*
 * The bytes of a COPY, to or from a file, a program or the client.
 */
#ifndef FASTB64_ETL_COPY_STREAM_H
#define FASTB64_ETL_COPY_STREAM_H

#include "lib/stringinfo.h"
#include "nodes/parsenodes.h"

#include "pg/decompress.h"

typedef struct Stream
{
	const CopyStmt *stmt;
	Compression compression; /* as given in the option COMPRESSION */
	FILE *file;				 /* NULL for the client */
	StringInfoData message;
	uint64 size;	 /* of a file to read, or 0 */
	uint64 position; /* bytes so far */
	bool has_ended;
} Stream;

/* The caller must have called require_right_to_file(). */
extern Stream *stream_open(const CopyStmt *stmt, int column_count,
						   Compression compression);

/*
 * Reads no more than "most" bytes, and fewer than "least" only at the end.  The end
 * closes the stream, so a failed program is reported before its truncated output is.
 */
extern size_t stream_read(Stream *stream, char *dst, size_t least, size_t most);

/* Drops the unread input.  A program that then dies of SIGPIPE is not an error. */
extern void stream_finish_reading(Stream *stream);

/* Drivers expect a message for each row, so write whole rows. */
extern void stream_write(Stream *stream, Span row);
extern void stream_finish_writing(Stream *stream);

/* This COPY's row of pg_stat_progress_copy. */
extern void stream_start_progress(const Stream *stream, Oid table);
extern void stream_show_progress(const Stream *stream, uint64 rows);
extern void stream_end_progress(void);

#endif
