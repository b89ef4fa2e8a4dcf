/*
 * The paths to columns and to records, as trees for the JSON reader.
 */
#ifndef FASTB64_ETL_ROWS_READ_PATHS_H
#define FASTB64_ETL_ROWS_READ_PATHS_H

#include "etl/json/wildcards.h"

/* The paths of all columns, joined.  It starts zeroed. */
typedef struct PathTree
{
	JsonNode record;  /* the root, "$" */
	JsonPlace *place; /* gets the record's key or index; NULL if no path asks for it */

	/* The wildcards nest one within another.  NULL if there are none. */
	Wildcard *outermost;
	Wildcard *innermost;
	int depth; /* the number of wildcards */
} PathTree;

/* Each returns the node that gets the value.  *depth is the number of wildcards above it. */
extern JsonNode *add_name(JsonNode *parent, const char *name);
extern JsonNode *add_path(PathTree *tree, const char *path, int *depth);

/* Returns what the splitter takes as its records_path. */
extern JsonNode *make_path_to_records(const char *path);

#endif
