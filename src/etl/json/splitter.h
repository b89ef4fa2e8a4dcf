/*
 * Splits a stream of JSON into records.  It is shown the text that it has not
 * yet taken, and asks for more where that ends too soon, so what it finds does
 * not depend on where the stream was cut.  Whatever lies around the records is
 * taken a token at a time, and so is never held whole.
 */
#ifndef FASTB64_ETL_JSON_SPLITTER_H
#define FASTB64_ETL_JSON_SPLITTER_H

#include "etl/json/nodes.h"

typedef enum Split
{
	SPLIT_RECORD,
	SPLIT_NO_RECORDS,	 /* a value lacks the path to the records, and is skipped */
	SPLIT_BROKEN_RECORD, /* splitter_skip_broken() goes past it */
	SPLIT_BROKEN_STREAM, /* there is no telling where the next record starts */
	SPLIT_NEEDS_MORE,
	SPLIT_END
} Split;

typedef enum Expecting
{
	EXPECTING_VALUE,
	EXPECTING_FIRST_MEMBER,
	EXPECTING_KEY,
	EXPECTING_COMMA
} Expecting;

/* An array or object that is open around the records, or beside them. */
typedef struct Level
{
	bool is_array;
	const JsonNode *node; /* NULL if it is off the path to the records */
	uint64_t index;		  /* of the member being read */
	bool has_matched;	  /* one of its members was on the path */
} Level;

typedef struct Splitter
{
	/* Set by the caller, who zeroes all else. */
	const JsonCharset *charset;
	JsonNode *columns; /* gets the values of each record */
	JsonPlace *place;  /* gets its key or index, if not NULL */

	/*
	 * The path to the records: a chain of nodes that ends in a wildcard.  If NULL, the
	 * records are the top-level values, and the elements of top-level arrays.
	 */
	const JsonNode *records_path;

	/* The caller adds to these.  The splitter takes from the front of the text. */
	Span text;
	bool is_last;

	/* Where the record or the broken one starts, and where its fault is. */
	uint64_t record_line;
	uint64_t record_count; /* so far, including that one */
	JsonFault fault;
	uint64_t fault_line;
	uint64_t fault_byte; /* of that line, from 1 */

	bool has_met_non_ascii; /* a valid one, before any fault */
	bool has_lone_object; /* the fault is an object in place of the array of records */

	/*
	 * For errors: the deepest step of the path that any value matched, and whether such
	 * a value lacked the step after it.
	 */
	bool has_missed_next;
	const JsonNode *furthest;

	uint64_t line_breaks; /* taken so far */
	uint64_t line_length; /* bytes taken since the last line break */
	uint64_t indent;	  /* how many of those were blanks at its start */
	uint64_t record_indent;
	uint64_t top_level_line; /* where the current top-level value starts */
	Expecting expecting;
	const JsonNode *next_node; /* the step for the value after a key, or NULL */
	int depth;
	Level levels[JSON_MAX_DEPTH];
} Splitter;

extern Split splitter_next(Splitter *splitter);

/*
 * Take a piece of the broken record, which runs to the next line that starts with
 * "{", indented no further than its own.  False if it needs more text to find that line.
 */
extern bool splitter_skip_broken(Splitter *splitter, Span *piece);

/*
 * extent.c: tells, several times faster than the reader, that a large value has not
 * ended yet.  It follows only quotes and brackets, so no byte of a multibyte character
 * may look like ASCII.
 */

/* How far the scan has come.  Zero it for each new value. */
typedef struct Extent
{
	size_t scanned;
	int64_t depth;
	bool is_in_string;
	bool is_escaped;
} Extent;

/*
 * "text" starts with the value, and has grown since the last call.  False if the value
 * may end within it, or may be broken and followed by another record.
 */
extern bool json_goes_on(Extent *extent, Span text);

#endif
