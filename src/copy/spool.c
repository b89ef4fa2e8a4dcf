/*
 * Only the records' values are kept.  The inserter runs the other columns' defaults and
 * WHERE as it takes each row out, so they see the rows before it.
 */
#include "pg/compat.h"

#include "access/htup_details.h"
#include "access/xact.h"
#include "catalog/pg_language.h"
#include "catalog/pg_proc.h"
#include "catalog/pg_trigger.h"
#include "catalog/pg_type.h"
#include "commands/trigger.h"
#include "executor/tuptable.h"
#include "miscadmin.h"
#include "utils/rel.h"
#include "utils/syscache.h"
#include "utils/tuplestore.h"

#include "copy/spool.h"

typedef struct Spool
{
	Tuplestorestate *store;
	TupleTableSlot *slot; /* a row's values, then its line and its size */
	int count;
	NullableDatum *values;
	MemoryContext context;
} Spool;

static TupleDesc
describe_spooled_row(Relation table, List *columns)
{
	int count = list_length(columns);
	TupleDesc shape = CreateTemplateTupleDesc(count + 2);

	for (int i = 0; i < count; i++)
		TupleDescCopyEntry(shape, (AttrNumber) (i + 1), RelationGetDescr(table),
						   (AttrNumber) list_nth_int(columns, i));
	TupleDescInitEntry(shape, (AttrNumber) (count + 1), "line", INT8OID, -1, 0);
	TupleDescInitEntry(shape, (AttrNumber) (count + 2), "size", INT8OID, -1, 0);
#if PG_VERSION_NUM >= 190000
	TupleDescFinalize(shape);
#endif
	return shape;
}

static void
put_row(Spool *spool, const Row *row)
{
	Datum *values = spool->slot->tts_values;
	bool *nulls = spool->slot->tts_isnull;

	for (int i = 0; i < spool->count; i++)
	{
		values[i] = row->values[i].value;
		nulls[i] = row->values[i].isnull;
	}
	values[spool->count] = UInt64GetDatum(row->line);
	values[spool->count + 1] = UInt64GetDatum(row->size);
	nulls[spool->count] = nulls[spool->count + 1] = false;
	tuplestore_putvalues(spool->store, spool->slot->tts_tupleDescriptor, values, nulls);
}

static bool
take_row(void *state, Row *row)
{
	Spool *spool = state;
	TupleTableSlot *slot = spool->slot;

	/* The slot frees this row at the next call, when the caller's context may be gone. */
	MemoryContext caller_context = MemoryContextSwitchTo(spool->context);
	bool has_row = spool->store != NULL &&
				   tuplestore_gettupleslot(spool->store, true, false, slot);

	MemoryContextSwitchTo(caller_context);
	CHECK_FOR_INTERRUPTS();
	if (!has_row)
	{
		if (spool->store != NULL)
			tuplestore_end(spool->store);
		spool->store = NULL;
		return false;
	}

	slot_getallattrs(slot);
	for (int i = 0; i < spool->count; i++)
		spool->values[i] = (NullableDatum){slot->tts_values[i], slot->tts_isnull[i]};
	*row = (Row){spool->values, DatumGetUInt64(slot->tts_values[spool->count]),
				 (size_t) DatumGetUInt64(slot->tts_values[spool->count + 1])};
	return true;
}

RowSource
spool_rows(RowSource source, Relation table, List *columns)
{
	Spool *spool = palloc(sizeof(Spool));

	spool->store = tuplestore_begin_heap(false, false, work_mem);
	spool->slot = MakeSingleTupleTableSlot(describe_spooled_row(table, columns),
										   &TTSOpsMinimalTuple);
	spool->count = list_length(columns);
	spool->values = palloc(sizeof(NullableDatum) * (size_t) spool->count);
	spool->context = CurrentMemoryContext;
	for (Row row; source.next(source.state, &row);)
		put_row(spool, &row);
	return (RowSource){.next = take_row, .state = spool, .stream = source.stream};
}

static bool
is_written_in_c(Oid function)
{
	HeapTuple row = SearchSysCache1(PROCOID, ObjectIdGetDatum(function));
	bool result;

	if (!HeapTupleIsValid(row))
		elog(ERROR, "cache lookup failed for function %u", function);
	result = ((Form_pg_proc) GETSTRUCT(row))->prolang == ClanguageId;
	ReleaseSysCache(row);
	return result;
}

/*
 * Such a trigger can keep state for the statement's end, and lose it when any
 * subtransaction is aborted.  Those of partitions do not fire.
 */
static bool
has_statement_trigger_in_c(Relation table)
{
	for (int i = 0; table->trigdesc != NULL && i < table->trigdesc->numtriggers; i++)
	{
		const Trigger *trigger = &table->trigdesc->triggers[i];

		if (trigger->tgenabled != TRIGGER_DISABLED &&
			TRIGGER_TYPE_MATCHES(trigger->tgtype, TRIGGER_TYPE_STATEMENT,
								 TRIGGER_TYPE_BEFORE, TRIGGER_TYPE_INSERT) &&
			is_written_in_c(trigger->tgfoid))
			return true;
	}
	return false;
}

static uint64 aborts; /* of subtransactions, since the first was watched for */

static void
count_abort(SubXactEvent event, SubTransactionId own, SubTransactionId parent,
			void *unused)
{
	aborts += event == SUBXACT_EVENT_ABORT_SUB;
}

static bool
next_unless_aborted(void *state, Row *row)
{
	const RowSource *source = state;
	uint64 earlier_aborts = aborts;
	bool has_row = source->next(source->state, row);

	if (aborts != earlier_aborts)
		ereport(
			ERROR,
			(errcode(ERRCODE_FEATURE_NOT_SUPPORTED),
			 errmsg("COPY cannot go on after an error caught at or before line %llu",
					(unsigned long long) row->line),
			 errdetail(
				 "The table has a statement trigger written in C, and SET or a default calls a volatile function."),
			 errhint("Copy into a temporary table, and INSERT from there.")));
	return has_row;
}

static RowSource
stop_at_abort(RowSource source)
{
	static bool is_counting;
	RowSource *inner = palloc(sizeof(RowSource));

	if (!is_counting)
		RegisterSubXactCallback(count_abort, NULL);
	is_counting = true;
	*inner = source;
	source.next = next_unless_aborted;
	source.state = inner;
	return source;
}

RowSource
shield_triggers(RowSource source, Relation table, List *columns)
{
	if (!source.may_start_subtransactions || !has_statement_trigger_in_c(table))
		return source;

	/* A source that may read the table would give other rows if it were read first. */
	return source.may_read_table ? stop_at_abort(source)
								 : spool_rows(source, table, columns);
}
