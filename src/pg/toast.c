/*
 * Reads a value's chunks.  The server fetches one of 2 kB at a time, and mostly waits
 * for memory: it does not ask for a page until it is done with the one before.  Here
 * the next page is on its way while this one is copied, and each is locked once.
 *
 * Only the usual case is handled.  At anything else the server's code reads the whole
 * value again, so that its results and its errors stand.
 */
#include "pg/compat.h"

#include "pg/fetch.h"

#ifdef STORAGE_IS_KNOWN

#include "access/detoast.h"
#include "access/genam.h"
#include "access/heapam.h"
#include "access/heaptoast.h"
#include "access/relscan.h"
#include "access/table.h"
#include "access/toast_internals.h"
#include "miscadmin.h"
#include "pgstat.h"
#include "storage/bufmgr.h"
#include "utils/fmgroids.h"
#include "utils/snapmgr.h"

#include "kernel/kernel.h"

/* A row of a TOAST table, after its header. */
typedef struct Chunk
{
	Oid value_id;
	int32 number;
	char varlena[FLEXIBLE_ARRAY_MEMBER];
} Chunk;

#define ROW_HEADER_SIZE MAXALIGN(SizeofHeapTupleHeader)
#define ROW_OVERHEAD (ROW_HEADER_SIZE + offsetof(Chunk, varlena) + VARHDRSZ)

StaticAssertDecl(ROW_OVERHEAD + TOAST_MAX_CHUNK_SIZE == EXTERN_TUPLE_MAX_SIZE,
				 "a row of a TOAST table is not laid out as a Chunk");

/* A page has room for the full chunks, and perhaps for a short last one. */
#define MAX_CHUNKS_IN_PAGE (EXTERN_TUPLES_PER_PAGE + 1)

/* Chunks that follow each other both in the value and in one page, which is pinned. */
typedef struct Run
{
	Buffer buffer; /* invalid if there are no more */
	BlockNumber block;
	int count;
	OffsetNumber offsets[MAX_CHUNKS_IN_PAGE];
} Run;

typedef struct Fetch
{
	Relation table;
	Snapshot snapshot;
	IndexScanDesc scan;
	ItemPointer upcoming; /* the index's next entry; NULL after its last */

	Oid value_id;
	char *dst;
	size_t size;
	int32 chunks_copied;
} Fetch;

static inline size_t
bytes_copied(const Fetch *fetch)
{
	return Min((size_t) fetch->chunks_copied * TOAST_MAX_CHUNK_SIZE, fetch->size);
}

/* Go only where the index points: a page can still hold chunks that have no index entry. */
static Run
pin_next_run(Fetch *fetch)
{
	Run run = {InvalidBuffer};

	if (fetch->upcoming == NULL)
		return run;
	run.block = ItemPointerGetBlockNumber(fetch->upcoming);
	run.buffer = ReadBuffer(fetch->table, run.block);
	prefetch(BufferGetPage(run.buffer), 0);
	do
	{
		run.offsets[run.count++] = ItemPointerGetOffsetNumber(fetch->upcoming);
		fetch->upcoming = index_getnext_tid(fetch->scan, ForwardScanDirection);
	} while (fetch->upcoming != NULL && run.count < MAX_CHUNKS_IN_PAGE &&
			 ItemPointerGetBlockNumber(fetch->upcoming) == run.block);
	return run;
}

/* Only a hint, so it needs no lock: a line pointer that changes costs only time. */
static inline __attribute__((always_inline)) void
prefetch_chunk(const Run *run, int index)
{
	Page page = BufferGetPage(run->buffer);
	ItemIdData item;

	if (run->offsets[index] - 1U >= MaxHeapTuplesPerPage)
		return;
	item = *PageGetItemId(page, run->offsets[index]);
	for (size_t at = 0; at < ItemIdGetLength(&item) + 63U; at += 64)
		prefetch(page, (ptrdiff_t) (ItemIdGetOffset(&item) + at));
}

/* A row of three columns, none of them null, that no update has touched. */
static inline bool
has_usual_header(HeapTupleHeader header)
{
	return header->t_hoff == ROW_HEADER_SIZE && HeapTupleHeaderGetNatts(header) == 3 &&
		   (header->t_infomask & HEAP_HASNULL) == 0 &&
		   (header->t_infomask2 & (HEAP_HOT_UPDATED | HEAP_ONLY_TUPLE)) == 0;
}

/*
 * The index scan has moved on, so vacuum may have given this place to another row.
 * Hence all is checked here, under the page's lock.
 */
static bool
copy_chunk(Fetch *fetch, const Run *run, OffsetNumber offset)
{
	Page page = BufferGetPage(run->buffer);
	size_t size = Min(fetch->size - bytes_copied(fetch), TOAST_MAX_CHUNK_SIZE);
	HeapTupleData row = {.t_tableOid = RelationGetRelid(fetch->table)};
	const Chunk *chunk;
	ItemId item;

	/* A shared page's lock holds off interrupts. */
	Assert(BufferIsLocal(run->buffer) || InterruptHoldoffCount > 0);
	if (size == 0 || offset < FirstOffsetNumber ||
		offset > Min(PageGetMaxOffsetNumber(page), MaxHeapTuplesPerPage))
		return false;
	item = PageGetItemId(page, offset);
	row.t_len = ItemIdGetLength(item);
	if (!ItemIdIsNormal(item) || row.t_len != ROW_OVERHEAD + size ||
		ItemIdGetOffset(item) + row.t_len > BLCKSZ)
		return false;

	row.t_data = (HeapTupleHeader) PageGetItem(page, item);
	ItemPointerSet(&row.t_self, run->block, offset);
	chunk = (const Chunk *) ((char *) row.t_data + ROW_HEADER_SIZE);
	if (!has_usual_header(row.t_data) || chunk->value_id != fetch->value_id ||
		chunk->number != fetch->chunks_copied || VARATT_IS_EXTENDED(chunk->varlena) ||
		VARSIZE(chunk->varlena) != VARHDRSZ + size ||
		!HeapTupleSatisfiesVisibility(&row, fetch->snapshot, run->buffer))
		return false;

	/* Not memcpy(): seeing that the size is small, gcc would inline a slow "rep movsq". */
	memmove(fetch->dst + bytes_copied(fetch), VARDATA(chunk->varlena), size);
	fetch->chunks_copied++;
	pgstat_count_heap_fetch(fetch->scan->indexRelation);
	return true;
}

static bool
copy_run(Fetch *fetch, const Run *run, const Run *next)
{
	bool is_usual = true;

	/* Prefetch the value's first page here.  The loop below prefetches each later one. */
	for (int i = 0; i < run->count && fetch->chunks_copied == 0; i++)
		prefetch_chunk(run, i);

	LockBuffer(run->buffer, BUFFER_LOCK_SHARE);
	for (int i = 0; i < Max(run->count, next->count) && is_usual; i++)
	{
		if (i < run->count)
			is_usual = copy_chunk(fetch, run, run->offsets[i]);
		if (i < next->count)
			prefetch_chunk(next, i);
	}
	LockBuffer(run->buffer, BUFFER_LOCK_UNLOCK);
	return is_usual;
}

/* Two pages are pinned at a time, as by the server: buffers may be scarce. */
static bool
copy_runs(Fetch *fetch)
{
	bool is_usual = true;
	Run run;

	fetch->upcoming = index_getnext_tid(fetch->scan, ForwardScanDirection);
	run = pin_next_run(fetch);
	while (BufferIsValid(run.buffer))
	{
		Run next = is_usual ? pin_next_run(fetch) : (Run){InvalidBuffer};

		is_usual = is_usual && copy_run(fetch, &run, &next);
		ReleaseBuffer(run.buffer);
		run = next;
		CHECK_FOR_INTERRUPTS();
	}
	return is_usual && bytes_copied(fetch) == fetch->size;
}

/* Returns false, with dst partly written, if the server's code must do it. */
static bool
read_chunks(Relation table, Oid value_id, char *dst, size_t size)
{
	Fetch fetch = {table, .value_id = value_id, .dst = dst, .size = size};
	Relation *indexes;
	int index_count;
	int valid = toast_open_indexes(table, AccessShareLock, &indexes, &index_count);
	ScanKeyData key;
	SysScanDesc scan;
	bool is_read;

#if PG_VERSION_NUM >= 180000
	fetch.snapshot = get_toast_snapshot();
#else
	SnapshotData snapshot;

	init_toast_snapshot(&snapshot);
	fetch.snapshot = &snapshot;
#endif

	/* This refuses an index that is being rebuilt. */
	ScanKeyInit(&key, 1, BTEqualStrategyNumber, F_OIDEQ, ObjectIdGetDatum(value_id));
	scan = systable_beginscan_ordered(table, indexes[valid], fetch.snapshot, 1, &key);
	fetch.scan = scan->iscan;
	is_read = copy_runs(&fetch);
	systable_endscan_ordered(scan);
	toast_close_indexes(indexes, index_count, AccessShareLock);
	return is_read;
}

void
toast_read(struct varlena *value, struct varlena *place, int32 size)
{
	struct varatt_external pointer;
	Relation table;

	VARATT_EXTERNAL_GET_POINTER(pointer, value);
	if (VARATT_EXTERNAL_IS_COMPRESSED(pointer))
		SET_VARSIZE_COMPRESSED(place, VARHDRSZ + size);
	else
		SET_VARSIZE(place, VARHDRSZ + size);
	if (size == 0)
		return;

	/* The server's fetch makes extra checks during logical decoding, so leave that to it. */
	table = table_open(pointer.va_toastrelid, AccessShareLock);
	if (table->rd_tableam != GetHeapamTableAmRoutine() || HistoricSnapshotActive() ||
		!read_chunks(table, pointer.va_valueid, VARDATA(place), (size_t) size))
		table_relation_fetch_toast_slice(table, pointer.va_valueid, size, 0, size,
										 place);
	table_close(table, AccessShareLock);
}

#endif
