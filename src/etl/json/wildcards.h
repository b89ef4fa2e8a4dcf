/*
 * Steps through the matches of nested wildcards, in a record that has been read.  Each
 * match is read again on its own, so nothing is held for those to come.
 */
#ifndef FASTB64_ETL_JSON_WILDCARDS_H
#define FASTB64_ETL_JSON_WILDCARDS_H

#include "etl/json/nodes.h"

typedef struct Wildcard
{
	/* Receives each match.  It is not among the children of its parent, the container. */
	JsonNode node;
	JsonPlace *place; /* receives the key or index; NULL if no path wants it */
	const char *path; /* one that has this wildcard, for errors */
	int depth;		  /* 1 for the outermost */
	struct Wildcard *inner;
	struct Wildcard *outer;

	const char *next; /* where the next match starts, or NULL */
	uint64_t index;	  /* of that match */
} Wildcard;

/* Moves it and those within it to their first matches, or clears their values. */
extern void wildcards_start(Wildcard *outermost, const JsonCharset *charset);

/* Moves the deepest one that has another match.  Returns it, or NULL if none has. */
extern const Wildcard *wildcards_advance(Wildcard *innermost,
										 const JsonCharset *charset);

#endif
