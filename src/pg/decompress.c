/*
 * Decompresses gzip, zlib, deflate and zstd, a piece at a time.
 *
 * Data is one or more members, which zstd calls frames.  The libraries read a
 * member and check its sum; what may come between members is decided here.
 */
#include "pg/compat.h"

#ifdef HAVE_LIBZ
#if __has_include(<zlib.h>)
#define ZLIB_CONST
#include <zlib.h>
#else
#error                                                                                 \
	"zlib.h is missing: install zlib1g-dev (Debian), zlib-devel (RPM) or zlib (conda)"
#endif
#endif

#ifdef USE_ZSTD
#if __has_include(<zstd.h>)
#include <zstd.h>
#include <zstd_errors.h>
#else
#error                                                                                 \
	"zstd.h is missing: install libzstd-dev (Debian), libzstd-devel (RPM) or zstd (conda)"
#endif
#endif

#include "miscadmin.h"

#include "base/host.h"
#include "pg/decompress.h"
#include "pg/errors.h"

/* Input that gives no output can be slow too, so a cancel is looked for this often. */
#define INPUT_SLICE_LENGTH ((size_t) 128 << 10)

/* 128 MiB, which is also what the zstd program reads unless it is told otherwise. */
#define MAX_ZSTD_WINDOW_LOG 27

typedef struct Library
{
	void (*start_member)(Decompressor *d);

	/* Clears is_in_member once a member is checked, and all of it is written. */
	Progress (*step)(Decompressor *d, Span input, char *dst, size_t room);

	/* May be called twice, or with no member started. */
	MemoryContextCallbackFunction release;
} Library;

struct Decompressor
{
	Compression method;
	const Library *library;
	const char *hint;
	bool allows_bad_data;
	bool has_failed;
	bool has_started;
	bool is_in_member;
	bool is_in_padding;
	MemoryContextCallback cleanup;
#ifdef HAVE_LIBZ
	z_stream zlib;
#endif
#ifdef USE_ZSTD
	ZSTD_DCtx *zstd;
#endif
};

/* Returns only if bad data is allowed. */
static Progress
refuse_data(Decompressor *d, const char *trouble, const char *reason)
{
	if (!d->allows_bad_data)
		ereport(ERROR, (errcode_for_bad_input(),
						errmsg("%s data %s", compression_name(d->method), trouble),
						reason != NULL ? errdetail("The library says: %s.", reason) : 0,
						errhint_if_any(d->hint)));
	d->has_failed = true;
	return (Progress){0};
}

#if defined(HAVE_LIBZ) || defined(USE_ZSTD)
static void
fail_for_memory(const Decompressor *d)
{
	ereport(ERROR,
			(errcode(ERRCODE_OUT_OF_MEMORY), errmsg("out of memory"),
			 errdetail("Failed while reading %s data.", compression_name(d->method))));
}
#endif

#ifdef HAVE_LIBZ
static void
zlib_start_member(Decompressor *d)
{
	/* zlib is told which header to expect by way of the window's size. */
	int window = d->method == COMPRESSION_GZIP	 ? MAX_WBITS + 16
				 : d->method == COMPRESSION_ZLIB ? MAX_WBITS
												 : -MAX_WBITS;

	if ((d->has_started ? inflateReset(&d->zlib) : inflateInit2(&d->zlib, window)) !=
		Z_OK)
		fail_for_memory(d);
}

static Progress
zlib_step(Decompressor *d, Span input, char *dst, size_t room)
{
	z_stream *stream = &d->zlib;
	int status;

	stream->next_in = (const Bytef *) input.data;
	stream->avail_in = (uInt) input.length;
	stream->next_out = (Bytef *) dst;
	stream->avail_out = (uInt) room;
	status = inflate(stream, Z_NO_FLUSH);
	if (status == Z_MEM_ERROR)
		fail_for_memory(d);
	if (status == Z_NEED_DICT)
		return refuse_data(d, "needs a dictionary", NULL);
	if (status != Z_OK && status != Z_STREAM_END && status != Z_BUF_ERROR)
		return refuse_data(d, "is damaged", stream->msg);

	d->is_in_member = status != Z_STREAM_END;
	return (Progress){.read = input.length - stream->avail_in,
					  .written = room - stream->avail_out};
}

static void
zlib_release(void *decompressor)
{
	inflateEnd(&((Decompressor *) decompressor)->zlib);
}

static const Library zlib_library = {zlib_start_member, zlib_step, zlib_release};
#endif

#ifdef USE_ZSTD
static void
zstd_start_member(Decompressor *d)
{
	if (d->has_started)
		return;
	d->zstd = ZSTD_createDCtx();
	if (d->zstd == NULL)
		fail_for_memory(d);
	ZSTD_DCtx_setParameter(d->zstd, ZSTD_d_windowLogMax, MAX_ZSTD_WINDOW_LOG);
}

static Progress
zstd_step(Decompressor *d, Span input, char *dst, size_t room)
{
	ZSTD_inBuffer in = {input.data, input.length, 0};
	ZSTD_outBuffer out = {dst, room, 0};
	size_t status = ZSTD_decompressStream(d->zstd, &out, &in);
	ZSTD_ErrorCode error = ZSTD_getErrorCode(status);

	if (error == ZSTD_error_memory_allocation)
		fail_for_memory(d);
	if (error == ZSTD_error_frameParameter_windowTooLarge)
		ereport(ERROR, (errcode(ERRCODE_PROGRAM_LIMIT_EXCEEDED),
						errmsg("zstd data needs too much memory"),
						errdetail("Its window is larger than %d MiB.",
								  1 << (MAX_ZSTD_WINDOW_LOG - 20)),
						d->hint != NULL
							? errhint("%s", d->hint)
							: errhint("Compress it without --long, or with --long=%d.",
									  MAX_ZSTD_WINDOW_LOG)));
	if (error == ZSTD_error_dictionary_wrong)
		return refuse_data(d, "needs a dictionary", NULL);
	if (ZSTD_isError(status))
		return refuse_data(d, "is damaged", ZSTD_getErrorName(status));

	d->is_in_member = status != 0;
	return (Progress){.read = in.pos, .written = out.pos};
}

static void
zstd_release(void *decompressor)
{
	Decompressor *d = decompressor;

	ZSTD_freeDCtx(d->zstd);
	d->zstd = NULL;
}

static const Library zstd_library = {zstd_start_member, zstd_step, zstd_release};
#endif

static const Library *const libraries[COMPRESSION_COUNT] = {
	[COMPRESSION_NONE] = NULL,
#ifdef HAVE_LIBZ
	[COMPRESSION_GZIP] = &zlib_library,
	[COMPRESSION_ZLIB] = &zlib_library,
	[COMPRESSION_DEFLATE] = &zlib_library,
#endif
#ifdef USE_ZSTD
	[COMPRESSION_ZSTD] = &zstd_library,
#endif
};

const char *
compression_name(Compression method)
{
	static const char *const names[COMPRESSION_COUNT] = {[COMPRESSION_NONE] = "none",
														 [COMPRESSION_GZIP] = "gzip",
														 [COMPRESSION_ZLIB] = "zlib",
														 [COMPRESSION_ZSTD] = "zstd",
														 [COMPRESSION_DEFLATE] =
															 "deflate"};

	return names[method];
}

/* RFC 1950: the method is deflate, and the window is at most 32 KiB. */
static bool
may_start_zlib(uint8 byte)
{
	return (byte & 0x8F) == 0x08;
}

/* RFC 8878: a frame with no data for us, such as pzstd puts before each other one. */
static bool
may_start_skippable_frame(uint8 byte)
{
	return (byte & 0xF0) == 0x50;
}

Compression
compression_of(Span start)
{
	const uint8 *bytes = (const uint8 *) start.data;

	if (start.length < 2)
		return COMPRESSION_NONE;
	if (starts_with(start, "\x1F\x8B"))
		return COMPRESSION_GZIP;
	if (starts_with(start, "\x28\xB5\x2F\xFD") ||
		(may_start_skippable_frame(bytes[0]) &&
		 starts_with(span_from(start, 1), "\x2A\x4D\x18")))
		return COMPRESSION_ZSTD;

	/* 31 divides the header, and its bit for a dictionary is clear. */
	if (may_start_zlib(bytes[0]) && (bytes[0] << 8 | bytes[1]) % 31 == 0 &&
		(bytes[1] & 0x20) == 0)
		return COMPRESSION_ZLIB;
	return COMPRESSION_NONE;
}

bool
can_decompress(Compression method)
{
	return libraries[method] != NULL;
}

void
require_decompression(Compression method, const char *hint)
{
	if (!can_decompress(method))
		ereport(ERROR, (errcode(ERRCODE_FEATURE_NOT_SUPPORTED),
						errmsg("compression method %s is not supported by this server",
							   compression_name(method)),
						errdetail("PostgreSQL was built without %s.",
								  method == COMPRESSION_ZSTD
									  ? "libzstd, which it can use from version 15"
									  : "zlib"),
						errhint_if_any(hint)));
}

Decompressor *
decompressor_create(Compression method)
{
	Decompressor *d = palloc0(sizeof(Decompressor));

	require_decompression(method, NULL);
	d->method = method;
	d->library = libraries[method];
	d->cleanup = (MemoryContextCallback){.func = d->library->release, .arg = d};
	MemoryContextRegisterResetCallback(CurrentMemoryContext, &d->cleanup);
	return d;
}

void
decompressor_allow_bad_data(Decompressor *d)
{
	d->allows_bad_data = true;
}

/* Checking this byte also refuses zstd's formats before 1.0, whose memory has no limit. */
static bool
may_start_member(const Decompressor *d, uint8 byte)
{
	switch (d->method)
	{
		case COMPRESSION_GZIP:
			return byte == 0x1F;
		case COMPRESSION_ZLIB:
			return may_start_zlib(byte);
		case COMPRESSION_ZSTD:
			return byte == 0x28 || may_start_skippable_frame(byte);
		default:
			/* With no header or checksum, stray bytes could pass for a member. */
			return !d->has_started;
	}
}

static Progress
step(Decompressor *d, Span input, char *dst, size_t room)
{
	if (!d->is_in_member)
	{
		/* A tape or dd fills its last block with zeros.  Nothing may follow them. */
		if (d->method == COMPRESSION_GZIP && d->has_started && input.data[0] == '\0')
		{
			d->is_in_padding = true;
			return (Progress){.read = 1};
		}
		if (d->is_in_padding || !may_start_member(d, (uint8) input.data[0]))
			return refuse_data(
				d, d->has_started ? "has other bytes after it" : "lacks its header",
				NULL);
		d->library->start_member(d);
		d->has_started = true;
		d->is_in_member = true;
	}
	return d->library->step(d, input, dst, room);
}

size_t
decompressor_run(Decompressor *d, Span *input, char *dst, size_t room, const char *hint)
{
	size_t length = 0;

	d->hint = hint;
	while (length < room && !d->has_failed && (d->is_in_member || input->length > 0))
	{
		Span slice = {input->data, min_size(input->length, INPUT_SLICE_LENGTH)};
		Progress done;

		CHECK_FOR_INTERRUPTS();
		done = step(d, slice, dst + length, min_size(room - length, SLICE_LENGTH));
		*input = span_from(*input, done.read);
		length += done.written;
		if (input->length == 0 && done.written == 0)
			break;
	}
	return length;
}

bool
decompressor_finish(Decompressor *d, const char *hint)
{
	d->hint = hint;
	d->library->release(d);
	if (d->is_in_member || !d->has_started)
		refuse_data(d, "is cut short", NULL);
	return !d->has_failed;
}
