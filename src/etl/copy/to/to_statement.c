/*
 * Plans the statement's query.  A table is copied by a query too, so the executor
 * checks its privileges and applies its policies.
 */
#include "pg/compat.h"

#include "access/table.h"
#include "catalog/namespace.h"
#include "catalog/pg_inherits.h"
#include "tcop/tcopprot.h"
#include "utils/guc.h"
#include "utils/lsyscache.h"
#include "utils/rel.h"
#include "utils/rls.h"

#include "etl/copy/rights.h"
#include "etl/copy/to/to.h"
#include "etl/pg/query.h"

#if PG_VERSION_NUM < 150000
#define pg_analyze_and_rewrite_fixedparams pg_analyze_and_rewrite
#endif

/* SELECT columns FROM ONLY table */
static Node *
select_from(Relation table, List *columns)
{
	SelectStmt *select = makeNode(SelectStmt);
	RangeVar *from = qualified_name_of(table);

	from->inh = table->rd_rel->relkind == RELKIND_PARTITIONED_TABLE;
	select->fromClause = list_make1(from);
	foreach_int (number, columns)
	{
		ColumnRef *column = makeNode(ColumnRef);
		ResTarget *target = makeNode(ResTarget);

		column->fields = list_make1(makeString(
			get_attname(RelationGetRelid(table), (AttrNumber) number, false)));
		column->location = target->location = -1;
		target->val = (Node *) column;
		select->targetList = lappend(select->targetList, target);
	}
	return (Node *) select;
}

Query *
analyze_copy_query(Node *statement, const Chain *chain)
{
	RawStmt *raw = makeNode(RawStmt);
	const char *refusal = NULL;
	List *queries;
	Query *query;

	raw->stmt = copyObjectImpl(statement);
	raw->stmt_location = chain->planned->stmt_location;
	raw->stmt_len = chain->planned->stmt_len;
	queries = pg_analyze_and_rewrite_fixedparams(raw, chain->source, NULL, 0, NULL);
	query = list_length(queries) == 1 ? linitial_node(Query, queries) : NULL;

	if (query == NULL)
		refusal =
			"rules must not rewrite a COPY query into no query or several queries";
	else if (query->utilityStmt != NULL)
		refusal = "COPY query must not be SELECT INTO or a utility command";
	else if (query->commandType != CMD_SELECT && query->returningList == NIL)
		refusal = "COPY query must have a RETURNING clause";
	if (refusal != NULL)
		ereport(ERROR, (errcode(ERRCODE_FEATURE_NOT_SUPPORTED), errmsg("%s", refusal)));
	return query;
}

/*
 * COPY gives a table's rows in physical order, so use no workers and no index-only scan.
 * A policy's condition may still be served by an index.
 */
static PlannedStmt *
plan_scan(Query *query, const char *source, Oid table)
{
	Oid found = linitial_node(RangeTblEntry, query->rtable)->relid;
	PlannedStmt *planned;
	int level;

	/*
	 * The query found the table by name again, and our lock does not keep its schema
	 * from being renamed.  A temporary table is allowed: no renaming leads to one, but
	 * an extension may have put one in the table's place.
	 */
	if (found != table && !isTempNamespace(get_rel_namespace(found)))
		ereport(ERROR, (errcode(ERRCODE_OBJECT_NOT_IN_PREREQUISITE_STATE),
						errmsg("relation referenced by COPY statement has changed")));

	level = NewGUCNestLevel();
	(void) set_config_option("enable_indexonlyscan", "off", PGC_USERSET, PGC_S_SESSION,
							 GUC_ACTION_SAVE, true, 0, false);
	planned = query_plan(query, source, 0);
	AtEOXact_GUC(true, level);
	return planned;
}

static void
refuse_foreign_partitions(Relation table)
{
	foreach_oid (part,
				 find_all_inheritors(RelationGetRelid(table), AccessShareLock, NULL))
		if (get_rel_relkind(part) == RELKIND_FOREIGN_TABLE)
			ereport(ERROR, (errcode(ERRCODE_WRONG_OBJECT_TYPE),
							errmsg("cannot copy from foreign table \"%s\"",
								   get_rel_name(part)),
							errdetail("It is a partition of \"%s\".",
									  RelationGetRelationName(table)),
							errhint("Use COPY (SELECT ...) TO.")));
}

/* The server is given a query, so it would say that a column outside it does not exist. */
static void
check_force_quote(const DefElem *option, Relation table, List *columns)
{
	List *unlisted;

	if (strcmp(option->defname, "force_quote") != 0 || option->arg == NULL ||
		!IsA(option->arg, List))
		return;
	unlisted =
		list_difference_int(columns_to_copy(table, (List *) option->arg), columns);
	if (unlisted != NIL)
		ereport(ERROR,
				(errcode(ERRCODE_INVALID_COLUMN_REFERENCE),
				 errmsg("FORCE_QUOTE column \"%s\" not referenced by COPY",
						get_attname(RelationGetRelid(table),
									(AttrNumber) linitial_int(unlisted), false))));
}

static PlannedStmt *
plan_table(ParseState *pstate, const CopyStmt *stmt, const Chain *chain, Oid *oid)
{
	Relation table = table_openrv(stmt->relation, AccessShareLock);
	List *columns = columns_to_copy(table, stmt->attlist);
	Node *select = select_from(table, columns);
	PlannedStmt *planned;

	*oid = RelationGetRelid(table);
	require_stored_rows(pstate, table, columns);

	/* With row-level security, the server too copies a query. */
	if (table->rd_rel->relkind == RELKIND_PARTITIONED_TABLE &&
		check_enable_rls(*oid, InvalidOid, false) != RLS_ENABLED)
		refuse_foreign_partitions(table);
	planned = plan_scan(analyze_copy_query(select, chain), chain->source, *oid);

	/*
	 * An extension with a scan of its own may start to answer a COPY of the table
	 * before it reads the options, so its dry run is a COPY of the query.
	 */
	if (IsA(planned->planTree, CustomScan))
		chain_check_query(chain, select);
	else
		chain_check_table(chain, table, ROUTE_NONE);

	foreach_ptr (DefElem, option, stmt->options)
		check_force_quote(option, table, columns);
	table_close(table, NoLock);
	return planned;
}

PlannedStmt *
prepare_copy_to(ParseState *pstate, const CopyStmt *stmt, const Chain *chain,
				Oid *table)
{
	if (stmt->relation != NULL)
		return plan_table(pstate, stmt, chain, table);
	chain_check_query(chain, stmt->query);
	return NULL;
}
