/*
 * The server's COPY TO writes the output.  Its state is private, but it runs its query
 * through the executor's hooks.  As the query starts, we declare its columns of bytes
 * to be text, and then encode them in each row before the server sees it.
 *
 * The server scans a table without the executor.  So for a table we have it copy an
 * empty SELECT, and swap that plan for our own SELECT from the table.
 */
#include "pg/compat.h"

#include "catalog/pg_type.h"
#include "commands/copy.h"
#include "executor/executor.h"
#include "utils/memutils.h"

#include "etl/copy/stream.h"
#include "etl/copy/to/to.h"
#include "pg/value.h"

typedef struct CsvWriter
{
	const char *source;
	const CopyStmt *stmt;
	const Style *style;
	PlannedStmt *scan; /* NULL for a query */
	Oid table;

	/* These are set once the query has started. */
	bool (*write_row)(TupleTableSlot *slot, DestReceiver *receiver); /* the server's */
	bool *is_bytes; /* for each column */
	TupleTableSlot *encoded;
	MemoryContext row_context;
} CsvWriter;

/* The server passes our callbacks no argument.  A query may run another COPY. */
static CsvWriter *current;

static ExecutorStart_hook_type next_start_hook;

static bool
encode_row(TupleTableSlot *slot, DestReceiver *receiver)
{
	const CsvWriter *w = current;
	TupleTableSlot *encoded = ExecClearTuple(w->encoded);
	MemoryContext caller_context;

	slot_getallattrs(slot);
	MemoryContextReset(w->row_context);
	caller_context = MemoryContextSwitchTo(w->row_context);
	for (int i = 0; i < encoded->tts_tupleDescriptor->natts; i++)
	{
		Datum value = slot->tts_values[i];

		if (w->is_bytes[i] && !slot->tts_isnull[i])
			value = PointerGetDatum(encode_to_text(value, w->style));
		encoded->tts_values[i] = value;
		encoded->tts_isnull[i] = slot->tts_isnull[i];
	}
	MemoryContextSwitchTo(caller_context);
	return w->write_row(ExecStoreVirtualTuple(encoded), receiver);
}

/* The server was given a query, so its row of pg_stat_progress_copy lacks the table. */
static void
report_table(DestReceiver *receiver, int operation, TupleDesc columns)
{
	stream_start_progress(&(Stream){.stmt = current->stmt}, current->table);
}

static void
encode_output(CsvWriter *w, QueryDesc *query)
{
	TupleDesc shape = CreateTupleDescCopy(query->tupDesc);

	w->is_bytes = palloc(sizeof(bool) * (size_t) shape->natts);
	for (int i = 0; i < shape->natts; i++)
	{
		Form_pg_attribute column = TupleDescAttr(shape, i);

		/* Both are varlenas, so nothing else about the column changes. */
		w->is_bytes[i] = is_column_of_bytes(column);
		Assert(!w->is_bytes[i] || column->attlen == -1);
		if (w->is_bytes[i])
			column->atttypid = TEXTOID;
	}
	w->encoded = MakeSingleTupleTableSlot(shape, &TTSOpsVirtual);
	w->row_context = AllocSetContextCreate(CurrentMemoryContext, "base64 row",
										   ALLOCSET_DEFAULT_SIZES);
	w->write_row = query->dest->receiveSlot;
	query->dest->receiveSlot = encode_row;
	query->tupDesc = shape;
}

static void
start_executor(QueryDesc *query, int flags)
{
	CsvWriter *w = current;
	bool is_ours = w != NULL && w->write_row == NULL &&
				   query->sourceText == w->source && query->dest->mydest == DestCopyOut;

	if (is_ours && w->scan != NULL)
	{
		query->plannedstmt = w->scan;
		query->dest->rStartup = report_table;
	}
	next_start_hook(query, flags);
	if (is_ours)
		encode_output(w, query);
}

uint64
copy_to_csv(ParseState *pstate, CopyStmt *stmt, const Chain *chain)
{
	const Format *format = read_base64(take_option(pstate, stmt, "base64"), false);
	Oid table = InvalidOid;
	PlannedStmt *scan = prepare_copy_to(pstate, stmt, chain, &table);
	CsvWriter *w = palloc0(sizeof(CsvWriter));
	CsvWriter *outer = current;
	uint64 rows = 0;

	/* Only a session that uses this pays for the hook. */
	if (next_start_hook == NULL)
	{
		next_start_hook =
			ExecutorStart_hook ? ExecutorStart_hook : standard_ExecutorStart;
		ExecutorStart_hook = start_executor;
	}

	*w = (CsvWriter){pstate->p_sourcetext, stmt, &format->writes, scan, table};
	if (scan != NULL)
	{
		stmt->relation = NULL;
		stmt->attlist = NIL;
		stmt->query = (Node *) makeNode(SelectStmt);
	}
	current = w;
	PG_TRY();
	{
		DoCopy(pstate, stmt, chain->planned->stmt_location, chain->planned->stmt_len,
			   &rows);
	}
	PG_FINALLY();
	{
		current = outer;
	}
	PG_END_TRY();

	if (w->write_row == NULL)
		elog(ERROR, "another extension kept fastb64 from the query of a COPY");
	return rows;
}
