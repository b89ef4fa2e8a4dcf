/*
 * COPY FROM: the statement, where its rows come from, and where rows go.
 */
#ifndef FASTB64_ETL_COPY_FROM_H
#define FASTB64_ETL_COPY_FROM_H

#include "mb/pg_wchar.h"
#include "parser/parse_node.h"
#include "utils/relcache.h"

#include "etl/copy/neighbours/neighbours.h"
#include "etl/copy/options.h"
#include "etl/copy/stream.h"
#include "pg/charset.h"

typedef struct QueryInserter QueryInserter;

/* The table that a COPY FROM loads. */
typedef struct Target
{
	Relation table;
	List *columns; /* attribute numbers */
	List *where;   /* planned conditions */
	Route route;
	bool ignores_conflicts;
	bool is_direct;			 /* the local executor inserts each row before the next */
	QueryInserter *by_query; /* NULL if CopyFrom() inserts the rows */
} Target;

typedef struct Row
{
	NullableDatum *values; /* of the statement's columns, in its order */
	uint64 line;		   /* for the server's errors */
	size_t size;		   /* in bytes, by which the server limits a batch */
} Row;

typedef struct RowSource
{
	/* False at the end.  The values need only last until the next call. */
	bool (*next)(void *state, Row *row);
	void *state;

	const Stream *stream;
	bool may_start_subtransactions;
	bool may_read_table; /* so each row must be inserted before the next is made */
} RowSource;

/* from_statement.c: the steps of the statement. */

/* Each returns the number of rows. */
extern uint64 copy_from_jsonl(ParseState *pstate, const CopyStmt *stmt,
							  const Chain *chain);
extern uint64 copy_from_csv(ParseState *pstate, CopyStmt *stmt, const Chain *chain);

/* loader.c: turns a stream of JSON records into rows, and sets the bad ones aside. */

typedef struct Loader Loader;

/* "columns" has attribute numbers.  Refuses options that do not suit those columns. */
extern Loader *loader_create(ParseState *pstate, Relation table, List *columns,
							 const Options *options);

extern RowSource loader_start(Loader *loader, Stream *stream);

/* An error context callback that adds a hint.  Set it while rows are inserted. */
extern void loader_explain_error(void *loader);

/* Tells the user of skipped records, and warns of values that may have been misread. */
extern void loader_report(const Loader *loader);

/* blame.c: whether an error is the fault of a record, which may then be skipped. */

/* For an error raised while the record was read, or by a type's input function. */
extern bool blames_record_in_input(const ErrorData *error);

/* For one raised by SET or a domain's check, where the code may be at fault instead. */
extern bool blames_record_in_expression(const ErrorData *error);

/* conflicts.c: returns false if the table, or one of its partitions, is foreign. */
extern bool check_table_for_conflicts(Relation table);

/* rejects.c: counts and keeps bad records, for ON_ERROR ignore and REJECTS. */

typedef struct Rejects Rejects;

/* With no table_name, records are only counted.  Refuses an unsuitable table. */
extern Rejects *rejects_begin(const char *table_name, const char *source);

static inline int
encoding_of_reasons(void)
{
	return charset_is_utf8() ? PG_UTF8 : GetDatabaseEncoding();
}

/* Escapes each invalid byte, as in \xff.  With SQL_ASCII, only ASCII is valid. */
extern char *escape_unless_valid(Span bytes, int encoding);

/* The error as one text.  column is NULL if the fault is in the whole record. */
extern char *reason_for(const ErrorData *error, const char *column);

/*
 * Escapes a reason if the client's encoding lacks one of its characters, which would
 * turn the message into another error.  Do not call it within ereport().
 */
extern const char *fit_for_client(const char *reason);

/*
 * "length" is the record's full length, since "record" may be empty if there is no
 * table to keep it.  record.data is NULL for a value that was never in memory whole.
 */
extern void rejects_add(Rejects *rejects, uint64 line, Span record, uint64 length,
						const char *reason);

/* Tells the user what was skipped, with a warning if that was every record. */
extern void rejects_end(Rejects *rejects, bool has_good_record);

/*
 * insert_by_copy.c: gives rows of Datums to the server's own COPY FROM, which handles
 * defaults, triggers, partitions, constraints and batches.
 */

typedef struct CopyInserter CopyInserter;

/*
 * pstate has the table alone in its range table.  "where" is a list of planned
 * conditions.  This starts the row of pg_stat_progress_copy afresh.
 */
extern CopyInserter *copy_inserter_begin(ParseState *pstate, Relation table,
										 List *names, List *where, bool freezes);

/* Returns the number inserted. */
extern uint64 copy_inserter_run(CopyInserter *inserter, RowSource source);

/* read_csv.c: formats csv and text, with base64 for bytes. */

/* pstate is as for copy_inserter_begin().  Returns the number of rows. */
extern uint64 csv_load(ParseState *pstate, const Target *target, const CopyStmt *stmt,
					   const Format *format, Compression compression);

/* insert_by_query.c: inserts rows by an INSERT, for a routed table or ON_CONFLICT. */

extern QueryInserter *query_inserter_begin(const Target *target, const char *source);

/* Reads all of the source now.  Returns the one to give to query_inserter_run(). */
extern RowSource query_inserter_spool(QueryInserter *inserter, RowSource source);

/* Returns the number of rows inserted. */
extern uint64 query_inserter_run(QueryInserter *inserter, RowSource source);

/* spool.c: keeps a source's subtransactions away from extensions that they break. */

/* Returns the source to insert from.  It may read all of the given one first. */
extern RowSource spool_if_needed(RowSource source, const Target *target);

/* row_store.c: rows that must wait to be inserted, in a file once past work_mem. */

typedef struct RowStore RowStore;

/* "columns" has attribute numbers.  The store lives in the current memory context. */
extern RowStore *row_store_create(Relation table, List *columns);

extern void row_store_add(RowStore *store, const Row *row);

/* As a RowSource's next().  Once it has returned false, the store can be filled again. */
extern bool row_store_take(void *store, Row *row);

extern void row_store_clear(RowStore *store);

#endif
