/*
 * The columns, and where in a record each one's value lies.
 */
#include "pg/compat.h"

#include "catalog/pg_type.h"
#include "utils/builtins.h"
#include "utils/datum.h"
#include "utils/memutils.h"

#include "json/find.h"
#include "pg/errors.h"
#include "pg/json_encoding.h"
#include "pg/json_errors.h"
#include "etl/rows/read/values.h"
#include "etl/rows/read/read_row.h"

static void
set_up_column(RowReader *r, int index, Form_pg_attribute attribute)
{
	Column *column = &r->columns[index];
	const char *path = r->reading.paths != NIL ? list_nth(r->reading.paths, index) : "";

	memcpy(&column->attribute, attribute, ATTRIBUTE_FIXED_PART_SIZE);
	column->name = NameStr(column->attribute.attname);
	column->type = describe_type(attribute->atttypid, attribute->atttypmod);
	column->type->is_column = true;
	column->needs_key = true;
	if (path[0] != '\0')
	{
		column->path = path;
		column->node = add_path(&r->tree, path, &column->depth);
	}
	else
		column->node = add_name(&r->tree.record, column->name);
}

/* Such a column reads nothing from the record, so an empty array needs no row for it. */
static bool
is_only_computed(const Column *column)
{
	return column->path == NULL && !column->needs_key;
}

void
choose_row_match(RowReader *r)
{
	int depth = r->tree.depth;

	Assert(r->splitter.text.length == 0); /* no record has been read */
	for (int i = 0; i < r->column_count; i++)
		if (!is_only_computed(&r->columns[i]))
			depth = Min(depth, r->columns[i].depth);
	for (int i = 0; i < r->column_count; i++)
		r->columns[i].depth = Max(r->columns[i].depth, depth);
	r->row_match = &r->tree.record;
	for (const Wildcard *w = r->tree.outermost; w != NULL && w->depth <= depth;
		 w = w->inner)
		r->row_match = &w->node;
}

static void
prepare_to_keep_values(RowReader *r)
{
	r->memory_at = palloc(sizeof(MemoryContext) * (size_t) r->tree.depth);
	for (int depth = 0; depth < r->tree.depth; depth++)
		r->memory_at[depth] = AllocSetContextCreate(
			CurrentMemoryContext, "jsonl repeated values", ALLOCSET_DEFAULT_SIZES);
	for (int i = 0; i < r->column_count; i++)
		if (r->columns[i].depth < r->tree.depth)
			lock_composites_in(r->columns[i].attribute.atttypid);
}

RowReader *
row_reader_create(List *attributes, Reading reading)
{
	RowReader *r = palloc0(sizeof(RowReader));
	int count = list_length(attributes);

	if (reading.paths != NIL && list_length(reading.paths) != count)
		ereport(
			ERROR,
			(errcode(ERRCODE_INVALID_PARAMETER_VALUE),
			 errmsg("%s must have one path for each column", name_of_paths(&reading)),
			 errdetail("Paths: %d. Columns: %d.", list_length(reading.paths), count),
			 errhint("%sFor a column that needs no path, give ''.",
					 reading.is_for_query
						 ? ""
						 : "List the columns after the table's name. ")));

	initStringInfo(&r->space);
	r->reading = reading;
	r->column_count = count;
	r->columns = palloc0(sizeof(Column) * (size_t) count);
	r->values = palloc0(sizeof(NullableDatum) * (size_t) count);
	for (int i = 0; i < count; i++)
		set_up_column(r, i, list_nth(attributes, i));
	choose_row_match(r);
	prepare_to_keep_values(r);

	r->charset = reading.replaces_invalid ? json_lenient_charset_of(reading.encoding)
										  : json_charset_of(reading.encoding);
	r->splitter.charset = &r->charset;
	r->splitter.columns = &r->tree.record;
	r->splitter.place = r->tree.place;
	r->splitter.text = span_of("");
	if (reading.records != NULL)
		r->splitter.records_path = make_path_to_records(reading.records);
	return r;
}

void
read_as_text(RowReader *r, const Column *column)
{
	Column *own = &r->columns[index_of(r, column)];

	own->type = describe_type(TEXTOID, -1);
	own->type->kind = KIND_SOURCE;
	own->needs_key = false;
}

void
require_key(RowReader *r, const Column *column)
{
	r->columns[index_of(r, column)].needs_key = true;
}

void
add_null_words(RowReader *r, const Column *column, List *words)
{
	r->columns[index_of(r, column)].null_words = list_concat(column->null_words, words);
}

void
allow_fallback(RowReader *r, const Column *column, Datum base, bool is_volatile)
{
	Column *own = &r->columns[index_of(r, column)];

	own->has_fallback = true;
	own->has_volatile_fallback = is_volatile;
	own->base = base;
}

static void
note_move(RowReader *r, int moved_depth)
{
	r->moved_depth = moved_depth;
	for (int depth = moved_depth; depth < r->tree.depth; depth++)
		MemoryContextReset(r->memory_at[depth]);
}

void
move_to_first_row(RowReader *r)
{
	r->replaced = 0;
	if (r->tree.outermost == NULL)
		return;
	wildcards_start(r->tree.outermost, &r->charset);
	note_move(r, 0);
}

bool
move_to_next_row(RowReader *r)
{
	const Wildcard *moved = r->tree.innermost != NULL
								? wildcards_advance(r->tree.innermost, &r->charset)
								: NULL;

	if (moved != NULL)
		note_move(r, moved->depth);
	return moved != NULL;
}

/* At the greatest depth, this stays in the row's context.  Returns the row's context. */
static inline MemoryContext
switch_to_memory_at(const RowReader *r, int depth)
{
	return MemoryContextSwitchTo(depth < r->tree.depth ? r->memory_at[depth]
													   : CurrentMemoryContext);
}

void
keep_value(RowReader *r, const Column *column, NullableDatum value, int depth)
{
	Assert(depth >= r->moved_depth); /* or its memory would grow with each row */
	if (depth < r->tree.depth && !value.isnull)
	{
		MemoryContext row_context = switch_to_memory_at(r, depth);

		value.value = datumCopy(value.value, column->attribute.attbyval,
								column->attribute.attlen);
		MemoryContextSwitchTo(row_context);
	}
	r->values[index_of(r, column)] = value;
}

static bool
is_null_word(const RowReader *r, const Column *column)
{
	Span json = column->value.text;

	foreach_ptr (const Span, word, column->null_words)
	{
		/* An escape takes up to six bytes for one. */
		if (json.length / 6 <= word->length &&
			is_same_key(*word,
						json.data[0] == '"'
							? r->charset.read_key(r->charset.id, between_quotes(json))
							: json))
			return true;
	}
	return false;
}

static pg_attribute_always_inline void
take_value(RowReader *r, Column *column)
{
	column->value = column->node->value;
	if (column->null_words != NIL && !is_null(column->value.text) &&
		is_null_word(r, column))
		column->value = (JsonValue){span_of("null")};
	if (r->reading.replaces_invalid && column->needs_key &&
		column->value.text.data != NULL &&
		(column->value.traits & (JSON_HAS_ESCAPES | JSON_HAS_NON_ASCII)) != 0)
		r->replaced +=
			replace_invalid(&column->value, column->type, r->reading.encoding);
}

/* Whether a wildcard has no match because a key is missing, and not for an empty array. */
static bool
lacks_container(const RowReader *r)
{
	const Wildcard *w = r->tree.outermost;

	while (w->node.value.text.data != NULL)
		w = w->inner;
	return w->node.parent->value.text.data == NULL;
}

static pg_attribute_always_inline void
read_column_quickly(RowReader *r, Column *column, bool is_empty_array, StringInfo space,
					NullableDatum *result)
{
	bool is_there = column->node->value.text.data != NULL;

	r->current_column = column;
	take_value(r, column);
	if (!column->needs_key || takes_fallback(column) || is_empty_array)
	{
		column->was_missing |=
			is_empty_array && column->needs_key && lacks_container(r);
		column->is_read = result->isnull = true;
		return;
	}
	column->was_seen |= is_there;
	column->was_missing |= !is_there;
	column->is_read =
		read_value_quickly(column->value, column->type, &r->reading, space, result);
	column->has_loaded |= column->is_read && !result->isnull;
}

bool
read_row_quickly(RowReader *r)
{
	bool has_any = r->tree.outermost != NULL &&
				   r->tree.outermost->node.parent->value.text.data != NULL;
	bool is_empty_array = is_at_empty_array(r);
	bool is_read = true;

	resetStringInfo(&r->space);
	enlargeStringInfo(&r->space, (int) r->tree.record.value.text.length +
									 r->column_count * (VARHDRSZ + MAXIMUM_ALIGNOF));
	for (int i = 0; i < r->column_count; i++)
	{
		Column *column = &r->columns[i];

		if (likely(column->depth == r->tree.depth))
			read_column_quickly(r, column, is_empty_array, &r->space, &r->values[i]);
		else if (!is_repeated(r, column))
		{
			MemoryContext row_context = switch_to_memory_at(r, column->depth);
			StringInfoData no_space = {0};

			read_column_quickly(r, column, is_empty_array, &no_space, &r->values[i]);
			MemoryContextSwitchTo(row_context);
		}
		has_any = has_any || (column->value.text.data != NULL &&
							  (column->needs_key || column->path == NULL));
		is_read &= column->is_read;
	}
	r->has_any_column = has_any;
	r->current_column = NULL;
	return r->is_read = is_read && has_any;
}

/*
 * Whether a record that has none of the columns is accepted.  Any object is, if no
 * column needs a key.  "{}" is, if a column has a fallback.
 */
static bool
may_have_no_column(const RowReader *r)
{
	Span record = r->tree.record.value.text;
	bool is_empty = span_find(record, 0, '"') == record.length;
	bool needs_keys = false;
	bool has_fallbacks = false;

	for (int i = 0; i < r->column_count; i++)
	{
		needs_keys |= r->columns[i].needs_key;
		has_fallbacks |= r->columns[i].has_fallback;
	}
	return record.data[0] == '{' && !is_at_empty_array(r) &&
		   (!needs_keys || (is_empty && has_fallbacks));
}

static void
refuse_record_without_columns(const RowReader *r)
{
	Span record = r->tree.record.value.text;

	ereport(
		ERROR,
		(errcode(ERRCODE_BAD_COPY_FILE_FORMAT),
		 errmsg("record has none of the columns"),
		 record.data[0] != '{' ? errdetail("It is %s.", json_kind_of(record)) : 0,
		 errhint(
			 "For values under other keys, give %s. For records in an array under a key, give %s.",
			 name_of_paths(&r->reading), name_of_records(&r->reading))));
}

void
read_rest_of_row(RowReader *r)
{
	Assert(!r->is_read && r->current_column == NULL); /* after read_row_quickly() */
	if (!r->has_any_column && !may_have_no_column(r))
		refuse_record_without_columns(r);
	for (int i = 0; i < r->column_count; i++)
	{
		Column *column = &r->columns[i];
		MemoryContext row_context;

		if (column->is_read)
			continue;
		r->current_column = column;
		row_context = switch_to_memory_at(r, column->depth);
		r->values[i] =
			read_value(column->value, column->type, column->base, &r->reading);
		MemoryContextSwitchTo(row_context);
		column->is_read = true;

		/* A number for a time may have been misread, so it must not prevent a hint. */
		column->has_loaded |=
			!r->values[i].isnull &&
			!(column->type->base == TIMEOID && is_finite_number(column->value.text));
	}
	r->current_column = NULL;
}

/*
 * Reading any other type runs no user's code, and takes no lock or pin.  That is why,
 * since PostgreSQL 17, the server's own COPY can go on after their errors.
 */
bool
rest_needs_subtransaction(const RowReader *r)
{
	for (int i = 0; i < r->column_count; i++)
	{
		const ColumnType *type = r->columns[i].type;
		Kind kind = (type->kind == KIND_ARRAY ? type->element : type)->kind;

		if (!r->columns[i].is_read &&
			(type->has_domain || kind == KIND_ROW || kind == KIND_OTHER))
			return true;
	}
	return false;
}

const Column *
row_reader_recover(RowReader *r)
{
	const Column *failed = r->current_column;

	r->current_column = NULL;
	return failed;
}

void
refuse_syntax(const RowReader *r, const char *hint)
{
	const Splitter *s = &r->splitter;

	if (s->fault == JSON_NO_RECORDS || s->fault == JSON_REPEATED_RECORDS)
		ereport(
			ERROR,
			(errcode(ERRCODE_BAD_COPY_FILE_FORMAT),
			 errmsg("cannot find the records at path \"%s\" of %s", r->reading.records,
					name_of_records(&r->reading)),
			 errdetail("%s", json_describe(s->fault)),
			 s->fault == JSON_NO_RECORDS && s->has_lone_object
				 ? errhint(
					   "The path leads to an object. If its members are the records, end the path with \".*\". If it is one record, give: %s %s",
					   r->reading.is_for_query ? "records =>" : "RECORDS",
					   quote_literal_cstr(psprintf("%s[*]", r->reading.records)))
				 : 0));

	/* Text that opens no array or object gets the same SQLSTATE as missing records. */
	ereport(ERROR, (s->records_path != NULL && s->depth == 0
						? errcode(ERRCODE_BAD_COPY_FILE_FORMAT)
						: errcode_for_json(s->fault),
					errmsg("invalid JSON"),
					errdetail("%s At byte %llu of line %llu.", json_describe(s->fault),
							  (unsigned long long) s->fault_byte,
							  (unsigned long long) s->fault_line),
					errhint_if_any(hint)));
}
