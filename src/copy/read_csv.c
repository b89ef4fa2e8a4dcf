/*
 * The server reads and parses the file.  We only put our own input function in place of
 * that of each column of bytes.
 */
#include "pg/compat.h"

#include "commands/progress.h"
#include "executor/executor.h"
#include "miscadmin.h"
#include "pgstat.h"
#include "utils/builtins.h"
#include "utils/lsyscache.h"
#include "utils/rel.h"

#include "copy/csv.h"
#include "copy/read_csv.h"
#include "copy/rights.h"
#include "pg/value.h"
#include "rows/read_bytes.h"

typedef struct BytesColumn
{
	Reading reading;
	Oid domain; /* or invalid */
	void *domain_cache;
} BytesColumn;

static void
check_domain(FunctionCallInfo fcinfo, const bytea *bytes)
{
	BytesColumn *column = fcinfo->flinfo->fn_extra;

#if PG_VERSION_NUM >= 170000
	(void) domain_check_safe(PointerGetDatum(bytes), bytes == NULL, column->domain,
							 &column->domain_cache, fcinfo->flinfo->fn_mcxt,
							 fcinfo->context);
#else
	domain_check(PointerGetDatum(bytes), bytes == NULL, column->domain,
				 &column->domain_cache, fcinfo->flinfo->fn_mcxt);
#endif
}

/* A domain's input function is not strict, so it is called for NULL too. */
static Datum
read_field(PG_FUNCTION_ARGS)
{
	const BytesColumn *column = fcinfo->flinfo->fn_extra;
	const char *field = PG_GETARG_CSTRING(0);
	bytea *bytes = NULL;

	if (field != NULL)
	{
		Span text = span_of(field);
		Decoded decoded;

		bytes = decode_to_bytea(text, column->reading.base64, &decoded);
		if (bytes == NULL)
		{
			refuse_base64(text, decoded, &column->reading, fcinfo->context);
			PG_RETURN_NULL();
		}
	}
	if (OidIsValid(column->domain))
		check_domain(fcinfo, bytes);
	fcinfo->isnull = bytes == NULL;
	return PointerGetDatum(bytes);
}

CopyFromState
csv_begin(ParseState *pstate, Relation table, const CopyStmt *stmt, List *where,
		  const Format *format)
{
	TupleDesc shape = RelationGetDescr(table);
	List *columns = columns_to_copy(table, stmt->attlist);
	List *places = NIL;
	CopyFromState state;
	ListCell *cell;

	foreach (cell, columns)
		if (is_column_of_bytes(TupleDescAttr(shape, lfirst_int(cell) - 1)))
			places = lappend_int(places, lfirst_int(cell) - 1);

	state = begin_server_copy(pstate, table, stmt, where, NULL);
	foreach (cell, places)
	{
		Oid type = TupleDescAttr(shape, lfirst_int(cell))->atttypid;
		FmgrInfo *input = &state->in_functions[lfirst_int(cell)];
		BytesColumn *column = palloc0(sizeof(BytesColumn));

		column->reading.base64 = format;
		column->domain = getBaseType(type) != type ? type : InvalidOid;
		input->fn_addr = read_field;
		input->fn_extra = column;
	}
	return state;
}

typedef struct CsvRows
{
	CopyFromState state;
	ExprContext *context;
	Datum *values; /* these two are of all the table's columns */
	bool *nulls;
	NullableDatum *row;
	Stream progress; /* has only a position */
} CsvRows;

/* NextCopyFrom() counts the rows that ON_ERROR skips, and leaves the rest to us. */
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
parse_row(CsvRows *rows)
{
	ErrorContextCallback context = {error_context_stack, CopyFromErrorCallback,
									rows->state};
	MemoryContext caller_context =
		MemoryContextSwitchTo(rows->context->ecxt_per_tuple_memory);
	bool has_row;

	error_context_stack = &context;
	do
	{
		CHECK_FOR_INTERRUPTS();
		ResetExprContext(rows->context);
		has_row = NextCopyFrom(rows->state, rows->context, rows->values, rows->nulls);
	} while (has_row && skips_row(rows->state));
	error_context_stack = context.previous;
	MemoryContextSwitchTo(caller_context);
	return has_row;
}

static bool
next_row(void *argument, Row *row)
{
	CsvRows *rows = argument;
	CopyFromState state = rows->state;

	if (!parse_row(rows))
	{
		report_bad_rows(state);
		return false;
	}
	for (int i = 0; i < list_length(state->attnumlist); i++)
	{
		int place = list_nth_int(state->attnumlist, i) - 1;

		rows->row[i] = (NullableDatum){rows->values[place], rows->nulls[place]};
	}
#if PG_VERSION_NUM >= 140000
	rows->progress.position = state->bytes_processed;
#endif
	*row = (Row){rows->row, state->cur_lineno, (size_t) state->line_buf.len};
	return true;
}

RowSource
csv_rows(CopyFromState state, Relation table)
{
	size_t count = (size_t) RelationGetNumberOfAttributes(table);
	CsvRows *rows = palloc0(sizeof(CsvRows));

	state->num_defaults = 0; /* the inserter sees to columns that are not in the file */
	rows->state = state;
	rows->context = CreateStandaloneExprContext();
	rows->values = palloc(sizeof(Datum) * count);
	rows->nulls = palloc(sizeof(bool) * count);
	rows->row = palloc(sizeof(NullableDatum) * count);
	return (RowSource){.next = next_row, .state = rows, .stream = &rows->progress};
}
