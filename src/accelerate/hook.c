/*
 * The planner hook.
 */
#include "pg/compat.h"

#include "optimizer/planner.h"

#include "accelerate/calls.h"

bool accelerate_is_on = false;

static planner_hook_type next_planner;

static PlannedStmt *
#if PG_VERSION_NUM >= 190000
plan_query(Query *query, const char *source, int options, ParamListInfo parameters,
		   ExplainState *explain)
#else
plan_query(Query *query, const char *source, int options, ParamListInfo parameters)
#endif
{
	PlannedStmt *statement;

	if (accelerate_is_on)
		fold_calls_in_query(query, parameters);
#if PG_VERSION_NUM >= 190000
	statement = next_planner(query, source, options, parameters, explain);
#else
	statement = next_planner(query, source, options, parameters);
#endif
	if (accelerate_is_on)
		replace_calls_in_plan(statement);
	return statement;
}

void
accelerate_install_hook(void)
{
	next_planner = planner_hook != NULL ? planner_hook : standard_planner;
	planner_hook = plan_query;
}
