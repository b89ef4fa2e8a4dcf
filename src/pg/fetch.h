/*
 * Detoasting, into a place of our choosing.
 */
#ifndef FASTB64_PG_FETCH_H
#define FASTB64_PG_FETCH_H

/*
 * A newer server may store values in another way, so its own code reads them.  Before
 * raising this, read toast.c and fetch.c against its heaptoast.c and detoast.c.
 */
#if PG_VERSION_NUM < 200000
#define STORAGE_IS_KNOWN
#endif

/* palloc(), but size may pass MaxAllocSize by the margin for working in place. */
extern char *allocate_chunk(size_t size);

static inline bool
needs_fetching(struct varlena *value)
{
	return VARATT_IS_EXTERNAL(value) || VARATT_IS_COMPRESSED(value);
}

/* Copies the "size" bytes that are stored, compressed or not, to a varlena at "place". */
extern void toast_read(struct varlena *value, struct varlena *place, int32 size);

/* How many bytes it has, without fetching it. */
extern size_t fetched_size(struct varlena *value);

/* A new allocation with those bytes at "offset", an aligned VARHDRSZ or more. */
extern char *fetch_at_offset(struct varlena *value, size_t offset);

/* A new plain varlena, with a 4-byte header. */
extern struct varlena *fetch_copy(struct varlena *value);

/* fetch_copy() if needed, or else the value itself, which may have a 1-byte header. */
static inline struct varlena *
fetch_if_needed(Datum datum)
{
	struct varlena *value = (struct varlena *) DatumGetPointer(datum);

	return needs_fetching(value) ? fetch_copy(value) : value;
}

#endif
