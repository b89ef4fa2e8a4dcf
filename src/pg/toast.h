/*
 * Reading a value's chunks from its TOAST table.
 */
#ifndef FASTB64_PG_TOAST_H
#define FASTB64_PG_TOAST_H

/*
 * A newer server may store values in another way, so its own code reads them.  Before
 * raising this, read toast.c and fetch.c against its heaptoast.c and detoast.c.
 */
#if PG_VERSION_NUM < 200000
#define STORAGE_IS_KNOWN
#endif

/* Copies the "size" bytes that are stored, compressed or not, to a varlena at "place". */
extern void toast_read(struct varlena *value, struct varlena *place, int32 size);

#endif
