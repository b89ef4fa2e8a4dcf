/*
 * Takes over each COPY that has format jsonl or the option BASE64, and passes every
 * other utility statement on.
 */
#include "pg/compat.h"

#include "access/table.h"
#include "access/xact.h"
#include "access/xlog.h"
#include "miscadmin.h"
#include "parser/analyze.h"

#include "etl/copy/from/from.h"
#include "etl/copy/hook.h"
#include "etl/copy/neighbours/neighbours.h"
#include "etl/copy/options.h"
#include "etl/copy/rights.h"
#include "etl/copy/to/to.h"

#if PG_VERSION_NUM >= 140000
#define READ_ONLY_PARAMETER bool is_read_only_tree,
#define JUMBLE_ARGUMENT , jumble
#else
#define READ_ONLY_PARAMETER
#define JUMBLE_ARGUMENT
static const bool is_read_only_tree = false;
#endif

#if PG_VERSION_NUM >= 190000
#define JUMBLE_PARAMETER , const JumbleState *jumble
#elif PG_VERSION_NUM >= 140000
#define JUMBLE_PARAMETER , JumbleState *jumble
#else
#define JUMBLE_PARAMETER
#endif

#define UTILITY_PARAMETERS                                                             \
	PlannedStmt *planned, const char *source,                                          \
		READ_ONLY_PARAMETER ProcessUtilityContext context, ParamListInfo parameters,   \
		QueryEnvironment *environment, DestReceiver *receiver,                         \
		QueryCompletion *completion
#define UTILITY_ARGUMENTS                                                              \
	planned, source, is_read_only_tree, context, parameters, environment, receiver,    \
		completion

static ProcessUtility_hook_type below_first_hook;
static ProcessUtility_hook_type below_second_hook;
static post_parse_analyze_hook_type next_analysis_hook;

static bool
is_ours(const Node *stmt)
{
	return stmt != NULL && IsA(stmt, CopyStmt) &&
		   (asks_for_jsonl((const CopyStmt *) stmt) ||
			asks_for_base64_in_csv((const CopyStmt *) stmt));
}

/* What standard_ProcessUtility() and DoCopy() do for the other formats. */
static void
run_copy(const Chain *chain)
{
	/* Parse analysis writes on its input, which may be a cached plan's. */
	CopyStmt *stmt = copyObjectImpl(chain->planned->utilityStmt);
	ParseState *pstate = make_parsestate(NULL);
	uint64 rows;

	check_stack_depth();
	pstate->p_sourcetext = chain->source;
	pstate->p_queryEnv = chain->environment;
	if (stmt->is_from)
	{
		PreventCommandIfParallelMode("COPY");
		PreventCommandDuringRecovery("COPY");
	}
	require_right_to_file(stmt);

	if (asks_for_jsonl(stmt))
		rows = stmt->is_from ? copy_from_jsonl(pstate, stmt, chain)
							 : copy_to_jsonl(pstate, stmt, chain);
	else
		rows = stmt->is_from ? copy_from_csv(pstate, stmt, chain)
							 : copy_to_csv(pstate, stmt, chain);
	free_parsestate(pstate);
	CommandCounterIncrement();
	if (chain->completion != NULL)
		SetQueryCompletion(chain->completion, CMDTAG_COPY, rows);
}

static void
first_hook(UTILITY_PARAMETERS)
{
	Chain chain = {below_first_hook, UTILITY_ARGUMENTS};

	if (is_ours(planned->utilityStmt))
		run_copy(&chain);
	else
		chain_pass_on(&chain);
}

static bool
loads_routed_table(const CopyStmt *stmt, const char *source)
{
	Relation table;
	bool result;

	if (!stmt->is_from || RecoveryInProgress())
		return false;
	table = table_openrv(stmt->relation, RowExclusiveLock);
	result = route_of(table, source) != ROUTE_NONE;
	table_close(table, NoLock);
	return result;
}

/*
 * Citus and TimescaleDB run a COPY into their tables themselves, so it would never
 * reach first_hook().  This hook sits above theirs, and takes only such a COPY.  Any
 * other goes on down, so that the hooks in between still see it.
 */
static void
second_hook(UTILITY_PARAMETERS)
{
	Chain chain = {below_second_hook, UTILITY_ARGUMENTS};

	if (is_ours(planned->utilityStmt) &&
		loads_routed_table((CopyStmt *) planned->utilityStmt, source))
		run_copy(&chain);
	else
		chain_pass_on(&chain);
}

/* Runs after parse analysis, since TimescaleDB adds its own hook as late as that. */
static void
install_second_hook(ParseState *pstate, Query *query JUMBLE_PARAMETER)
{
	if (next_analysis_hook != NULL)
		next_analysis_hook(pstate, query JUMBLE_ARGUMENT);
	if (below_second_hook == NULL && ProcessUtility_hook != first_hook &&
		is_ours(query->utilityStmt))
	{
		below_second_hook = ProcessUtility_hook;
		ProcessUtility_hook = second_hook;
	}
}

void
copy_install_hook(void)
{
	below_first_hook =
		ProcessUtility_hook ? ProcessUtility_hook : standard_ProcessUtility;
	ProcessUtility_hook = first_hook;
	next_analysis_hook = post_parse_analyze_hook;
	post_parse_analyze_hook = install_second_hook;
}
