/*
 * A tuplestore of each row's values, followed by its line and its size.
 */
#include "pg/compat.h"

#include "catalog/pg_type.h"
#include "executor/tuptable.h"
#include "miscadmin.h"
#include "utils/rel.h"
#include "utils/tuplestore.h"

#include "etl/copy/from/from.h"
#include "etl/pg/types.h"

struct RowStore
{
	Tuplestorestate *tuples;
	TupleTableSlot *slot;
	int count;
	NullableDatum *values;
	MemoryContext context;
};

static TupleDesc
describe_stored_row(Relation table, List *columns)
{
	int count = list_length(columns);
	TupleDesc shape = CreateTemplateTupleDesc(count + 2);

	for (int i = 0; i < count; i++)
	{
		TupleDescCopyEntry(shape, (AttrNumber) (i + 1), RelationGetDescr(table),
						   (AttrNumber) list_nth_int(columns, i));
		if (!TupleDescAttr(shape, i)->attisdropped)
			lock_composites_in(TupleDescAttr(shape, i)->atttypid);
	}
	TupleDescInitEntry(shape, (AttrNumber) (count + 1), "line", INT8OID, -1, 0);
	TupleDescInitEntry(shape, (AttrNumber) (count + 2), "size", INT8OID, -1, 0);
#if PG_VERSION_NUM >= 190000
	TupleDescFinalize(shape);
#endif
	return shape;
}

RowStore *
row_store_create(Relation table, List *columns)
{
	RowStore *store = palloc(sizeof(RowStore));

	store->tuples = tuplestore_begin_heap(false, false, work_mem);
	store->slot = MakeSingleTupleTableSlot(describe_stored_row(table, columns),
										   &TTSOpsMinimalTuple);
	store->count = list_length(columns);
	store->values = palloc(sizeof(NullableDatum) * (size_t) store->count);
	store->context = CurrentMemoryContext;
	return store;
}

void
row_store_add(RowStore *store, const Row *row)
{
	Datum *values = store->slot->tts_values;
	bool *nulls = store->slot->tts_isnull;

	Assert(TTS_EMPTY(store->slot)); /* no row is being taken */
	for (int i = 0; i < store->count; i++)
	{
		values[i] = row->values[i].value;
		nulls[i] = row->values[i].isnull;
	}
	values[store->count] = UInt64GetDatum(row->line);
	values[store->count + 1] = UInt64GetDatum(row->size);
	nulls[store->count] = nulls[store->count + 1] = false;
	tuplestore_putvalues(store->tuples, store->slot->tts_tupleDescriptor, values,
						 nulls);

	/* With 32 bits these two were allocated, in a context that outlives the row. */
	if (!FLOAT8PASSBYVAL)
	{
		pfree(DatumGetPointer(values[store->count]));
		pfree(DatumGetPointer(values[store->count + 1]));
	}
}

bool
row_store_take(void *state, Row *row)
{
	RowStore *store = state;
	TupleTableSlot *slot = store->slot;

	/* The slot frees this row at the next call, when the caller's context may be gone. */
	MemoryContext caller_context = MemoryContextSwitchTo(store->context);
	bool has_row = tuplestore_gettupleslot(store->tuples, true, false, slot);

	MemoryContextSwitchTo(caller_context);
	CHECK_FOR_INTERRUPTS();
	if (!has_row)
	{
		row_store_clear(store);
		return false;
	}

	slot_getallattrs(slot);
	for (int i = 0; i < store->count; i++)
		store->values[i] = (NullableDatum){slot->tts_values[i], slot->tts_isnull[i]};
	*row = (Row){store->values, DatumGetUInt64(slot->tts_values[store->count]),
				 (size_t) DatumGetUInt64(slot->tts_values[store->count + 1])};
	return true;
}

/*
 * A tuplestore may count the rows that it read from its file as memory in use, even once
 * it is cleared.  It would then open a file for every later row, so it is replaced.
 */
void
row_store_clear(RowStore *store)
{
	ExecClearTuple(store->slot);
	if (tuplestore_in_memory(store->tuples))
		tuplestore_clear(store->tuples);
	else
	{
		MemoryContext caller_context = MemoryContextSwitchTo(store->context);

		tuplestore_end(store->tuples);
		store->tuples = tuplestore_begin_heap(false, false, work_mem);
		MemoryContextSwitchTo(caller_context);
	}
}
