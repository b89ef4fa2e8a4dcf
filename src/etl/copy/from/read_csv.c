/*
 * Loads CSV.  The server parses the text, and we supply it, since it may be compressed.
 */
#include "pg/compat.h"

#include "commands/progress.h"
#include "executor/executor.h"
#include "miscadmin.h"
#include "pgstat.h"
#include "utils/memutils.h"
#include "utils/rel.h"

#include "etl/copy/from/from.h"
#include "etl/copy/from/input.h"
#include "etl/copy/from/server_copy.h"

typedef struct CsvReader
{
	CopyFromState state;
	Contents *contents;
	bool has_bad_line;

	/* These are for rows that an INSERT takes, and not CopyFrom(). */
	ExprContext *row_context;
	Datum *values; /* these two are of all the table's columns */
	bool *nulls;
	NullableDatum *row;
} CsvReader;

/* The server passes our callback no argument.  A trigger may run another COPY. */
static CsvReader *current;

static int
supply_text(void *dst, int least, int most)
{
	ErrorContextCallback *server_context = error_context_stack;
	size_t length;

	/* This reads ahead, so an error here is not about the server's line. */
	if (server_context->callback == CopyFromErrorCallback)
		error_context_stack = server_context->previous;
	length = contents_read(current->contents, dst, (size_t) least, (size_t) most);
	error_context_stack = server_context;

#if PG_VERSION_NUM >= 140000
	/* The server will add the length to it. */
	current->state->bytes_processed = current->contents->stream->position - length;
#endif
	return (int) length;
}

/* NextCopyFrom() counts the rows that ON_ERROR skips, but its caller must skip them. */
static bool
skips_row(CopyFromState state)
{
#if PG_VERSION_NUM >= 170000
	if (state->escontext == NULL || !state->escontext->error_occurred)
		return false;
	state->escontext->error_occurred = false;
	pgstat_progress_update_param(PROGRESS_COPY_TUPLES_SKIPPED,
								 (int64) state->num_errors);
#if PG_VERSION_NUM >= 180000
	if (state->opts.reject_limit > 0 &&
		state->num_errors > (uint64) state->opts.reject_limit)
		ereport(ERROR,
				(errcode(ERRCODE_INVALID_TEXT_REPRESENTATION),
				 errmsg("more rows had a bad value than REJECT_LIMIT (%lld) allows",
						(long long) state->opts.reject_limit)));
#endif
	return true;
#else
	return false;
#endif
}

static void
report_bad_rows(CopyFromState state)
{
#if PG_VERSION_NUM >= 170000
	unsigned long long count = state->num_errors;

	if (count > 0 && state->opts.log_verbosity >= COPY_LOG_VERBOSITY_DEFAULT)
		ereport(NOTICE, (errmsg_plural("ON_ERROR applied to %llu row with a bad value",
									   "ON_ERROR applied to %llu rows with a bad value",
									   count, count)));
#endif
}

static bool
parse_row(CsvReader *reader)
{
	ErrorContextCallback context = {error_context_stack, CopyFromErrorCallback,
									reader->state};
	MemoryContext caller_context =
		MemoryContextSwitchTo(reader->row_context->ecxt_per_tuple_memory);
	bool has_row;

	error_context_stack = &context;
	do
	{
		CHECK_FOR_INTERRUPTS();
		ResetExprContext(reader->row_context);
		has_row = NextCopyFrom(reader->state, reader->row_context, reader->values,
							   reader->nulls);
	} while (has_row && skips_row(reader->state));
	error_context_stack = context.previous;
	MemoryContextSwitchTo(caller_context);
	return has_row;
}

static bool
next_row(void *argument, Row *row)
{
	CsvReader *reader = argument;
	CopyFromState state = reader->state;

	if (!parse_row(reader))
	{
		/* Any error in the input must come before another server has all its rows. */
		contents_finish(reader->contents);
		report_bad_rows(state);
		return false;
	}
	for (int i = 0; i < list_length(state->attnumlist); i++)
	{
		int place = list_nth_int(state->attnumlist, i) - 1;

		reader->row[i] = (NullableDatum){reader->values[place], reader->nulls[place]};
	}
	*row = (Row){reader->row, state->cur_lineno, (size_t) state->line_buf.len};
	return true;
}

static RowSource
rows_of(CsvReader *reader, Relation table)
{
	size_t count = (size_t) RelationGetNumberOfAttributes(table);

	/* The inserter fills in the defaults of columns that are not in the file. */
	reader->state->num_defaults = 0;
	reader->row_context = CreateStandaloneExprContext();
	reader->values = palloc(sizeof(Datum) * count);
	reader->nulls = palloc(sizeof(bool) * count);
	reader->row = palloc(sizeof(NullableDatum) * count);
	return (RowSource){next_row, reader, reader->contents->stream};
}

static void
hint_at_delimiter(const char *line)
{
	const char *first = strpbrk(line, ";\t|");
	int kinds = (strchr(line, ';') != NULL) + (strchr(line, '\t') != NULL) +
				(strchr(line, '|') != NULL);

	if (first != NULL)
		errhint(
			"The line does not have the delimiter. If another character separates its fields, give the option: DELIMITER %s",
			kinds > 1		 ? "<character>"
			: *first == '\t' ? "E'\\t'"
							 : psprintf("'%c'", *first));
}

/*
 * Only after such an error may we read on.  One from inserting a row can leave a page
 * locked until the abort, and others would wait for as long as our client takes.  While
 * the server holds any such lock, it holds off interrupts.
 */
static bool
is_from_parsing(CopyFromState state, int code)
{
	if (InterruptHoldoffCount > 0)
		return false;
	if (state->cur_attname != NULL)
		return ERRCODE_TO_CATEGORY(code) == ERRCODE_DATA_EXCEPTION ||
			   ERRCODE_TO_CATEGORY(code) == ERRCODE_INTEGRITY_CONSTRAINT_VIOLATION;
	return code == ERRCODE_BAD_COPY_FILE_FORMAT ||
		   code == ERRCODE_CHARACTER_NOT_IN_REPERTOIRE ||
		   code == ERRCODE_UNTRANSLATABLE_CHARACTER;
}

/* Adds a hint to an error about a line.  Other messages, as a trigger's, come here too. */
static void
explain_line(void *argument)
{
	CsvReader *reader = argument;
	CopyFromState state = reader->state;
	int code = geterrcode();
	bool has_whole_line = state->line_buf_valid;

	reader->has_bad_line = false; /* an earlier error may have been caught */
	if (error_context_stack->callback != CopyFromErrorCallback ||
		error_context_stack->arg != state || !is_from_parsing(state, code))
		return;
	reader->has_bad_line = true;

#if PG_VERSION_NUM < 140000
	has_whole_line &= state->is_line_converted;
#endif
	if (!has_whole_line ||
		(code != ERRCODE_BAD_COPY_FILE_FORMAT && state->cur_attname == NULL))
		return;
	if (state->line_buf.len == 0)
		errhint("The line is empty, and COPY takes each line for a row.");
	else if (list_length(state->attnumlist) > 1 &&
			 strchr(state->line_buf.data, state->opts.delim[0]) == NULL)
		hint_at_delimiter(state->line_buf.data);
}

static uint64
insert_rows(CsvReader *reader, const Target *target)
{
	ErrorContextCallback explanation = {error_context_stack, explain_line, reader};
	CsvReader *outer = current;
	volatile uint64 rows = 0;

	current = reader;
	PG_TRY();
	{
		error_context_stack = &explanation;
		rows =
			target->by_query != NULL
				? query_inserter_run(target->by_query, rows_of(reader, target->table))
				: CopyFrom(reader->state);
		error_context_stack = explanation.previous;
	}
	PG_CATCH();
	{
		current = outer;
		if (reader->has_bad_line)
			contents_look_for_damage(reader->contents);
		PG_RE_THROW();
	}
	PG_END_TRY();
	current = outer;
	return rows;
}

uint64
csv_load(ParseState *pstate, const Target *target, const CopyStmt *stmt,
		 const Format *format, Compression compression)
{
	MemoryContext context = AllocSetContextCreate(CurrentMemoryContext, "base64 CSV",
												  ALLOCSET_DEFAULT_SIZES);
	MemoryContext caller_context = MemoryContextSwitchTo(context);
	CsvReader *reader = palloc0(sizeof(CsvReader));
	CopyFromState state = begin_server_copy(pstate, target->table, stmt->attlist,
											target->where, stmt->options, supply_text);
	List *decoded = csv_decode_fields(state, RelationGetDescr(target->table), format);
	Stream *stream = stream_open(stmt, list_length(state->attnumlist), compression);
	uint64 rows;

	stream_start_progress(stream, RelationGetRelid(target->table));
	reader->state = state;
	reader->contents = contents_create(stream, true);
	MemoryContextSwitchTo(caller_context);
	rows = insert_rows(reader, target);

	/* The server stops at the line "\.", which may be long before the end. */
	contents_finish(reader->contents);
	csv_warn_of_fields(decoded);
	EndCopyFrom(state);
	MemoryContextDelete(context);
	return rows;
}
