/*
 * Inserts rows by CopyFrom(), which reads only its own formats.  So for each row we give
 * it a line of text with a placeholder for each value, and replace the columns' input
 * functions with one that returns the Datum.
 *
 * Binary rows would copy each value three more times, need every type to have a binary
 * form, and be batched by the thousand whatever their size.
 */
#include "pg/compat.h"

#include "mb/pg_wchar.h"
#include "nodes/makefuncs.h"
#include "utils/rel.h"

#include "etl/copy/from/from.h"
#include "etl/copy/from/server_copy.h"

struct CopyInserter
{
	CopyFromState state;
	RowSource source;

	Row row;
	int values_left; /* of the row, to hand over */
};

/* The server passes our callbacks no argument.  A trigger may run another COPY. */
static CopyInserter *current;

static Datum
hand_over_value(PG_FUNCTION_ARGS)
{
	CopyFromState state = current->state;
	int index = list_length(state->attnumlist) - current->values_left--;
	NullableDatum value = current->row.values[index];

	/* The server converts each column once, in the statement's order. */
	Assert(fcinfo->flinfo ==
		   &state->in_functions[list_nth_int(state->attnumlist, index) - 1]);

	/* Keep the placeholders out of errors, and have batches sized by the real row. */
	state->line_buf_valid = false;
	state->line_buf.len = (int) current->row.size;

	fcinfo->isnull = value.isnull;
	return value.value;
}

static size_t
write_placeholders(const Row *row, int count, char *dst)
{
	size_t length = 0;

	for (int i = 0; i < count; i++)
	{
		if (i > 0)
			dst[length++] = '\t';
		if (!row->values[i].isnull)
			dst[length++] = 'x';
	}
	dst[length++] = '\n';
	return length;
}

static int
supply_line(void *dst, int least, int most)
{
	CopyInserter *inserter = current;
	CopyFromState state = inserter->state;
	ErrorContextCallback *server_context = error_context_stack;
	int count = list_length(state->attnumlist);
	size_t length = 0;
	bool has_row;

	if (inserter->values_left > 0 || most <= 2 * count)
		elog(ERROR, "COPY asked for a line before it had used the last");

	/* The source reports its own line number, so hide the server's error context. */
	if (server_context->callback == CopyFromErrorCallback)
		error_context_stack = server_context->previous;
	has_row = inserter->source.next(inserter->source.state, &inserter->row);
	error_context_stack = server_context;

	if (has_row)
	{
		length = write_placeholders(&inserter->row, count, dst);
		inserter->values_left = count;
		state->cur_lineno = inserter->row.line;
	}
#if PG_VERSION_NUM >= 140000
	/* The server will add the length of the placeholders to it. */
	state->bytes_processed = inserter->source.stream->position - length;
#endif
	return (int) length;
}

static DefElem *
option(char *name, const char *value)
{
	return makeDefElem(name, (Node *) makeString(pstrdup(value)), -1);
}

CopyInserter *
copy_inserter_begin(ParseState *pstate, Relation table, List *names, List *where,
					bool freezes)
{
	List *options =
		list_make3(option("null", ""), option("encoding", GetDatabaseEncodingName()),
				   option("freeze", freezes ? "true" : "false"));
	CopyInserter *inserter = palloc0(sizeof(CopyInserter));
	CopyFromState state =
		begin_server_copy(pstate, table, names, where, options, supply_line);

#if PG_VERSION_NUM >= 190000
	state->simd_enabled = false; /* it would read past the end of the line */
#endif

	foreach_int (number, state->attnumlist)
	{
		FmgrInfo *input = &state->in_functions[number - 1];

		input->fn_addr = hand_over_value;
		input->fn_strict = false;
	}
	inserter->state = state;
	return inserter;
}

uint64
copy_inserter_run(CopyInserter *inserter, RowSource source)
{
	CopyInserter *outer = current;
	volatile uint64 rows = 0;

	inserter->source = source;
	inserter->state->volatile_defexprs |= source.may_read_table; /* ends batching */
	current = inserter;
	PG_TRY();
	{
		rows = CopyFrom(inserter->state);
	}
	PG_FINALLY();
	{
		current = outer;
	}
	PG_END_TRY();
	Assert(inserter->values_left == 0); /* or a row was lost */
	EndCopyFrom(inserter->state);
	return rows;
}
