/*
 * Turns JSON records into rows.  The caller gives the splitter its text, and has
 * each record that it finds read.
 */
#ifndef FASTB64_ROWS_READ_ROW_H
#define FASTB64_ROWS_READ_ROW_H

#include "catalog/pg_attribute.h"
#include "lib/stringinfo.h"

#include "json/splitter.h"
#include "rows/reading.h"
#include "rows/types.h"

#pragma GCC visibility push(hidden)

typedef struct Column
{
	FormData_pg_attribute attribute; /* only its fixed part */
	const char *name;
	const char *path; /* NULL if it goes by its name */
	ColumnType *type; /* that its value is read as */
	const JsonNode *node;

	bool needs_key;
	bool has_fallback;	 /* where its key is missing, the caller gives the value */
	bool runs_user_code; /* a domain's check, or a function of SET */
	bool is_set;
	bool is_set_from_record;
	bool is_set_from_itself;

	/* For hints. */
	bool has_unused_default;
	bool takes_floats;

	bool is_read;	  /* from this record */
	bool was_seen;	  /* in any */
	bool was_missing; /* from any */
} Column;

typedef struct RowReader
{
	Reading reading;
	int column_count;
	Column *columns;
	NullableDatum *values;

	/* For those.  A large allocation for each row would fault its pages in anew. */
	StringInfoData space;

	JsonCharset charset;
	JsonNode record;
	JsonNode top_level; /* where the path to the records starts */
	Splitter splitter;

	const char *own_schema; /* what hints write before our functions' names */

	bool has_seen_record;
	bool has_any_column;  /* in this one */
	const Column *column; /* that is being converted, for errors */
} RowReader;

/* "attributes" is a list of Form_pg_attribute.  Refuses paths that do not suit them. */
extern RowReader *row_reader_create(List *attributes, Reading reading);

/* A string as its content, and any other value as its JSON. */
extern void read_as_text(Column *column);

static inline bool
takes_fallback(const Column *column)
{
	return column->has_fallback && column->node->value.text.data == NULL;
}

/*
 * Reads what it can of the splitter's record by the quick ways, which no data can make
 * fail.  If it returns false, read_rest_of_row() must follow, and may raise an error.
 */
extern bool read_row_quickly(RowReader *reader);
extern void read_rest_of_row(RowReader *reader);

/* Raises the splitter's fault.  The hint may be NULL. */
extern void refuse_syntax(const RowReader *reader, const char *hint)
	__attribute__((noreturn));

#pragma GCC visibility pop

#endif
