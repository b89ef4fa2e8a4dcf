/*
 * Lets the hooks below ours log or forbid a COPY that we run ourselves.  They are sent
 * a dry run, in a subtransaction: the same statement, with FORMAT jsonl as its only
 * option.
 *
 * Each hook and then the server make their checks.  The server then refuses the unknown
 * format, before it touches a file, a program or the client.  That error means that no
 * one objects.  Any other is raised again.
 */
#include "pg/compat.h"

#include "utils/memutils.h"

#include "etl/copy/neighbours/neighbours.h"
#include "etl/copy/options.h"
#include "etl/pg/query.h"

#define IMPOSSIBLE_COLUMN                                                              \
	"a column that no table has, since its name is longer than any can be"

void
chain_pass_on(const Chain *chain)
{
	chain->next(chain->planned, chain->source,
#if PG_VERSION_NUM >= 140000
				chain->is_read_only_tree,
#endif
				chain->context, chain->parameters, chain->environment, chain->receiver,
				chain->completion);
}

/* pgaudit counts on its memory being freed with the subtransaction. */
static void
send_dry_run(void *dry_run)
{
	MemoryContextSwitchTo(CurTransactionContext);
	chain_pass_on(dry_run);
	ereport(
		ERROR,
		(errcode(ERRCODE_FEATURE_NOT_SUPPORTED),
		 errmsg("another extension takes over this COPY"),
		 errdetail(
			 "It cannot be run with fastb64's format \"jsonl\" or option BASE64.")));
}

static bool
is_expected_error(const ErrorData *error)
{
	if (error->sqlerrcode == ERRCODE_UNDEFINED_COLUMN)
		return strstr(error->message, IMPOSSIBLE_COLUMN) != NULL;
	return error->sqlerrcode == ERRCODE_INVALID_PARAMETER_VALUE &&
		   error->funcname != NULL &&
		   strcmp(error->funcname, "ProcessCopyOptions") == 0 &&
		   strstr(error->message, "jsonl") != NULL;
}

/* Qualifies the locked table's name, since the bare name may now mean another. */
static CopyStmt *
make_dry_run(const Chain *chain, Relation table)
{
	CopyStmt *stmt = copyObjectImpl(chain->planned->utilityStmt);

	stmt->options = list_make1(format_for_dry_run());
	stmt->relation = table != NULL ? qualified_name_of(table) : NULL;
	return stmt;
}

static void
check_by_dry_run(const Chain *chain, CopyStmt *stmt)
{
	PlannedStmt planned = *chain->planned;
	QueryCompletion completion = {0};
	Chain dry_run = *chain;
	ErrorData *error;

	if (chain->next == standard_ProcessUtility)
		return;
	planned.utilityStmt = (Node *) stmt;
	dry_run.planned = copyObjectImpl(&planned);
	dry_run.completion = &completion;
	error = catch_error(send_dry_run, &dry_run);
	if (!is_expected_error(error))
		ReThrowError(error);
}

/*
 * An extension that routes the rows runs the dry run as a COPY of its own.  Citus
 * refuses WHERE there, so that is left out.  TimescaleDB's check of rights crashes
 * pgaudit, so an impossible column ends the dry run before that check.  Citus gets no
 * such column, since its rule on files and programs comes after the columns are found.
 */
void
chain_check_table(const Chain *chain, Relation table, Route route)
{
	CopyStmt *stmt = make_dry_run(chain, table);

	if (route != ROUTE_NONE)
		stmt->whereClause = NULL;
	if (route == ROUTE_LOCAL)
		stmt->attlist = lappend(stmt->attlist, makeString(IMPOSSIBLE_COLUMN));
	check_by_dry_run(chain, stmt);

	/* The extension hides a COPY FROM from later hooks: show them the program in a COPY TO. */
	if (route != ROUTE_NONE && stmt->is_program)
		chain_check_query(chain, (Node *) makeNode(SelectStmt));
}

void
chain_check_query(const Chain *chain, Node *query)
{
	CopyStmt *stmt = make_dry_run(chain, NULL);

	stmt->is_from = false;
	stmt->attlist = NIL;
	stmt->whereClause = NULL;
	stmt->query = query;
	check_by_dry_run(chain, stmt);
}
