/*
 * Like detoast_attr(), but the value can land at any offset in its allocation.  Kinds of
 * value that are not handled here are detoasted by the server, and copied.
 */
#include "pg/compat.h"

#include <sys/mman.h>

#include "access/detoast.h"
#if PG_VERSION_NUM >= 140000
#include "access/toast_compression.h"
#endif
#include "utils/memutils.h"

#include "formats/pglz.h"
#include "pg/fetch.h"

/* A weak symbol: we use the liblz4 that the server has loaded, and link to none. */
#if defined(USE_LZ4) && defined(__ELF__)
#define BORROW_LZ4
extern int LZ4_decompress_safe(const char *src, char *dst, int length, int capacity)
	__attribute__((weak));
#endif

#define HUGE_PAGE_SIZE ((size_t) 2 << 20)

/*
 * At this size first-touch page faults cost more than all else.  So ask for huge
 * pages, up to the end of the last one, which the chunk is made long enough to hold.
 */
static char *
allocate_large_chunk(size_t size)
{
	char *chunk = palloc_extended(size + HUGE_PAGE_SIZE, MCXT_ALLOC_HUGE);

#ifdef MADV_HUGEPAGE
	size_t lead = TYPEALIGN(HUGE_PAGE_SIZE, chunk) - (uintptr_t) chunk;

	(void) madvise(chunk + lead, TYPEALIGN(HUGE_PAGE_SIZE, size - lead), MADV_HUGEPAGE);
#endif
	return chunk;
}

char *
allocate_chunk(size_t size)
{
	if (size < HUGE_PAGE_SIZE)
		return palloc(size);
	if (size > MaxAllocHugeSize - HUGE_PAGE_SIZE) /* their sum could wrap in 32 bits */
		ereport(ERROR, (errcode(ERRCODE_OUT_OF_MEMORY), errmsg("out of memory"),
						errdetail("Failed on request of size %zu.", size)));
	return allocate_large_chunk(size);
}

size_t
fetched_size(struct varlena *value)
{
	return toast_raw_datum_size(PointerGetDatum(value)) - VARHDRSZ;
}

static void
copy_from_server(struct varlena *value, char *dst, size_t size)
{
	struct varlena *plain = pg_detoast_datum_packed(value);

	if (VARSIZE_ANY_EXHDR(plain) != size)
		ereport(ERROR, (errcode(ERRCODE_DATA_CORRUPTED),
						errmsg("stored value is not of its stated size")));
	memcpy(dst, VARDATA_ANY(plain), size);
	if (plain != value)
		pfree(plain);
}

#ifdef STORAGE_IS_KNOWN
/* False if the method is not one of these, or the data is not as it should be. */
static bool
decompress(struct varlena *value, char *dst, int32 size)
{
	size_t header = offsetof(varattrib_4b, va_compressed.va_data);
	const char *src = (const char *) value + header;
	int32 length = (int32) (VARSIZE(value) - header);

	if (length < 0 || fetched_size(value) != (size_t) size)
		return false;
#ifdef BORROW_LZ4
	if (VARDATA_COMPRESSED_GET_COMPRESS_METHOD(value) == TOAST_LZ4_COMPRESSION_ID)
		return LZ4_decompress_safe != NULL &&
			   LZ4_decompress_safe(src, dst, length, size) == size;
#endif
#if PG_VERSION_NUM >= 140000
	if (VARDATA_COMPRESSED_GET_COMPRESS_METHOD(value) != TOAST_PGLZ_COMPRESSION_ID)
		return false;
#endif
	return pglz_expand((Span){src, (size_t) length}, dst, (size_t) size);
}

static void
expand(struct varlena *value, char *dst, size_t size)
{
	if (!VARATT_IS_COMPRESSED(value) || !decompress(value, dst, (int32) size))
		copy_from_server(value, dst, size);
}

static void
read_external(struct varlena *value, char *dst, size_t size)
{
	size_t stored = toast_datum_size(PointerGetDatum(value));
	char *place = stored == size ? dst - VARHDRSZ : allocate_chunk(VARHDRSZ + stored);

	toast_read(value, (struct varlena *) place, (int32) stored);
	if (stored == size)
		return;
	expand((struct varlena *) place, dst, size);
	pfree(place);
}
#endif

char *
fetch_at_offset(struct varlena *value, size_t offset)
{
	size_t size = fetched_size(value);
	char *chunk = allocate_chunk(offset + size);

	Assert(offset >= VARHDRSZ &&
		   offset == INTALIGN(offset)); /* for a header before it */
#ifndef STORAGE_IS_KNOWN
	copy_from_server(value, chunk + offset, size);
#else
	if (VARATT_IS_EXTERNAL_ONDISK(value))
		read_external(value, chunk + offset, size);
	else
		expand(value, chunk + offset, size);
#endif
	return chunk;
}

struct varlena *
fetch_copy(struct varlena *value)
{
	struct varlena *copy = (struct varlena *) fetch_at_offset(value, VARHDRSZ);

	SET_VARSIZE(copy, VARHDRSZ + fetched_size(value));
	return copy;
}
