/*
 * The option BASE64 in the server's formats csv and text, which are both called CSV here.
 */
#ifndef FASTB64_COPY_CSV_H
#define FASTB64_COPY_CSV_H

#include "access/tupdesc.h"
#include "parser/parse_node.h"

#include "codec/format.h"

#pragma GCC visibility push(hidden)

extern bool asks_for_base64_in_csv(const CopyStmt *stmt);

/* Takes the option out of the statement, whose other options are the server's. */
extern const Format *take_base64_option(ParseState *pstate, CopyStmt *stmt);

/* Whether the option is for this column.  One with bytes deeper inside is refused. */
extern bool is_column_of_bytes(Form_pg_attribute column);

#pragma GCC visibility pop

#endif
