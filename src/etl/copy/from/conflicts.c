/*
 * Refuses the tables that ON_CONFLICT cannot serve.  The server would do so in its
 * parser, which our INSERT bypasses, or only once a row has reached the table.
 */
#include "pg/compat.h"

#include "access/relation.h"
#include "catalog/catalog.h"
#include "catalog/pg_inherits.h"
#include "miscadmin.h"
#include "utils/fmgroids.h"
#include "utils/rel.h"

#include "etl/copy/from/from.h"

/* Returns a sentence, or NULL.  A deferrable constraint is known by its trigger. */
static const char *
obstacle_in(Relation table)
{
	if (!can_hold_rows(table))
		return "It is not a table.";
	if (IsCatalogRelation(table) || RelationIsUsedAsCatalogTable(table))
		return "It is a catalog table.";
	for (int i = 0; table->trigdesc != NULL && i < table->trigdesc->numtriggers; i++)
		if (table->trigdesc->triggers[i].tgfoid == F_UNIQUE_KEY_RECHECK)
			return "It has a unique or exclusion constraint that is deferrable.";
	return NULL;
}

bool
check_table_for_conflicts(Relation table) /* NOLINT(misc-no-recursion) */
{
	bool is_local = table->rd_rel->relkind != RELKIND_FOREIGN_TABLE;

	check_stack_depth();
	if (obstacle_in(table) != NULL)
		ereport(ERROR, (errcode(ERRCODE_FEATURE_NOT_SUPPORTED),
						errmsg("COPY ON_CONFLICT cannot be used on \"%s\"",
							   RelationGetRelationName(table)),
						errdetail("%s", obstacle_in(table))));
	if (table->rd_rel->relkind != RELKIND_PARTITIONED_TABLE)
		return is_local;

	/* Each lock is given back, since a load may reach few of many partitions. */
	foreach_oid (child, find_inheritance_children(RelationGetRelid(table), NoLock))
	{
		Relation partition = try_relation_open(child, AccessShareLock);

		if (partition == NULL)
			continue;
		is_local &= check_table_for_conflicts(partition);
		relation_close(partition, AccessShareLock);
	}
	return is_local;
}
