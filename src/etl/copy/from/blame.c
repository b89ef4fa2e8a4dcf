/*
 * Decides whether an error is a record's fault.  A user's function may raise any
 * SQLSTATE, so we list those that never are, and blame the record for the rest.
 */
#include "pg/compat.h"

#include "base/span.h"
#include "etl/copy/from/from.h"

/* A cancel, a deadlock or a full disk says nothing about the record. */
static bool
is_unrelated_to_data(int code)
{
	switch (ERRCODE_TO_CATEGORY(code))
	{
		case ERRCODE_CONNECTION_EXCEPTION:
		case ERRCODE_INVALID_CURSOR_STATE:
		case ERRCODE_INVALID_TRANSACTION_STATE:
		case ERRCODE_INVALID_SQL_STATEMENT_NAME:
		case ERRCODE_TRIGGERED_DATA_CHANGE_VIOLATION:
		case ERRCODE_INVALID_AUTHORIZATION_SPECIFICATION:
		case ERRCODE_DEPENDENT_PRIVILEGE_DESCRIPTORS_STILL_EXIST:
		case ERRCODE_INVALID_TRANSACTION_TERMINATION:
		case ERRCODE_SQL_ROUTINE_EXCEPTION:
		case ERRCODE_INVALID_CURSOR_NAME:
		case ERRCODE_EXTERNAL_ROUTINE_INVOCATION_EXCEPTION:
		case ERRCODE_SAVEPOINT_EXCEPTION:
		case ERRCODE_INVALID_CATALOG_NAME:
		case ERRCODE_TRANSACTION_ROLLBACK:
		case ERRCODE_INSUFFICIENT_RESOURCES:
		case ERRCODE_OBJECT_NOT_IN_PREREQUISITE_STATE:
		case ERRCODE_OPERATOR_INTERVENTION:
		case ERRCODE_SYSTEM_ERROR:
		case MAKE_SQLSTATE('7', '2', '0', '0', '0'): /* snapshot too old, before 17 */
		case ERRCODE_CONFIG_FILE_ERROR:
		case ERRCODE_FDW_ERROR:
		case ERRCODE_INTERNAL_ERROR:
			return true;
		default:
			return code == ERRCODE_INSUFFICIENT_PRIVILEGE ||
				   code == ERRCODE_SEQUENCE_GENERATOR_LIMIT_EXCEEDED;
	}
}

bool
blames_record_in_input(const ErrorData *error)
{
	return !is_unrelated_to_data(error->sqlerrcode);
}

/*
 * "Feature not supported" is usually about the server or the expression, such as its
 * collation.  It is about the value if a cast raises it, as for NaN to integer, or if a
 * function's own RAISE does.
 */
static bool
is_unsupported_value(const ErrorData *error)
{
	return (error->message_id != NULL &&
			starts_with(span_of(error->message_id), "cannot convert ")) ||
		   (error->funcname != NULL && strcmp(error->funcname, "exec_stmt_raise") == 0);
}

/*
 * If the record were blamed for broken code, every record would be skipped.  Such
 * errors are about names or syntax, and usually have a position in the code.  A syntax
 * error in a value has none, as when "a & &" is cast to tsquery.
 */
bool
blames_record_in_expression(const ErrorData *error)
{
	bool points_at_code = error->cursorpos > 0 || error->internalpos > 0;

	switch (ERRCODE_TO_CATEGORY(error->sqlerrcode))
	{
		case ERRCODE_FEATURE_NOT_SUPPORTED:
			return !points_at_code && is_unsupported_value(error);
		case ERRCODE_SYNTAX_ERROR_OR_ACCESS_RULE_VIOLATION:
			return error->sqlerrcode == ERRCODE_SYNTAX_ERROR && !points_at_code &&
				   !starts_with(span_of(error->domain), "plpgsql");
		case ERRCODE_INVALID_SCHEMA_NAME:
			return false;
		default:
			return blames_record_in_input(error);
	}
}
