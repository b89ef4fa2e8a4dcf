/*
 * COPY TO in formats csv and text, with base64 for bytes.
 */
#ifndef FASTB64_COPY_WRITE_CSV_H
#define FASTB64_COPY_WRITE_CSV_H

#include "nodes/plannodes.h"
#include "parser/parse_node.h"

#include "codec/format.h"

#pragma GCC visibility push(hidden)

/* Writes the plan's rows as the statement's options say.  Returns their number. */
extern uint64 write_csv(ParseState *pstate, PlannedStmt *planned, const CopyStmt *stmt,
						const Format *format);

#pragma GCC visibility pop

#endif
