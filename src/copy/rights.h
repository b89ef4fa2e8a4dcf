/*
 * Our hook runs in place of the server's DoCopy(), so its checks are ours to make.
 * Those of COPY TO's tables are left to the executor.
 */
#ifndef FASTB64_COPY_RIGHTS_H
#define FASTB64_COPY_RIGHTS_H

#include "parser/parse_node.h"
#include "utils/relcache.h"

#pragma GCC visibility push(hidden)

/* For a file or a program on the server. */
extern void require_right_to_stream(const CopyStmt *stmt);

/* The numbers of the columns with those names, or with NIL of all that are copied. */
extern List *columns_to_copy(Relation table, List *names);

/*
 * Privileges, and read-only transactions.  Adds the table to pstate, which must
 * have no other.
 */
extern ParseNamespaceItem *require_right_to_insert(ParseState *pstate, Relation table,
												   List *columns);

extern void refuse_row_security(Relation table);

/* Views and the like need COPY (SELECT ...) TO. */
extern void require_stored_rows(Relation table, List *columns);

#pragma GCC visibility pop

#endif
