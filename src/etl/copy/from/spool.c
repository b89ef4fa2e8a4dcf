/*
 * Decides whether to spool: to read all the rows before the first is inserted.
 *
 * ON_ERROR and SET may start subtransactions while a row is read.  The server's own
 * COPY starts none, and some extensions count on that.
 */
#include "pg/compat.h"

#include "access/htup_details.h"
#include "access/xact.h"
#include "catalog/pg_language.h"
#include "catalog/pg_proc.h"
#include "catalog/pg_trigger.h"
#include "commands/trigger.h"
#include "utils/rel.h"
#include "utils/syscache.h"

#include "etl/copy/from/from.h"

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
 * Such a trigger, like pg_ivm's, may keep state until the statement ends, and lose it
 * when any subtransaction is aborted.  Partitions' statement triggers do not fire.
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

static uint64 aborts; /* of subtransactions, since count_abort() was registered */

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
spool_if_needed(RowSource source, const Target *target)
{
	RowStore *store;

	if (!source.may_start_subtransactions)
		return source;
	if (target->route == ROUTE_REMOTE)
		return query_inserter_spool(target->by_query, source);
	if (!has_statement_trigger_in_c(target->table))
		return source;

	/* Spooled, a source that reads the table would miss the rows of this COPY. */
	if (source.may_read_table)
		return stop_at_abort(source);

	/* WHERE and the other columns' defaults run later, so they see the earlier rows. */
	store = row_store_create(target->table, target->columns);
	for (Row row; source.next(source.state, &row);)
		row_store_add(store, &row);
	return (RowSource){.next = row_store_take, .state = store, .stream = source.stream};
}
