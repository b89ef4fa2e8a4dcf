/*
 * Decompresses a stream, if its first bytes are of gzip or zstd.  The option COMPRESSION
 * only makes the client send binary data, and refuses input of another kind.
 */
#include "pg/compat.h"

#include "base/host.h"
#include "etl/copy/from/input.h"

#define BUFFER_SIZE ((size_t) 64 << 10)

/* In decompressed bytes: a second's work or so, whatever the size of the file. */
#define DAMAGE_SEARCH_LENGTH ((size_t) 256 << 20)

Contents *
contents_create(Stream *stream, bool is_csv)
{
	Contents *contents = palloc0(sizeof(Contents));

	contents->stream = stream;
	contents->is_csv = is_csv;
	contents->context = CurrentMemoryContext;
	contents->buffer = palloc(BUFFER_SIZE);
	return contents;
}

static void
fill_buffer(Contents *c, size_t least)
{
	c->unused =
		(Span){c->buffer, stream_read(c->stream, c->buffer, least, BUFFER_SIZE)};

	/* psql drops zero bytes from text, so if one arrives, psql did no damage. */
	if (c->hint_for_psql != NULL && span_find(c->unused, 0, '\0') < c->unused.length)
		c->hint_for_psql = NULL;
}

static void
refuse_wrong_compression(Compression named, Compression found, Span start)
{
	if (start.length < COMPRESSION_HEADER_LENGTH)
		ereport(ERROR,
				(errcode(ERRCODE_BAD_COPY_FILE_FORMAT),
				 errmsg("input is too short to be %s", compression_name(named))));
	ereport(ERROR,
			(errcode(ERRCODE_BAD_COPY_FILE_FORMAT),
			 errmsg("input is not compressed with %s", compression_name(named)),
			 found == COMPRESSION_NONE
				 ? errhint("If it is plain text, leave out the option COMPRESSION.")
				 : errhint("Change the option to COMPRESSION %s.",
						   compression_name(found))));
}

static void
start_decompressing(Contents *c, Compression method)
{
	MemoryContext caller_context = MemoryContextSwitchTo(c->context);
	const char *name = compression_name(method);

	require_decompression(method,
						  psprintf("Load it with FROM PROGRAM '%s -dc FILE'.", name));
	c->decompressor = decompressor_create(method);
	if (c->stream->file == NULL && c->stream->compression == COMPRESSION_NONE &&
		span_find(c->unused, 0, '\0') == c->unused.length)
		c->hint_for_psql = psprintf(
			"psql damages a compressed file that it sends as text. To have it sent unchanged, add the option: COMPRESSION %s",
			name);
	MemoryContextSwitchTo(caller_context);
}

static void
start(Contents *c)
{
	Compression named = c->stream->compression;
	Compression found;

	c->has_started = true;
	fill_buffer(c, COMPRESSION_HEADER_LENGTH);
	found = compression_of(c->unused);

	/* Plain text can look like zlib's header, and no program writes such files. */
	if (found == COMPRESSION_ZLIB)
		found = COMPRESSION_NONE;

	/* CSV can start with the delimiter 0x1F and then 0x8B, so check a third byte. */
	if (found == COMPRESSION_GZIP && c->is_csv &&
		!starts_with(c->unused, "\x1F\x8B\x08"))
		found = COMPRESSION_NONE;
	if (named != COMPRESSION_NONE && found != named)
		refuse_wrong_compression(named, found, c->unused);
	if (found != COMPRESSION_NONE)
		start_decompressing(c, found);
}

static size_t
read_plain(Contents *c, char *dst, size_t least, size_t most)
{
	size_t length = min_size(c->unused.length, most);

	memcpy(dst, c->unused.data, length);
	c->unused = span_from(c->unused, length);
	if (length < least)
		length += stream_read(c->stream, dst + length, least - length, most - length);
	c->has_ended = c->stream->has_ended && c->unused.length == 0;
	return length;
}

static size_t
read_compressed(Contents *c, char *dst, size_t least, size_t most)
{
	size_t length = 0;

	while (!c->has_ended)
	{
		length += decompressor_run(c->decompressor, &c->unused, dst + length,
								   most - length, c->hint_for_psql);
		if (length < most && c->stream->has_ended)
		{
			decompressor_finish(c->decompressor, c->hint_for_psql);
			c->has_ended = true;
		}
		else if (length < least)
			fill_buffer(c, 1);
		else
			break;
	}
	return length;
}

size_t
contents_read(Contents *contents, char *dst, size_t least, size_t most)
{
	if (!contents->has_started)
		start(contents);
	return contents->decompressor != NULL ? read_compressed(contents, dst, least, most)
										  : read_plain(contents, dst, least, most);
}

static void
decompress_and_drop(Contents *c, uint64 length)
{
	char *scratch;

	if (c->decompressor == NULL)
		return;
	scratch = MemoryContextAlloc(c->context, SLICE_LENGTH);
	for (uint64 seen = 0; seen < length && !c->has_ended;)
		seen += read_compressed(c, scratch, 1, SLICE_LENGTH);
	pfree(scratch);
}

void
contents_look_for_damage(Contents *contents)
{
	decompress_and_drop(contents, DAMAGE_SEARCH_LENGTH);
}

void
contents_finish(Contents *contents)
{
	decompress_and_drop(contents, PG_UINT64_MAX);
	stream_finish_reading(contents->stream);
}
