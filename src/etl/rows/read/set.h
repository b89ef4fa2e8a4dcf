/*
 * Lists of "column = expression" that convert each record's values.
 */
#ifndef FASTB64_ETL_ROWS_READ_SET_H
#define FASTB64_ETL_ROWS_READ_SET_H

#include "parser/parse_node.h"

#include "etl/rows/read/read_row.h"

typedef struct Assignment
{
	const Column *column;
	Expr *expression;  /* planned; its parameter n is the value of column n */
	Bitmapset *inputs; /* the indexes of the columns that it reads */
	bool is_volatile;
} Assignment;

/*
 * "options" is a list of DefElem from pstate's statement, each with such a list as its
 * string.  Returns their Assignments, and has the reader read those columns as text.
 */
extern List *parse_set(const ParseState *pstate, List *options, const char *table_name,
					   RowReader *reader);

/* NULL if the column is not set. */
extern const Assignment *assignment_to(List *assignments, const Column *column);

typedef struct Setter Setter;

extern Setter *setter_create(List *assignments, RowReader *reader);

/* Changes the reader's values.  A new value lasts while later rows repeat it. */
extern void setter_run(void *setter);

/* Call after catching an error, which can leave an expression in the middle of a call. */
extern void setter_recover(Setter *setter);

#endif
