/*
 * Who may copy what.  Each refusal has the SQLSTATE of the server's own.
 */
#include "pg/compat.h"

#include "access/sysattr.h"
#include "catalog/pg_authid.h"
#include "miscadmin.h"
#include "parser/parse_relation.h"
#include "utils/acl.h"
#include "utils/rel.h"
#include "utils/rls.h"

#include "etl/copy/rights.h"
#include "etl/pg/query.h"

#if PG_VERSION_NUM < 140000
#define ROLE_PG_EXECUTE_SERVER_PROGRAM DEFAULT_ROLE_EXECUTE_SERVER_PROGRAM
#define ROLE_PG_READ_SERVER_FILES DEFAULT_ROLE_READ_SERVER_FILES
#define ROLE_PG_WRITE_SERVER_FILES DEFAULT_ROLE_WRITE_SERVER_FILES
#endif

static void
require_role(Oid role, const char *action)
{
	/* Since 15, a member who does not inherit has no such right. */
	if (PG_VERSION_NUM >= 150000 ? has_privs_of_role(GetUserId(), role)
								 : is_member_of_role(GetUserId(), role))
		return;
	ereport(ERROR,
			(errcode(ERRCODE_INSUFFICIENT_PRIVILEGE),
			 errmsg("permission denied to COPY %s", action),
			 errdetail("That takes the privileges of role \"%s\".",
					   GetUserNameFromId(role, false)),
			 errhint("Any user can copy through the client, as psql's \\copy does.")));
}

void
require_right_to_file(const CopyStmt *stmt)
{
	if (stmt->filename == NULL)
		return;
	if (stmt->is_program)
		require_role(ROLE_PG_EXECUTE_SERVER_PROGRAM, "to or from an external program");
	else if (stmt->is_from)
		require_role(ROLE_PG_READ_SERVER_FILES, "from a file");
	else
		require_role(ROLE_PG_WRITE_SERVER_FILES, "to a file");
}

static int
column_named(Relation table, const char *name)
{
	int number = attnameAttNum(table, name, false);

	if (number == InvalidAttrNumber)
		ereport(ERROR, (errcode(ERRCODE_UNDEFINED_COLUMN),
						errmsg("column \"%s\" of relation \"%s\" does not exist", name,
							   RelationGetRelationName(table))));
	if (TupleDescAttr(RelationGetDescr(table), number - 1)->attgenerated)
		ereport(ERROR, (errcode(ERRCODE_INVALID_COLUMN_REFERENCE),
						errmsg("column \"%s\" is a generated column", name),
						errdetail("COPY takes no generated columns.")));
	return number;
}

/* CopyGetAttnums() does this, but PostgreSQL 13 keeps it to itself. */
List *
columns_to_copy(Relation table, List *names)
{
	List *numbers = NIL;

	for (int i = 0; names == NIL && i < RelationGetNumberOfAttributes(table); i++)
	{
		Form_pg_attribute column = TupleDescAttr(RelationGetDescr(table), i);

		if (!column->attisdropped && !column->attgenerated)
			numbers = lappend_int(numbers, i + 1);
	}
	foreach_ptr (Node, name, names)
	{
		int number = column_named(table, strVal(name));

		if (list_member_int(numbers, number))
			ereport(ERROR,
					(errcode(ERRCODE_DUPLICATE_COLUMN),
					 errmsg("column \"%s\" specified more than once", strVal(name))));
		numbers = lappend_int(numbers, number);
	}
	return numbers;
}

ParseNamespaceItem *
add_table_needing(ParseState *pstate, Relation table, List *columns, AclMode right)
{
	ParseNamespaceItem *item = addRangeTableEntryForRelation(
		pstate, table, right == ACL_INSERT ? RowExclusiveLock : AccessShareLock, NULL,
		false, false);
#if PG_VERSION_NUM >= 160000
	RTEPermissionInfo *needs = item->p_perminfo;
#else
	RangeTblEntry *needs = item->p_rte;
#endif
	Bitmapset **used =
		right == ACL_INSERT ? &needs->insertedCols : &needs->selectedCols;

	needs->requiredPerms = right;
	foreach_int (number, columns)
		*used = bms_add_member(*used, number - FirstLowInvalidHeapAttributeNumber);
	return item;
}

/*
 * Has the executor check the rights, on a plan that does nothing.  pgaudit's hook on
 * that check crashes outside a statement that it has seen begin.
 */
static void
require_rights(const ParseState *pstate, CmdType command)
{
	PlannedStmt *planned = makeNode(PlannedStmt);

	planned->commandType = command;
	planned->planTree = (Plan *) makeNode(Result);
	planned->rtable = pstate->p_rtable;
#if PG_VERSION_NUM >= 160000
	planned->permInfos = pstate->p_rteperminfos;
#endif
	planned->stmt_location = -1;
	query_run(query_start(planned, pstate->p_sourcetext, None_Receiver));
}

void
require_right_to_insert(const ParseState *pstate, Relation table)
{
	if (!table->rd_islocaltemp)
		PreventCommandIfReadOnly("COPY FROM");
	require_rights(pstate, CMD_INSERT);
}

void
refuse_row_security(Relation table)
{
	if (check_enable_rls(RelationGetRelid(table), InvalidOid, false) == RLS_ENABLED)
		ereport(ERROR,
				(errcode(ERRCODE_FEATURE_NOT_SUPPORTED),
				 errmsg("COPY FROM not supported with row-level security"),
				 errhint("Copy into a temporary table, and INSERT from there.")));
}

void
require_stored_rows(ParseState *pstate, Relation table, List *columns)
{
	char kind = table->rd_rel->relkind;
	bool is_copyable_view = kind == RELKIND_MATVIEW && PG_VERSION_NUM >= 180000;

	if (kind == RELKIND_RELATION || (is_copyable_view && RelationIsPopulated(table)) ||
		(kind == RELKIND_PARTITIONED_TABLE && PG_VERSION_NUM >= 190000))
		return;

	/* The server would first refuse a user who may not read it. */
	add_table_needing(pstate, table, columns, ACL_SELECT);
	require_rights(pstate, CMD_SELECT);
	if (is_copyable_view)
		ereport(ERROR, (errcode(ERRCODE_FEATURE_NOT_SUPPORTED),
						errmsg("materialized view \"%s\" has not been populated",
							   RelationGetRelationName(table)),
						errhint("Use REFRESH MATERIALIZED VIEW.")));
	ereport(ERROR, (errcode(ERRCODE_WRONG_OBJECT_TYPE),
					errmsg("cannot copy from \"%s\", which is not a plain table",
						   RelationGetRelationName(table)),
					errhint("Use COPY (SELECT ...) TO.")));
}
