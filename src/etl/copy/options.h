/*
 * The options of COPY that fastb64 reads.
 */
#ifndef FASTB64_ETL_COPY_OPTIONS_H
#define FASTB64_ETL_COPY_OPTIONS_H

#include "parser/parse_node.h"

#include "etl/rows/read/reading.h"
#include "pg/decompress.h"

typedef struct Options
{
	Reading reading; /* COPY TO uses its format, its encoding and its paths */

	/* These are for COPY FROM.  A pointer is NULL where the option is not given. */
	List *set_lists; /* of DefElem */
	const char *rejects;
	uint64 reject_limit; /* 0 for none */
	Compression compression;
	bool defaults_missing;
	bool ignores_errors;
	bool ignores_conflicts;
	bool freezes;
} Options;

extern bool asks_for_jsonl(const CopyStmt *stmt);
extern bool asks_for_base64_in_csv(const CopyStmt *stmt);

/* A FORMAT jsonl that asks_for_jsonl() ignores, so that our hooks pass it on. */
extern DefElem *format_for_dry_run(void);

/* For format jsonl, whose options are all ours. */
extern Options read_options(ParseState *pstate, const CopyStmt *stmt);

/* For CSV: removes an option that the server would refuse, and returns it or NULL. */
extern DefElem *take_option(ParseState *pstate, CopyStmt *stmt, const char *name);

/* With NULL for the option, these give the default. */
extern const Format *read_base64(DefElem *option, bool is_from);
extern Compression read_compression(ParseState *pstate, DefElem *option);
extern bool read_on_conflict(ParseState *pstate, DefElem *option, DefElem *freeze);

/* For CSV: whether BASE64 applies to it.  Refuses one that has bytes nested inside. */
extern bool is_column_of_bytes(Form_pg_attribute column);

#endif
