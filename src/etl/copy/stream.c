/*
 * Files, programs, and the COPY part of the wire protocol.  After an error, the server
 * itself closes the file or program, and drops what the client still sends.
 */
#include "pg/compat.h"

#include <signal.h>
#include <sys/stat.h>

/*
 * With these, libpq.h needs Kerberos's and OpenSSL's headers, which the server's
 * own do not bring.  They only change struct Port, which we never look into.
 */
#undef ENABLE_GSS
#undef USE_OPENSSL

#include "commands/progress.h"
#include "libpq/libpq.h"
#include "libpq/pqformat.h"
#include "miscadmin.h"
#include "pgstat.h"
#include "storage/fd.h"
#include "tcop/tcopprot.h"
#include "utils/memutils.h"

#include "base/host.h"
#include "etl/copy/stream.h"

#define COPY_IN_RESPONSE 'G'
#define COPY_OUT_RESPONSE 'H'
#define COPY_DATA 'd'
#define COPY_DONE 'c'
#define COPY_FAIL 'f'
#define FLUSH 'H'
#define SYNC 'S'

/*
 * psql drops zero bytes from text, so compressed input is asked for as binary.  Other
 * input is not, since psql then reads on past the line "\.".
 */
#define TEXT_FORMAT 0
#define BINARY_FORMAT 1

static void
send_copy_response(bool is_from, int column_count, uint8 format)
{
	StringInfoData message;

	if (PG_PROTOCOL_MAJOR(FrontendProtocol) < 3)
		ereport(ERROR, (errcode(ERRCODE_FEATURE_NOT_SUPPORTED),
						errmsg("this COPY needs version 3 of the protocol")));

	pq_beginmessage(&message, is_from ? COPY_IN_RESPONSE : COPY_OUT_RESPONSE);
	pq_sendbyte(&message, format);
	pq_sendint16(&message, (uint16) column_count);
	for (int i = 0; i < column_count; i++)
		pq_sendint16(&message, format);
	pq_endmessage(&message);
	if (is_from)
		pq_flush();
}

/* Anyone may read the file, as after the server's own COPY. */
static FILE *
create_file(const char *name)
{
	FILE *volatile file = NULL;
	mode_t server_mask;

	if (!is_absolute_path(name))
		ereport(ERROR, (errcode(ERRCODE_INVALID_NAME),
						errmsg("relative path not allowed for COPY to file")));

	server_mask = umask(S_IWGRP | S_IWOTH);
	PG_TRY();
	{
		file = AllocateFile(name, PG_BINARY_W);
	}
	PG_FINALLY();
	{
		umask(server_mask);
	}
	PG_END_TRY();
	return file;
}

static void
open_file(Stream *stream, const char *name, bool is_from)
{
	struct stat status;

	stream->file = is_from ? AllocateFile(name, PG_BINARY_R) : create_file(name);
	if (stream->file == NULL || fstat(fileno(stream->file), &status) != 0)
		ereport(
			ERROR,
			(errcode_for_file_access(),
			 errmsg("could not open file \"%s\" for %s: %m", name,
					is_from ? "reading" : "writing"),
			 errhint(
				 "COPY opens a file on the server. For a file on the client, use psql's \\copy.")));
	if (S_ISDIR(status.st_mode))
		ereport(ERROR, (errcode(ERRCODE_WRONG_OBJECT_TYPE),
						errmsg("\"%s\" is a directory", name)));
	stream->size = (uint64) status.st_size;
}

static void
start_program(Stream *stream, const char *command, bool is_from)
{
	stream->file = OpenPipeStream(command, is_from ? PG_BINARY_R : PG_BINARY_W);
	if (stream->file == NULL)
		ereport(ERROR, (errcode_for_file_access(),
						errmsg("could not execute command \"%s\": %m", command)));
}

Stream *
stream_open(const CopyStmt *stmt, int column_count, Compression compression)
{
	Stream *stream = palloc0(sizeof(Stream));

	stream->stmt = stmt;
	stream->compression = compression;
	initStringInfo(&stream->message);
	if (stmt->is_program)
		start_program(stream, stmt->filename, stmt->is_from);
	else if (stmt->filename != NULL)
		open_file(stream, stmt->filename, stmt->is_from);
	else if (whereToSendOutput == DestRemote)
		send_copy_response(stmt->is_from, column_count,
						   compression == COMPRESSION_NONE ? TEXT_FORMAT
														   : BINARY_FORMAT);
	else
		stream->file = stmt->is_from ? stdin : stdout;
	return stream;
}

static void
close_file(Stream *stream)
{
	const char *name = stream->stmt->filename;
	bool has_unread_input = stream->stmt->is_from && !feof(stream->file);
	int status;

	stream->has_ended = true;
	if (name == NULL)
		return;
	status = stream->stmt->is_program ? ClosePipeStream(stream->file)
									  : FreeFile(stream->file);
	if (status == -1)
		ereport(ERROR, (errcode_for_file_access(),
						errmsg("could not close \"%s\": %m", name)));

	/* A cancel also signals the program, and is the better reason to give. */
	CHECK_FOR_INTERRUPTS();
	if (status != 0 && !(has_unread_input && wait_result_is_signal(status, SIGPIPE)))
		ereport(ERROR, (errcode(ERRCODE_EXTERNAL_ROUTINE_EXCEPTION),
						errmsg("program \"%s\" failed", name),
						errdetail_internal("%s", wait_result_to_str(status))));
}

/* Returns the message's type. */
static int
receive_message(StringInfo message)
{
	int type;

	/* A cancel in mid-message would lose our place in the protocol. */
	HOLD_CANCEL_INTERRUPTS();
	pq_startmsgread();
	type = pq_getbyte();
	if (type != EOF && type != COPY_DATA && type != COPY_DONE && type != COPY_FAIL &&
		type != FLUSH && type != SYNC)
		ereport(ERROR, (errcode(ERRCODE_PROTOCOL_VIOLATION),
						errmsg("unexpected message type 0x%02X during COPY from stdin",
							   type)));
	if (type == EOF || pq_getmessage(message, MaxAllocSize - 1) != 0)
		ereport(ERROR, (errcode(ERRCODE_CONNECTION_FAILURE),
						errmsg("unexpected EOF on client connection during COPY")));
	RESUME_CANCEL_INTERRUPTS();
	return type;
}

static void
receive_data(Stream *stream)
{
	int type = receive_message(&stream->message);

	if (type == COPY_FAIL)
		ereport(ERROR, (errcode(ERRCODE_QUERY_CANCELED),
						errmsg("COPY from stdin failed: %s",
							   pq_getmsgstring(&stream->message))));

	/* Drivers send Flush and Sync after any statement, not knowing it is a COPY. */
	if (type != COPY_DATA)
		resetStringInfo(&stream->message);
	stream->has_ended = type == COPY_DONE;
}

static size_t
read_client(Stream *stream, char *dst, size_t most)
{
	StringInfo message = &stream->message;
	size_t length;

	if (message->cursor == message->len)
		receive_data(stream);
	length = min_size((size_t) (message->len - message->cursor), most);
	pq_copymsgbytes(message, dst, (int) length);
	return length;
}

static size_t
read_file(Stream *stream, char *dst, size_t most)
{
	size_t length = fread(dst, 1, most, stream->file);

	if (ferror(stream->file))
		ereport(ERROR, (errcode_for_file_access(),
						errmsg("could not read from COPY file: %m")));
	if (length < most)
		close_file(stream);
	return length;
}

size_t
stream_read(Stream *stream, char *dst, size_t least, size_t most)
{
	size_t length = 0;

	Assert(stream->stmt->is_from && least <= most);
	while (length < least && !stream->has_ended)
	{
		size_t room = min_size(most - length, SLICE_LENGTH);

		length += stream->file != NULL ? read_file(stream, dst + length, room)
									   : read_client(stream, dst + length, room);
		CHECK_FOR_INTERRUPTS();
	}
	stream->position += length;
	return length;
}

void
stream_finish_reading(Stream *stream)
{
	while (!stream->has_ended)
	{
		CHECK_FOR_INTERRUPTS();
		if (stream->file != NULL)
			close_file(stream);
		else
			receive_data(stream);
	}
}

void
stream_write(Stream *stream, Span row)
{
	stream->position += row.length;
	if (stream->file == NULL)
		pq_putmessage(COPY_DATA, row.data, row.length);
	else if (fwrite(row.data, 1, row.length, stream->file) != row.length)
	{
		int cause = errno;

		/* A program's exit status says more than its broken pipe. */
		if (stream->stmt->is_program && cause == EPIPE)
			close_file(stream);
		errno = cause;
		ereport(ERROR, (errcode_for_file_access(),
						errmsg("could not write to COPY %s: %m",
							   stream->stmt->is_program ? "program" : "file")));
	}
}

void
stream_finish_writing(Stream *stream)
{
	if (stream->file == NULL)
		pq_putemptymessage(COPY_DONE);
	else
		close_file(stream);
}

void
stream_start_progress(const Stream *stream, Oid table)
{
#if PG_VERSION_NUM >= 140000
	const CopyStmt *stmt = stream->stmt;
	const int parameters[] = {PROGRESS_COPY_COMMAND, PROGRESS_COPY_TYPE,
							  PROGRESS_COPY_BYTES_TOTAL, PROGRESS_COPY_BYTES_PROCESSED};
	const int64 values[] = {stmt->is_from ? PROGRESS_COPY_COMMAND_FROM
										  : PROGRESS_COPY_COMMAND_TO,
							stmt->is_program		 ? PROGRESS_COPY_TYPE_PROGRAM
							: stmt->filename != NULL ? PROGRESS_COPY_TYPE_FILE
													 : PROGRESS_COPY_TYPE_PIPE,
							(int64) stream->size, (int64) stream->position};

	pgstat_progress_start_command(PROGRESS_COMMAND_COPY, table);
	pgstat_progress_update_multi_param(lengthof(parameters), parameters, values);
#endif
}

void
stream_show_progress(const Stream *stream, uint64 rows)
{
#if PG_VERSION_NUM >= 140000
	const int parameters[] = {PROGRESS_COPY_TUPLES_PROCESSED,
							  PROGRESS_COPY_BYTES_PROCESSED};
	const int64 values[] = {(int64) rows, (int64) stream->position};

	pgstat_progress_update_multi_param(lengthof(parameters), parameters, values);
#endif
}

void
stream_end_progress(void)
{
#if PG_VERSION_NUM >= 140000
	pgstat_progress_end_command();
#endif
}
