/*
 * Picks our statements out of all the others.
 */
#include "pg/compat.h"

#include "access/xact.h"
#include "miscadmin.h"
#include "tcop/utility.h"

#include "copy/from.h"
#include "copy/hook.h"
#include "copy/options.h"
#include "copy/rights.h"
#include "copy/to.h"

static ProcessUtility_hook_type next_hook;

/* What standard_ProcessUtility() and DoCopy() do for the other formats. */
static uint64
run_copy(const PlannedStmt *planned, const char *source, QueryEnvironment *environment)
{
	/* Parse analysis writes on its input, which may be a cached plan's. */
	CopyStmt *stmt = copyObjectImpl(planned->utilityStmt);
	ParseState *pstate = make_parsestate(NULL);
	uint64 rows;

	check_stack_depth();
	pstate->p_sourcetext = source;
	pstate->p_queryEnv = environment;
	if (stmt->is_from)
	{
		PreventCommandIfParallelMode("COPY");
		PreventCommandDuringRecovery("COPY");
	}
	require_right_to_stream(stmt);

	rows = stmt->is_from ? copy_from(pstate, stmt) : copy_to(pstate, stmt, planned);
	free_parsestate(pstate);
	CommandCounterIncrement();
	return rows;
}

static void
process_utility(PlannedStmt *planned, const char *source,
#if PG_VERSION_NUM >= 140000
				bool is_read_only_tree,
#endif
				ProcessUtilityContext context, ParamListInfo parameters,
				QueryEnvironment *environment, DestReceiver *receiver,
				QueryCompletion *completion)
{
	if (IsA(planned->utilityStmt, CopyStmt) &&
		asks_for_jsonl((CopyStmt *) planned->utilityStmt))
	{
		uint64 rows = run_copy(planned, source, environment);

		if (completion != NULL)
			SetQueryCompletion(completion, CMDTAG_COPY, rows);
		return;
	}

	next_hook(planned, source,
#if PG_VERSION_NUM >= 140000
			  is_read_only_tree,
#endif
			  context, parameters, environment, receiver, completion);
}

void
copy_install_hook(void)
{
	next_hook = ProcessUtility_hook ? ProcessUtility_hook : standard_ProcessUtility;
	ProcessUtility_hook = process_utility;
}
