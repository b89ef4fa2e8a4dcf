/*
 * Turns JSON records into rows.  The caller gives the splitter its text.  A record
 * gives one row, or one for each match of the wildcards in the columns' paths.  The caller
 * moves to each row in turn, and reads it.
 *
 * Others may look at the fields of a RowReader and its Columns, and drive its splitter.
 * SET also changes current_column.  Only read_row.c writes to the rest.
 */
#ifndef FASTB64_ETL_ROWS_READ_READ_ROW_H
#define FASTB64_ETL_ROWS_READ_READ_ROW_H

#include "catalog/pg_attribute.h"
#include "lib/stringinfo.h"

#include "etl/json/splitter.h"
#include "etl/pg/types.h"
#include "etl/rows/read/paths.h"
#include "etl/rows/read/reading.h"

typedef struct Column
{
	FormData_pg_attribute attribute; /* only its fixed part */
	const char *name;
	const char *path; /* NULL if its name is its key */
	ColumnType *type; /* what its value is read as */
	const JsonNode *node;
	int depth; /* the number of wildcards above its value */

	bool needs_key;	   /* false if SET assigns to it and no expression reads it */
	bool has_fallback; /* where its key is missing, the caller gives the value */
	bool has_volatile_fallback;
	Datum base;		  /* the fallback, if it is known beforehand and not null; or 0 */
	List *null_words; /* values to read as null: Spans from key_for_name() */

	/* In this row. */
	JsonValue value;
	bool is_read;

	/* In any row so far, even a bad one.  Hints and warnings depend on these. */
	bool was_seen;
	bool was_missing;
	bool has_loaded; /* a value was read, which a hint to convert could spoil */
} Column;

typedef struct RowReader
{
	Reading reading;
	int column_count;
	Column *columns;
	NullableDatum *values;

	/*
	 * Where the row's values are built: a large allocation for each row would fault its
	 * pages in anew.
	 */
	StringInfoData space;

	JsonCharset charset;
	PathTree tree;
	Splitter splitter;

	/*
	 * A value outside the innermost wildcard is converted once, and kept in the memory
	 * context for its depth.  The rows that follow repeat it, until a wildcard above it
	 * moves.
	 */
	MemoryContext *memory_at;
	int moved_depth; /* of the wildcard that moved for this row; 0 for a new record */

	/*
	 * The deepest wildcard that all columns lie under, or else the record.  Where it
	 * has no match, there is no row.
	 */
	const JsonNode *row_match;

	uint64 replaced;			  /* invalid characters, in this record */
	bool has_any_column;		  /* in this record */
	bool is_read;				  /* all of this row */
	const Column *current_column; /* the one being read or set, or NULL */
} RowReader;

/* "attributes" is a list of Form_pg_attribute.  Refuses paths that do not suit them. */
extern RowReader *row_reader_create(List *attributes, Reading reading);

static inline int
index_of(const RowReader *reader, const Column *column)
{
	return (int) (column - reader->columns);
}

/* These four adjust how a column is read.  Call them before the first record. */

/*
 * For a column that SET assigns to.  A string is read as its content, and any other value
 * as its JSON.  The column needs no key, unless require_key() follows.
 */
extern void read_as_text(RowReader *reader, const Column *column);
extern void require_key(RowReader *reader, const Column *column);
extern void add_null_words(RowReader *reader, const Column *column, List *words);
extern void allow_fallback(RowReader *reader, const Column *column, Datum base,
						   bool is_volatile);

/* Call again once it is known which columns need no key. */
extern void choose_row_match(RowReader *reader);

/* Whether SET has an expression for it. */
static inline bool
is_set(const Column *column)
{
	return column->type->kind == KIND_SOURCE;
}

static inline bool
takes_fallback(const Column *column)
{
	return column->has_fallback && column->value.text.data == NULL;
}

/* Whether its value comes from the same place in the record as in the row before. */
static inline bool
is_repeated(const RowReader *reader, const Column *column)
{
	return column->depth < reader->moved_depth;
}

/* The depth at which its converted value, or its fallback, changes. */
static inline int
depth_of_value(const RowReader *reader, const Column *column)
{
	return column->has_volatile_fallback && takes_fallback(column) ? reader->tree.depth
																   : column->depth;
}

/* Makes it the column's value, for all rows until a wildcard at that depth or above moves. */
extern void keep_value(RowReader *reader, const Column *column, NullableDatum value,
					   int depth);

extern void move_to_first_row(RowReader *reader);
extern bool move_to_next_row(RowReader *reader);

/*
 * Whether a wildcard has no match, and no column lies outside it.  That gives no row,
 * but is still read, for the sake of the warnings.
 */
static inline bool
is_at_empty_array(const RowReader *reader)
{
	return reader->row_match->value.text.data == NULL;
}

/*
 * Reads the columns that our own quick code can.  That raises an error only at a limit,
 * such as the stack's, and holds nothing but memory.  Sets and returns is_read.  If
 * that is false, read_rest_of_row() must follow.
 */
extern bool read_row_quickly(RowReader *reader);
extern void read_rest_of_row(RowReader *reader);

/* Whether an error in read_rest_of_row() takes a subtransaction to catch. */
extern bool rest_needs_subtransaction(const RowReader *reader);

/* Call after catching an error in a row.  Returns the column that failed, or NULL. */
extern const Column *row_reader_recover(RowReader *reader);

/* Raises the error that the splitter found.  The hint may be NULL. */
extern void refuse_syntax(const RowReader *reader, const char *hint)
	__attribute__((noreturn));

#endif
