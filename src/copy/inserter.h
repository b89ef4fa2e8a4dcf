/*
 * Gives rows of Datums to the server's own COPY FROM, which does the defaults,
 * triggers, partitions, constraints and batches.
 */
#ifndef FASTB64_COPY_INSERTER_H
#define FASTB64_COPY_INSERTER_H

#include "parser/parse_node.h"
#include "utils/relcache.h"

#pragma GCC visibility push(hidden)

typedef struct Row
{
	NullableDatum *values; /* of the statement's columns, in its order */
	uint64 line;		   /* for the server's errors */
	size_t size;		   /* by which the server limits a batch */
} Row;

/* False at the end.  The values need only last until the next call. */
typedef bool (*NextRow)(void *source, Row *row);

typedef struct Inserter Inserter;

/*
 * pstate has the table alone in its range table.  "where" is a list of planned
 * conditions.  This starts the row of pg_stat_progress_copy afresh.
 */
extern Inserter *inserter_begin(ParseState *pstate, Relation table, List *names,
								List *where, bool freezes);

/* Returns the number inserted.  *position is shown as the bytes read so far. */
extern uint64 inserter_run(Inserter *inserter, NextRow next_row, void *source,
						   const uint64 *position);

#pragma GCC visibility pop

#endif
