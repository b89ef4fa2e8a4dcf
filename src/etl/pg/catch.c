/*
 * Catches errors.  Only a subtransaction gives back the locks and pins of failed work.
 */
#include "pg/compat.h"

#include "access/xact.h"
#include "pgstat.h"
#include "utils/resowner.h"

#include "etl/pg/query.h"

/* A rollback ends our row of pg_stat_progress_copy, so start it again as it was. */
static void
roll_back_keeping_progress(void)
{
#if PG_VERSION_NUM >= 140000
	ProgressCommandType command = MyBEEntry->st_progress_command;
	Oid table = MyBEEntry->st_progress_command_target;
	int64 counts[PGSTAT_NUM_PROGRESS_PARAM];

	memcpy(counts, MyBEEntry->st_progress_param, sizeof(counts));
	RollbackAndReleaseCurrentSubTransaction();
	pgstat_progress_start_command(command, table);
	for (int i = 0; i < PGSTAT_NUM_PROGRESS_PARAM; i++)
		pgstat_progress_update_param(i, counts[i]);
#else
	RollbackAndReleaseCurrentSubTransaction();
#endif
}

ErrorData *
catch_without_rollback(void (*work)(void *), void *argument)
{
	MemoryContext context = CurrentMemoryContext;
	ErrorData *volatile error = NULL;

	PG_TRY();
	{
		work(argument);
	}
	PG_CATCH();
	{
		MemoryContextSwitchTo(context);
		error = CopyErrorData();
		FlushErrorState();
	}
	PG_END_TRY();
	return error;
}

ErrorData *
catch_error(void (*work)(void *), void *argument)
{
	MemoryContext context = CurrentMemoryContext;
	ResourceOwner owner = CurrentResourceOwner;
	ErrorData *error;

	BeginInternalSubTransaction(NULL);
	MemoryContextSwitchTo(context);
	error = catch_without_rollback(work, argument);
	if (error == NULL)
		ReleaseCurrentSubTransaction();
	else
		roll_back_keeping_progress();
	MemoryContextSwitchTo(context);
	CurrentResourceOwner = owner;
	return error;
}
