/*
 * Counts and keeps bad records.  An ordinary INSERT keeps each, so the table's
 * privileges, policies, defaults and triggers all apply.
 */
#include "pg/compat.h"

#include "access/table.h"
#include "catalog/namespace.h"
#include "catalog/pg_type.h"
#include "commands/progress.h"
#include "executor/spi.h"
#include "miscadmin.h"
#include "nodes/makefuncs.h"
#include "parser/parse_coerce.h"
#include "pgstat.h"
#include "utils/builtins.h"
#include "utils/lsyscache.h"
#include "utils/rel.h"
#include "utils/varlena.h"

#include "etl/copy/from/from.h"
#include "etl/copy/rights.h"
#include "pg/transcode.h"

struct Rejects
{
	const char *table_name;
	SPIPlanPtr insert;
	MemoryContext context;

	uint64 count;
	uint64 bytes;
	bool knows_all_lengths; /* so that "bytes" is the true total */
	uint64 first_line;
	const char *first_reason;
};

/* It may have been a quoted identifier or a string, so try it whole, then qualified. */
static Relation
open_table(const char *name)
{
	RangeVar *table = makeRangeVar(NULL, pstrdup(name), -1);

	if (!OidIsValid(RelnameGetRelid(name)))
		table =
			makeRangeVarFromNameList(textToQualifiedNameList(cstring_to_text(name)));
	return table_openrv(table, RowExclusiveLock);
}

static void
check_table(Relation table, const char *source)
{
	ParseState *pstate = make_parsestate(NULL);
	List *columns =
		columns_to_copy(table, list_make3(makeString("line"), makeString("record"),
										  makeString("reason")));
	Oid record_type =
		get_atttype(RelationGetRelid(table), (AttrNumber) lsecond_int(columns));

	/* A text column would take the bytes, and silently store their hex. */
	if (TypeCategory(record_type) == TYPCATEGORY_STRING)
		ereport(ERROR,
				(errcode(ERRCODE_DATATYPE_MISMATCH),
				 errmsg("column \"record\" of relation \"%s\" must be of type bytea",
						RelationGetRelationName(table))));

	/* pgaudit logs this check, so it logs the table even if nothing is rejected. */
	pstate->p_sourcetext = source;
	add_table_needing(pstate, table, columns, ACL_INSERT);
	require_right_to_insert(pstate, table);
}

static void
describe_rejects_table(void *unused)
{
	errcontext(
		"COPY REJECTS, which needs a table (line bigint, record bytea, reason text)");
}

static void
prepare_insert(Rejects *rejects, const char *name, const char *source)
{
	ErrorContextCallback context = {error_context_stack, describe_rejects_table};
	Oid types[] = {INT8OID, BYTEAOID, TEXTOID};
	Relation table;

	error_context_stack = &context;
	table = open_table(name);
	check_table(table, source);
	rejects->table_name = pstrdup(RelationGetRelationName(table));
	name = quote_qualified_identifier(get_namespace_name(RelationGetNamespace(table)),
									  rejects->table_name);
	table_close(table, NoLock);

	SPI_connect();
	rejects->insert = SPI_prepare(
		psprintf("INSERT INTO %s (line, record, reason) VALUES ($1, $2, $3)", name),
		lengthof(types), types);
	if (rejects->insert == NULL)
		elog(ERROR, "SPI_prepare failed: %s", SPI_result_code_string(SPI_result));

	/* Only a kept plan is planned again if the table changes. */
	SPI_keepplan(rejects->insert);
	SPI_finish();
	error_context_stack = context.previous;
}

static void
free_insert(void *insert)
{
	SPI_freeplan(insert);
}

Rejects *
rejects_begin(const char *table_name, const char *source)
{
	Rejects *rejects = palloc0(sizeof(Rejects));

	rejects->context = CurrentMemoryContext;
	rejects->knows_all_lengths = true;
	if (table_name != NULL)
	{
		MemoryContextCallback *cleanup = palloc(sizeof(MemoryContextCallback));

		prepare_insert(rejects, table_name, source);
		*cleanup = (MemoryContextCallback){free_insert, rejects->insert};
		MemoryContextRegisterResetCallback(rejects->context, cleanup);
	}
	return rejects;
}

char *
escape_unless_valid(Span bytes, int encoding)
{
	StringInfo result = makeStringInfo();

	while (bytes.length > 0)
	{
		size_t length = !IS_HIGHBIT_SET(bytes.data[0]) ? 1
						: encoding != PG_SQL_ASCII
							? valid_character_length(bytes, encoding)
							: 0;

		if (length > 0)
			appendBinaryStringInfo(result, bytes.data, (int) length);
		else
			appendStringInfo(result, "\\x%02x", (unsigned char) bytes.data[0]);
		bytes = span_from(bytes, Max(length, 1));
		CHECK_FOR_INTERRUPTS();
	}
	return result->data;
}

/* An input function may quote half a character, in any part of its error. */
char *
reason_for(const ErrorData *error, const char *column)
{
	StringInfo reason = makeStringInfo();

	if (column != NULL)
		appendStringInfo(reason, "column %s: ", column);
	appendStringInfo(reason, "%s.", error->message);
	if (error->detail != NULL)
		appendStringInfo(reason, " %s", error->detail);
	if (error->hint != NULL)
		appendStringInfo(reason, " %s", error->hint);
	return escape_unless_valid(span_of(reason->data), encoding_of_reasons());
}

const char *
fit_for_client(const char *reason)
{
	Span bytes = span_of(reason);
	int ours = GetDatabaseEncoding();
	int theirs = pg_get_client_encoding();

	if (theirs == ours || theirs == PG_SQL_ASCII)
		return reason;
	if (ours == PG_SQL_ASCII)
		return escape_unless_valid(bytes, theirs);
	return transcode(bytes, ours, theirs, true) != NULL
			   ? reason
			   : escape_unless_valid(bytes, PG_SQL_ASCII);
}

static void
insert_record(SPIPlanPtr insert, uint64 line, Span record, const char *reason)
{
	Datum values[] = {
		Int64GetDatum((int64) line),
		PointerGetDatum(record.data != NULL
							? cstring_to_text_with_len(record.data, (int) record.length)
							: NULL),
		CStringGetTextDatum(reason)};
	int status;

	SPI_connect();
	status =
		SPI_execute_plan(insert, values, record.data != NULL ? NULL : " n ", false, 0);
	if (status < 0)
		elog(ERROR, "SPI_execute_plan failed: %s", SPI_result_code_string(status));
	SPI_finish();
}

void
rejects_add(Rejects *rejects, uint64 line, Span record, uint64 length,
			const char *reason)
{
	if (rejects->count++ == 0)
	{
		rejects->first_line = line;
		rejects->first_reason =
			MemoryContextStrdup(rejects->context, fit_for_client(reason));
	}
	rejects->bytes += length;
	rejects->knows_all_lengths &= record.data != NULL;
	if (rejects->insert != NULL)
		insert_record(rejects->insert, line, record, reason);
#if PG_VERSION_NUM >= 170000
	pgstat_progress_update_param(PROGRESS_COPY_TUPLES_SKIPPED, (int64) rejects->count);
#endif
}

void
rejects_end(Rejects *rejects, bool has_good_record)
{
	unsigned long long count = rejects->count;
	const char *size =
		rejects->knows_all_lengths
			? psprintf(" (%llu bytes)", (unsigned long long) rejects->bytes)
			: "";

	if (count == 0)
		return;
	ereport(has_good_record ? NOTICE : WARNING,
			(errmsg_plural("%llu bad record was skipped%s",
						   "%llu bad records were skipped%s", count, count, size),
			 errdetail("The first is on line %llu: %s",
					   (unsigned long long) rejects->first_line, rejects->first_reason),
			 rejects->table_name != NULL
				 ? errhint("Table \"%s\" has each one.", rejects->table_name)
				 : errhint("To keep them, name a table in the option REJECTS.")));
}
