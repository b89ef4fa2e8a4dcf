/*
 * From a Datum to a result, with one large allocation.
 *
 * Fetching a value into one buffer and converting it into another makes malloc
 * give memory back and ask for it again on every row, and the page faults cost
 * more than the conversion.  So a value that has to be fetched or decompressed
 * is converted in place, in our copy.  The caller's own is never written to.
 */
#ifndef FASTB64_PG_VALUE_H
#define FASTB64_PG_VALUE_H

#include "codec/decode.h"
#include "pg/fetch.h"

/* What goes around the base64 in a result. */
typedef struct Frame
{
	size_t before;
	size_t after;
} Frame;

/*
 * Encode a varlena into a new chunk that leaves room for the frame.  *length
 * is that of the base64 alone.
 */
extern char *encode_framed(Datum value, const Style *style, Frame frame,
						   size_t *length);

extern text *encode_to_text(Datum value, const Style *style);
extern text *encode_between(Datum value, const Style *style, const char *prefix,
							const char *suffix);

/* As a JSON string.  No character of the style's alphabet may need an escape. */
extern text *encode_to_json(Datum data, const Style *style);

/* A varlena that holds base64: all of it, or some part. */
typedef struct Source
{
	Datum datum;
	struct varlena *value; /* the datum itself, or from fetch_copy() */
	Span part;
} Source;

static inline Span
span_of_text(const text *value)
{
	return (Span){VARDATA_ANY(value), VARSIZE_ANY_EXHDR(value)};
}

/* How many bytes a varlena has, without fetching it. */
static inline size_t
size_of_value(Datum datum)
{
	struct varlena *value = (struct varlena *) DatumGetPointer(datum);

	return needs_fetching(value) ? fetched_size(value) : VARSIZE_ANY_EXHDR(value);
}

/*
 * A value stored in its row is seldom in the CPU's cache.  Rows fill a page from its
 * end, so the next row's value is likely to be just before this one: prefetch that.
 *
 * For short values the CPU does so itself, but it learns only from ordinary loads, so
 * make some.  AVX-512's masked loads alone took up to twice the time.
 */
static inline __attribute__((always_inline)) void
prefetch_next_row(Span value)
{
	const volatile char *bytes = value.data;

	if (value.length > 0 && value.length < 256)
	{
		(void) bytes[value.length / 4];
		(void) bytes[value.length / 2];
		(void) bytes[value.length / 4 * 3];
		(void) bytes[value.length - 1];
	}
	else if (value.length >= 256 && value.length <= 2048)
		for (size_t back = 64; back < value.length + 128; back += 64)
			prefetch(value.data, -(ptrdiff_t) back);
}

static inline Source
source_fetch(Datum datum)
{
	struct varlena *value = (struct varlena *) DatumGetPointer(datum);

	if (needs_fetching(value))
		value = fetch_copy(value);
	else
		prefetch_next_row(span_of_text(value));
	return (Source){datum, value, span_of_text(value)};
}

/* Where the part starts in the whole. */
static inline size_t
source_part_offset(const Source *source)
{
	return (size_t) (source->part.data - VARDATA_ANY(source->value));
}

/*
 * Decode the part, perhaps overwriting the source.  Returns NULL on a fault, and
 * then source_restore() fetches the source again.
 */
extern bytea *source_decode(const Source *source, const Format *format,
							Decoded *decoded);
extern void source_restore(Source *source);

/* Room for the part after a varlena's header.  It may be where the part lies now. */
extern bytea *source_workspace(const Source *source);

/* Decode into a result that has room, and may hold the text.  NULL on a fault. */
extern bytea *decode_into(bytea *result, Span encoded, const Format *format,
						  Decoded *decoded);

/* Free what source_fetch() made, if it was not decoded. */
extern void source_release(const Source *source);

/* Decode text that must stay as it is; NULL on a fault. */
extern bytea *decode_to_bytea(Span encoded, const Format *format, Decoded *decoded);

#endif
