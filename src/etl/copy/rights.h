/*
 * Our hook runs in place of the server's DoCopy(), so we must make its checks.  The
 * rights to the tables that COPY TO reads are left to the executor.
 */
#ifndef FASTB64_ETL_COPY_RIGHTS_H
#define FASTB64_ETL_COPY_RIGHTS_H

#include "parser/parse_node.h"
#include "utils/relcache.h"

/* Checks the right to the file or program on the server, if the statement names one. */
extern void require_right_to_file(const CopyStmt *stmt);

/* The attribute numbers of the named columns.  NIL names all that COPY takes. */
extern List *columns_to_copy(Relation table, List *names);

/*
 * Adds the table to pstate's range table, which must be empty, and records that "right"
 * is needed on the columns: ACL_INSERT or ACL_SELECT.  Checks nothing yet.
 */
extern ParseNamespaceItem *add_table_needing(ParseState *pstate, Relation table,
											 List *columns, AclMode right);

/* Checks the rights recorded in pstate, and that the transaction may write. */
extern void require_right_to_insert(const ParseState *pstate, Relation table);

extern void refuse_row_security(Relation table);

/* Refuses views and the like, which need COPY (SELECT ...) TO. */
extern void require_stored_rows(ParseState *pstate, Relation table, List *columns);

#endif
