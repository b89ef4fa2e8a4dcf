/*
 * Writes rows as lines of JSON.  The stream opens after the executor's check of rights.
 */
#include "pg/compat.h"

#include "executor/tuptable.h"
#include "mb/pg_wchar.h"
#include "utils/memutils.h"

#include "etl/copy/stream.h"
#include "etl/copy/to/to.h"
#include "etl/json/keys.h"
#include "etl/pg/query.h"
#include "etl/rows/write/write.h"
#include "pg/json_encoding.h"

typedef struct Writer
{
	DestReceiver receiver;
	const CopyStmt *stmt;
	const Reading *options;
	Oid table; /* for pg_stat_progress_copy; InvalidOid for a query */

	Stream *stream;
	ColumnType *row;
	Writing writing;
	MemoryContext row_context;
	uint64 rows;
} Writer;

static void
start_writing(DestReceiver *receiver, int operation, TupleDesc columns)
{
	Writer *w = (Writer *) receiver;

	w->row = describe_columns(columns);
	if (w->options->paths != NIL &&
		(columns->natts != 1 || (w->row->fields[0]->kind != KIND_JSON &&
								 w->row->fields[0]->kind != KIND_JSONB)))
		ereport(
			ERROR,
			(errcode(ERRCODE_DATATYPE_MISMATCH),
			 errmsg(
				 "COPY TO with PATHS ('$') takes one column, of type json or jsonb")));
	w->writing = (Writing){makeStringInfo(), &w->options->base64->writes, true};
	w->row_context = AllocSetContextCreate(CurrentMemoryContext, "jsonl row",
										   ALLOCSET_DEFAULT_SIZES);
	w->stream = stream_open(w->stmt, columns->natts, COMPRESSION_NONE);
	stream_start_progress(w->stream, w->table);
}

static bool
write_line(TupleTableSlot *slot, DestReceiver *receiver)
{
	Writer *w = (Writer *) receiver;
	StringInfo line = w->writing.json;
	MemoryContext caller_context;

	slot_getallattrs(slot);
	MemoryContextReset(w->row_context);
	caller_context = MemoryContextSwitchTo(w->row_context);
	resetStringInfo(line);
	if (w->options->paths != NIL)
		write_value(&w->writing, slot->tts_values[0], slot->tts_isnull[0],
					w->row->fields[0]);
	else
		write_fields(&w->writing, slot->tts_values, slot->tts_isnull, w->row);
	appendStringInfoCharMacro(line, '\n');
	stream_write(w->stream, convert_json((Span){line->data, (size_t) line->len},
										 GetDatabaseEncoding(), w->options->encoding));
	MemoryContextSwitchTo(caller_context);

	stream_show_progress(w->stream, ++w->rows);
	return true;
}

static void
warn_of_repeated_names(const ColumnType *row)
{
	for (int i = 0; i < row->row->natts; i++)
	{
		int earlier = 0;

		for (int j = 0; j < i; j++)
			earlier += is_same_key(row->keys[i], row->keys[j]);
		if (earlier == 1)
			ereport(
				WARNING,
				(errmsg("more than one column has the name \"%s\"",
						NameStr(TupleDescAttr(row->row, i)->attname)),
				 errdetail(
					 "Each record has that key more than once, and most readers keep only the last."),
				 errhint("Give the columns different names with AS.")));
	}
}

static void
finish_writing(DestReceiver *receiver)
{
	Writer *w = (Writer *) receiver;

	stream_finish_writing(w->stream);
	warn_of_repeated_names(w->row);
}

uint64
copy_to_jsonl(ParseState *pstate, const CopyStmt *stmt, const Chain *chain)
{
	Options options = read_options(pstate, stmt);
	Writer w = {{write_line, start_writing, finish_writing, .mydest = DestCopyOut},
				stmt,
				&options.reading};
	PlannedStmt *planned = prepare_copy_to(pstate, stmt, chain, &w.table);

	if (planned == NULL)
		planned = query_plan(analyze_copy_query(stmt->query, chain), chain->source,
							 CURSOR_OPT_PARALLEL_OK);
	query_run(query_start(planned, chain->source, &w.receiver));
	stream_end_progress();
	return w.rows;
}
