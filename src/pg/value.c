/*
 * TOAST and buffers.
 */
#include "pg/compat.h"

#include <sys/mman.h>

#include "access/detoast.h"
#include "access/table.h"
#include "access/tableam.h"
#include "utils/memutils.h"

#include "codec/encode.h"
#include "pg/value.h"

/*
 * From this size glibc maps every chunk afresh, so first-touch page faults are
 * most of the cost, and advice on the chunk goes away with it.
 */
#define FRESH_MAPPING_SIZE ((size_t) 32 << 20)
#define HUGE_PAGE_SIZE ((size_t) 2 << 20)

/* size may pass MaxAllocSize by the margin for converting in place. */
static inline char *
allocate(size_t size)
{
	char *chunk;

	if (size < FRESH_MAPPING_SIZE)
		return palloc(size);
	chunk = palloc_extended(size, MCXT_ALLOC_HUGE);

#ifdef MADV_HUGEPAGE
	{
		size_t lead = TYPEALIGN(HUGE_PAGE_SIZE, chunk) - (uintptr_t) chunk;

		/* It is only advice; a refusal changes nothing. */
		(void) madvise(chunk + lead, TYPEALIGN_DOWN(HUGE_PAGE_SIZE, size - lead), MADV_HUGEPAGE);
	}
#endif
	return chunk;
}

static bool
is_stored_uncompressed(struct varlena *value, struct varatt_external *pointer)
{
	if (!VARATT_IS_EXTERNAL_ONDISK(value))
		return false;
	VARATT_EXTERNAL_GET_POINTER(*pointer, value);
	return !VARATT_EXTERNAL_IS_COMPRESSED(*pointer);
}

/* As detoast_attr() does, but into a place of our choosing. */
static void
fetch_into(const struct varatt_external *pointer, struct varlena *place)
{
	int32 size = pointer->va_rawsize - VARHDRSZ;
	Relation toast = table_open(pointer->va_toastrelid, AccessShareLock);

	SET_VARSIZE(place, pointer->va_rawsize);
	table_relation_fetch_toast_slice(toast, pointer->va_valueid, size, 0, size, place);
	table_close(toast, AccessShareLock);
}

/* Returns a new chunk that has the value's bytes at that offset. */
static char *
fetch_at_offset(struct varlena *value, size_t size, size_t offset)
{
	struct varatt_external pointer;
	struct varlena *copy;
	char *chunk;

	if (is_stored_uncompressed(value, &pointer))
	{
		chunk = allocate(offset + size);
		fetch_into(&pointer, (struct varlena *) (chunk + offset - VARHDRSZ));
		return chunk;
	}

	/* The server only decompresses into a chunk of its own, so grow that. */
	copy = detoast_attr(value);
	if (VARSIZE(copy) != size + VARHDRSZ)
		ereport(ERROR, (errcode(ERRCODE_DATA_CORRUPTED), errmsg("compressed value is not of its stated size")));
	chunk = repalloc_huge(copy, offset + size);
	memmove(chunk + offset, chunk + VARHDRSZ, size);
	return chunk;
}

static bool
fits(const Style *style, Frame frame, size_t size)
{
	return encoded_length(style, size) + frame.before + frame.after <= MaxAllocSize;
}

static void
refuse_size(const Style *style, Frame frame, size_t size)
{
	size_t largest = 0;

	for (size_t bit = (size_t) 1 << 29; bit > 0; bit >>= 1)
		if (fits(style, frame, largest + bit))
			largest += bit;

	ereport(ERROR,
			(errcode(ERRCODE_PROGRAM_LIMIT_EXCEEDED),
			 errmsg("result of encoding conversion is too large"),
			 errdetail("The input has %zu bytes; at most %zu fit in a result of 1 GB.", size, largest),
			 errhint("Encode it in pieces, with substring() or lo_get().")));
}

char *
encode_framed(Datum datum, const Style *style, Frame frame, size_t *length)
{
	struct varlena *value = (struct varlena *) DatumGetPointer(datum);
	bool is_lent = !VARATT_IS_EXTERNAL(value) && !VARATT_IS_COMPRESSED(value);
	size_t size = is_lent ? VARSIZE_ANY_EXHDR(value) : toast_raw_datum_size(datum) - VARHDRSZ;
	uint64 base64_length = encoded_length(style, size);
	uint64 total = frame.before + base64_length + frame.after;
	const char *src;
	char *chunk;

	if (total > MaxAllocSize)
		refuse_size(style, frame, size);

	if (is_lent)
	{
		chunk = allocate(total);
		src = VARDATA_ANY(value);
	}
	else
	{
		size_t offset = INTALIGN(total + IN_PLACE_MARGIN - size);

		chunk = fetch_at_offset(value, size, offset);
		src = chunk + offset;
	}
	codec_encode(style, (const uint8 *) src, size, chunk + frame.before);
	*length = base64_length;
	return chunk;
}

text *
encode_to_text(Datum value, const Style *style)
{
	size_t length;
	text *result = (text *) encode_framed(value, style, (Frame){VARHDRSZ, 0}, &length);

	SET_VARSIZE(result, VARHDRSZ + length);
	return result;
}

text *
encode_between(Datum value, const Style *style, const char *prefix, const char *suffix)
{
	Frame frame = {VARHDRSZ + strlen(prefix), strlen(suffix)};
	size_t length;
	char *result = encode_framed(value, style, frame, &length);

	SET_VARSIZE(result, frame.before + length + frame.after);
	memcpy(result + VARHDRSZ, prefix, frame.before - VARHDRSZ);
	memcpy(result + frame.before + length, suffix, frame.after);
	return (text *) result;
}

struct varlena *
fetch_copy(struct varlena *value)
{
	struct varatt_external pointer;
	struct varlena *copy;

	if (!is_stored_uncompressed(value, &pointer))
		return detoast_attr(value);
	copy = (struct varlena *) allocate((size_t) pointer.va_rawsize);
	fetch_into(&pointer, copy);
	return copy;
}

static inline bool
is_ours(const Source *source)
{
	return PointerGetDatum(source->value) != source->datum;
}

static inline bytea *
decode_into(bytea *result, Span encoded, const Format *format, Decoded *decoded)
{
	*decoded = codec_decode(format, encoded, (uint8 *) VARDATA(result));
	if (decoded->fault != FAULT_NONE)
		return NULL;
	SET_VARSIZE(result, VARHDRSZ + decoded->size);
	return result;
}

bytea *
decode_to_bytea(Span encoded, const Format *format, Decoded *decoded)
{
	bytea *result = (bytea *) allocate(VARHDRSZ + bytes_in(encoded.length));

	if (decode_into(result, encoded, format, decoded) != NULL)
		return result;
	pfree(result);
	return NULL;
}

bytea *
source_decode(const Source *source, const Format *format, Decoded *decoded)
{
	if (is_ours(source))
		return decode_into(source->value, source->part, format, decoded);
	return decode_to_bytea(source->part, format, decoded);
}

void
source_release(const Source *source)
{
	if (is_ours(source))
		pfree(source->value);
}

void
source_restore(Source *source)
{
	size_t offset = source_part_offset(source);

	if (!is_ours(source))
		return;
	pfree(source->value);
	source->value = fetch_copy((struct varlena *) DatumGetPointer(source->datum));
	source->part.data = VARDATA(source->value) + offset;
}
