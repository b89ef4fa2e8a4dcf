/*
 * Makes the rows for COPY FROM out of JSON records: reads each, fills in defaults,
 * applies SET, and skips bad records if asked to.  Aborting a subtransaction upsets some
 * extensions, so skipping starts one only for SET, and for the types that
 * rest_needs_subtransaction() names.  Defaults get none: their errors stop the load.
 */
#include "pg/compat.h"

#include "catalog/objectaddress.h"
#include "executor/executor.h"
#include "miscadmin.h"
#include "optimizer/optimizer.h"
#include "rewrite/rewriteHandler.h"
#include "utils/acl.h"
#include "utils/memutils.h"
#include "utils/rel.h"

#include "etl/copy/from/input.h"
#include "etl/copy/from/from.h"
#include "etl/pg/query.h"
#include "etl/rows/warnings.h"
#include "etl/rows/read/set.h"
#include "etl/rows/read/values.h"

#define LONGEST_KEY_SHOWN 1000

struct Loader
{
	Relation table;
	const Options *options;
	RowReader *reader;
	List *assignments;
	Setter *setter;		  /* NULL if there is no SET */
	ExprState **defaults; /* for each column that has a fallback */
	ExprContext *defaults_context;
	bool may_read_table;
	Hints *hints;
	Warnings *warnings;
	Contents *contents;
	Input *input;
	Rejects *rejects; /* NULL if a bad record stops the load */

	/* Where a record's rows wait until all are known to be good; NULL if they need not. */
	RowStore *held_rows;

	bool is_in_record; /* the reader is at a row of a record that is good so far */
	bool has_good_record;
	uint64 line;
	uint64 skipped;		/* counted only for REJECT_LIMIT */
	size_t last_length; /* of the last record found */
	uint64 replaced;	/* invalid characters, in the good records so far */
	MemoryContext row_context;
};

static void
set_up_setter(Loader *l, const ParseState *pstate)
{
	l->assignments = parse_set(pstate, l->options->set_lists,
							   RelationGetRelationName(l->table), l->reader);
	choose_row_match(l->reader);
	foreach_ptr (const Assignment, set, l->assignments)
		l->may_read_table |=
			contain_volatile_functions_not_nextval((Node *) set->expression);
	if (l->assignments != NIL)
		l->setter = setter_create(l->assignments, l->reader);
}

/* An expression could show the default to a user who may not see it, as WHERE could. */
static void
require_right_to_default(const Loader *l, int index)
{
	Oid table = RelationGetRelid(l->table);
	AttrNumber number = l->reader->columns[index].attribute.attnum;

	foreach_ptr (const Assignment, set, l->assignments)
		if (bms_is_member(index, set->inputs) &&
			pg_class_aclcheck(table, GetUserId(), ACL_SELECT) != ACLCHECK_OK &&
			pg_attribute_aclcheck(table, number, GetUserId(), ACL_SELECT) !=
				ACLCHECK_OK)
			aclcheck_error(ACLCHECK_NO_PRIV,
						   get_relkind_objtype(l->table->rd_rel->relkind),
						   RelationGetRelationName(l->table));
}

/* A column that SET computes from other columns alone never takes its default. */
static void
set_up_defaults(Loader *l)
{
	l->defaults = palloc0(sizeof(ExprState *) * (size_t) l->reader->column_count);
	l->defaults_context = CreateStandaloneExprContext();
	for (int i = 0; i < l->reader->column_count; i++)
	{
		const Column *column = &l->reader->columns[i];
		const Assignment *set = assignment_to(l->assignments, column);
		Node *value = build_column_default(l->table, column->attribute.attnum);

		if (value == NULL || (set != NULL && !bms_is_member(i, set->inputs)))
			continue;
		if (!l->options->defaults_missing)
		{
			note_unused_default(l->hints, i);
			continue;
		}
		if (set == NULL)
			require_right_to_default(l, i);
		lock_composites_in(column->attribute.atttypid);
		value = (Node *) expression_planner((Expr *) value);
		l->may_read_table |= contain_volatile_functions_not_nextval(value);
		l->defaults[i] = ExecInitExpr((Expr *) value, NULL);
		allow_fallback(l->reader, column, 0, contain_volatile_functions(value));
	}
}

Loader *
loader_create(ParseState *pstate, Relation table, List *columns, const Options *options)
{
	Loader *l = palloc0(sizeof(Loader));
	List *attributes = NIL;

	foreach_int (number, columns)
		attributes =
			lappend(attributes, TupleDescAttr(RelationGetDescr(table), number - 1));

	l->table = table;
	l->options = options;
	l->reader = row_reader_create(attributes, options->reading);
	l->hints = prepare_hints(l->reader);
	if (options->set_lists != NIL)
		set_up_setter(l, pstate);
	set_up_defaults(l);
	l->warnings = warnings_create(l->reader, l->hints);
	if (options->ignores_errors)
		l->rejects = rejects_begin(options->rejects, pstate->p_sourcetext);
	if (options->ignores_errors && l->reader->tree.outermost != NULL)
		l->held_rows = row_store_create(table, columns);
	l->row_context = AllocSetContextCreate(CurrentMemoryContext, "jsonl row",
										   ALLOCSET_DEFAULT_SIZES);
	return l;
}

static void
describe_place(void *loader)
{
	const Loader *l = loader;
	const Column *column = l->reader->current_column;

	explain_bad_value(l->hints, column);
	errcontext("COPY %s, line %llu%s%s", RelationGetRelationName(l->table),
			   (unsigned long long) l->line, column != NULL ? ", column " : "",
			   column != NULL ? column->name : "");
}

static const char *
reason_or_raise(ErrorData *error, const Column *column, bool is_fault_of_record)
{
	if (!is_fault_of_record)
		ReThrowError(error);
	return reason_for(error, column != NULL ? column->name : NULL);
}

/* Returns why the record is bad, or NULL.  If that stops the load, it is raised. */
static inline const char *
attempt_reading(Loader *l, void (*work)(void *), bool needs_subtransaction)
{
	const Column *column;
	ErrorData *error = NULL;

	Assert(CurrentMemoryContext == l->row_context); /* which frees a caught error */
	if (l->rejects == NULL)
		work(l);
	else
		error = needs_subtransaction ? catch_error(work, l)
									 : catch_without_rollback(work, l);
	if (error == NULL)
		return NULL;

	column = row_reader_recover(l->reader);
	return reason_or_raise(error, column,
						   column != NULL && recover_from_reading(column->type)
							   ? blames_record_in_expression(error)
							   : blames_record_in_input(error));
}

/* The same for SET.  An expression that reads no column cannot blame the record. */
static const char *
attempt_setting(Loader *l)
{
	const Assignment *failed;
	ErrorData *error = NULL;

	if (l->rejects == NULL)
		setter_run(l->setter);
	else
		error = catch_error(setter_run, l->setter);
	if (error == NULL)
		return NULL;

	failed = assignment_to(l->assignments, row_reader_recover(l->reader));
	setter_recover(l->setter);
	return reason_or_raise(error, failed != NULL ? failed->column : NULL,
						   failed != NULL && failed->inputs != NULL &&
							   blames_record_in_expression(error));
}

static void
refuse_broken_json(void *loader)
{
	const Loader *l = loader;
	const Splitter *s = &l->reader->splitter;
	const char *hint = NULL;

	if (s->fault == JSON_BAD_ENCODING)
		hint = input_encoding_hint(l->input, s->has_met_non_ascii);
	else if (l->rejects != NULL && s->fault != JSON_NO_RECORDS &&
			 (s->depth > 0 || s->records_path != NULL))
		hint = "Broken JSON in or around an array of records cannot be skipped.";
	refuse_syntax(l->reader, hint);
}

static void
read_quickly(void *loader)
{
	read_row_quickly(((Loader *) loader)->reader);
}

static void
read_rest(void *loader)
{
	read_rest_of_row(((Loader *) loader)->reader);
}

/* A default that fails is not the record's fault. */
static void
fill_defaults(Loader *l)
{
	RowReader *r = l->reader;

	ResetExprContext(l->defaults_context);
	for (int i = 0; i < r->column_count; i++)
	{
		const Column *column = &r->columns[i];
		int depth = depth_of_value(r, column);

		if (takes_fallback(column) && depth >= r->moved_depth)
			keep_value(
				r, column,
				evaluate(l->defaults[i], l->defaults_context, column->attribute.attlen),
				depth);
	}
}

/* Returns why the record is bad, or NULL. */
static pg_attribute_always_inline const char *
read_columns(Loader *l)
{
	const char *reason = attempt_reading(l, read_quickly, false);
	bool has_row;

	if (reason == NULL && !l->reader->is_read)
		reason = attempt_reading(l, read_rest, rest_needs_subtransaction(l->reader));
	has_row = reason == NULL && !is_at_empty_array(l->reader);
	if (has_row && l->options->defaults_missing)
		fill_defaults(l);
	if (has_row && l->setter != NULL)
		reason = attempt_setting(l);
	if (reason == NULL)
		warnings_note_row(l->warnings);
	return reason;
}

static void
skip_record(Loader *l, Span record, uint64 length, const char *reason)
{
	uint64 limit = l->options->reject_limit;

	if (limit > 0 && ++l->skipped > limit)
	{
		contents_look_for_damage(l->contents);
		reason = fit_for_client(reason);
		ereport(ERROR, (errcode(ERRCODE_INVALID_TEXT_REPRESENTATION),
						errmsg("more than REJECT_LIMIT (%llu) records are bad",
							   (unsigned long long) limit),
						errdetail("The last of them: %s", reason)));
	}
	rejects_add(l->rejects, l->line, record, length, reason);
}

static void
reject_broken_record(Loader *l)
{
	Splitter *splitter = &l->reader->splitter;
	const char *reason = attempt_reading(l, refuse_broken_json, false);
	StringInfo kept = makeStringInfo();
	uint64 length = 0;

	for (bool is_over = false; !is_over;)
	{
		Span piece;

		is_over = splitter_skip_broken(splitter, &piece);
		length += piece.length;
		if (l->options->rejects != NULL)
		{
			check_record_length(length);
			appendBinaryStringInfo(kept, piece.data, (int) piece.length);
		}
		if (!is_over)
			input_refill(l->input, splitter, 0);
	}

	/* Leave out the line break after the record, and the next line's indent. */
	if (kept->len > 0 && splitter->indent == splitter->line_length)
		kept->len -= (int) splitter->indent;
	while (kept->len > 0 && is_one_of(kept->data[kept->len - 1], "\r\n"))
		kept->len--;
	skip_record(l, (Span){kept->data, (size_t) kept->len}, length, reason);
}

/* Moves to the next valid JSON record, rejecting any before it.  False at the end. */
static pg_attribute_always_inline bool
find_record(Loader *l)
{
	Splitter *splitter = &l->reader->splitter;

	for (;;)
	{
		Split split = splitter_next(splitter);

		l->line = split == SPLIT_NEEDS_MORE ? splitter->line_breaks + 1
											: splitter->record_line;
		switch (split)
		{
			case SPLIT_RECORD:
				l->last_length = l->reader->tree.record.value.text.length;
				l->is_in_record = true;
				move_to_first_row(l->reader);
				return true;
			case SPLIT_NO_RECORDS:
				skip_record(l, (Span){NULL, 0}, 0,
							attempt_reading(l, refuse_broken_json, false));
				break;
			case SPLIT_BROKEN_RECORD:
				if (l->rejects == NULL)
					contents_look_for_damage(l->contents);
				reject_broken_record(l);
				break;
			case SPLIT_BROKEN_STREAM:
				contents_look_for_damage(l->contents);
				refuse_broken_json(l);
				break;
			case SPLIT_NEEDS_MORE:
				input_refill(l->input, splitter, l->last_length);
				break;
			case SPLIT_END:
				return false;
		}
		CHECK_FOR_INTERRUPTS();
		MemoryContextReset(l->row_context);
	}
}

/* The record's length will do, unless the row is only a part of it or SET made it. */
static inline size_t
size_of_row(const Loader *l)
{
	const RowReader *r = l->reader;
	size_t size = 0;

	if (r->tree.outermost == NULL && l->setter == NULL)
		return l->last_length;
	for (int i = 0; i < r->column_count; i++)
		if (r->columns[i].attribute.attlen == -1 && !r->values[i].isnull)
			size += VARSIZE_ANY(DatumGetPointer(r->values[i].value));
	return min_size(size, MaxAllocSize);
}

/* A record that is an object's member lacks its key, so that goes into the reason. */
static const char *
with_key(const RowReader *r, const char *reason)
{
	JsonValue key = r->splitter.place->node.value;
	Span shown = {key.text.data, min_size(key.text.length, LONGEST_KEY_SHOWN)};
	int encoding =
		needs_conversion(key, &r->reading) ? PG_SQL_ASCII : encoding_of_reasons();

	if (key.text.data[0] != '"')
		return reason;
	return psprintf("key %s%s, %s", escape_unless_valid(shown, encoding),
					key.text.length > LONGEST_KEY_SHOWN ? "..." : "", reason);
}

static void
reject_record(Loader *l, const char *reason)
{
	const RowReader *r = l->reader;

	if (l->held_rows != NULL)
		row_store_clear(l->held_rows);
	if (r->splitter.place != NULL)
		reason = with_key(r, reason);
	skip_record(l, r->tree.record.value.text, l->last_length, reason);
	l->is_in_record = false;
}

/* Makes the row that the reader is at.  False if there is none, or the record is bad. */
static pg_attribute_always_inline bool
make_row(Loader *l, Row *row)
{
	const char *reason = read_columns(l);

	if (reason != NULL)
	{
		reject_record(l, reason);
		return false;
	}
	if (is_at_empty_array(l->reader))
		return false;
	*row = (Row){l->reader->values, l->line, size_of_row(l)};
	return true;
}

/* Frees the last row, and moves to the record's next.  False if it has none, or was bad. */
static inline bool
advance_in_record(Loader *l)
{
	CHECK_FOR_INTERRUPTS();
	MemoryContextReset(l->row_context);
	if (!l->is_in_record)
		return false;
	if (move_to_next_row(l->reader))
		return true;

	l->is_in_record = false;
	l->has_good_record = true;
	l->replaced += l->reader->replaced;
	return false;
}

/* Gives each row as soon as it is made. */
static inline bool
next_direct_row(Loader *l, Row *row)
{
	while (advance_in_record(l) || find_record(l))
		if (make_row(l, row))
			return true;
	return false;
}

/* Makes all of a record's rows before it gives the first, so a bad record gives none. */
static bool
next_held_row(Loader *l, Row *row)
{
	CHECK_FOR_INTERRUPTS();
	MemoryContextReset(l->row_context);
	while (!row_store_take(l->held_rows, row))
	{
		if (!find_record(l))
			return false;
		do
		{
			if (make_row(l, row))
				row_store_add(l->held_rows, row);
		} while (advance_in_record(l));
	}
	return true;
}

static bool
next_row(void *loader, Row *row)
{
	Loader *l = loader;
	ErrorContextCallback context = {error_context_stack, describe_place, l};
	MemoryContext caller_context = MemoryContextSwitchTo(l->row_context);
	bool has_row;

	error_context_stack = &context;
	has_row = l->held_rows != NULL ? next_held_row(l, row) : next_direct_row(l, row);
	error_context_stack = context.previous;
	MemoryContextSwitchTo(caller_context);
	if (!has_row)
		*row = (Row){.line = l->line};
	return has_row;
}

RowSource
loader_start(Loader *loader, Stream *stream)
{
	loader->contents = contents_create(stream, false);
	loader->input = input_create(loader->contents, loader->options->reading.encoding);
	stream_start_progress(stream, RelationGetRelid(loader->table));
	return (RowSource){next_row, loader, stream,
					   loader->rejects != NULL || loader->setter != NULL,
					   loader->may_read_table};
}

void
loader_explain_error(void *loader)
{
	const Loader *l = loader;

	explain_null_violation(l->hints, l->reader->current_column);
}

void
loader_report(const Loader *loader)
{
	unsigned long long replaced = loader->replaced;

	if (replaced > 0)
		ereport(NOTICE, (errmsg_plural("%llu invalid character was replaced",
									   "%llu invalid characters were replaced",
									   replaced, replaced)));
	if (loader->rejects != NULL)
		rejects_end(loader->rejects, loader->has_good_record);
	warnings_report(loader->warnings, NULL);
}
