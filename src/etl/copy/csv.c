/*
 * Finds the columns that BASE64 applies to, in formats csv and text.  We call both CSV.
 */
#include "pg/compat.h"

#include "miscadmin.h"
#include "utils/builtins.h"
#include "utils/lsyscache.h"

#include "etl/copy/options.h"
#include "etl/pg/types.h"

/* NOLINTBEGIN(misc-no-recursion): types nest, and the stack is checked */

static bool
may_hold_bytes(const ColumnType *type)
{
	Oid inner = get_range_subtype(type->base);

	check_stack_depth();
#if PG_VERSION_NUM >= 140000
	if (type_is_multirange(type->base))
		inner = get_multirange_range(type->base);
#endif
	for (int i = 0; type->row != NULL && i < type->row->natts; i++)
		if (type->fields[i] != NULL && may_hold_bytes(type->fields[i]))
			return true;
	return type->has_bytes ||
		   (type->element != NULL && may_hold_bytes(type->element)) ||
		   (OidIsValid(inner) && may_hold_bytes(describe_type(inner, -1)));
}

/* NOLINTEND(misc-no-recursion) */

bool
is_column_of_bytes(Form_pg_attribute column)
{
	const ColumnType *type = describe_type(column->atttypid, column->atttypmod);

	if (type->kind != KIND_BYTES && may_hold_bytes(type))
		ereport(
			ERROR,
			(errcode(ERRCODE_FEATURE_NOT_SUPPORTED),
			 errmsg("option BASE64 cannot reach inside column \"%s\"",
					NameStr(column->attname)),
			 errdetail(
				 "Its type, %s, can hold bytes. Formats csv and text take base64 only as a whole column.",
				 format_type_be(column->atttypid)),
			 errhint(
				 "Leave the column out. Format jsonl has base64 inside arrays and composite types.")));
	return type->kind == KIND_BYTES;
}
