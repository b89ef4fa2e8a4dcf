/*
 * COPY ... TO, with format jsonl.
 */
#ifndef FASTB64_COPY_TO_H
#define FASTB64_COPY_TO_H

#include "nodes/plannodes.h"
#include "parser/parse_node.h"

#pragma GCC visibility push(hidden)

/* Returns the number of rows.  "planned" is the utility statement that holds stmt. */
extern uint64 copy_to(ParseState *pstate, const CopyStmt *stmt,
					  const PlannedStmt *planned);

#pragma GCC visibility pop

#endif
