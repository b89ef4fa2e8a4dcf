/*
 * Looks types up, once for each statement.
 */
#include "pg/compat.h"

#include "access/htup_details.h"
#include "catalog/pg_type.h"
#include "miscadmin.h"
#include "nodes/makefuncs.h"
#include "parser/parse_coerce.h"
#include "storage/lmgr.h"
#include "utils/fmgroids.h"
#include "utils/json.h"
#include "utils/lsyscache.h"
#include "utils/typcache.h"

#include "etl/pg/types.h"

/* The base64 type may be in any schema, so it is known by its input function. */
extern PGDLLEXPORT Datum fastb64_in(PG_FUNCTION_ARGS);

static Kind
kind_of(const ColumnType *type)
{
	Oid base = type->base;
	Oid element = get_element_type(base);

	if (base == BYTEAOID || type->input.fn_addr == fastb64_in)
		return KIND_BYTES;
	if (base == TEXTOID || base == VARCHAROID)
		return KIND_TEXT;
	if (base == INT2OID || base == INT4OID || base == INT8OID)
		return KIND_INTEGER;
	if (base == FLOAT4OID || base == FLOAT8OID)
		return KIND_FLOAT;
	if (base == NUMERICOID)
		return KIND_NUMERIC;
	if (base == DATEOID || base == TIMESTAMPOID || base == TIMESTAMPTZOID)
		return KIND_DATETIME;
	if (base == UUIDOID)
		return KIND_UUID;
	if (base == BOOLOID)
		return KIND_BOOLEAN;
	if (base == JSONOID || base == JSONBOID)
		return base == JSONOID ? KIND_JSON : KIND_JSONB;

	/* int2vector and oidvector have elements too, but cannot be built as arrays are. */
	if (OidIsValid(element) && get_array_type(element) == base)
		return KIND_ARRAY;
	return type_is_rowtype(base) ? KIND_ROW : KIND_OTHER;
}

/*
 * The cast from real[] to pgvector's vector or halfvec; InvalidOid for other types.  It
 * is known by its C symbol, since pgvector may be in any schema, and another type's
 * cast from real[] need not agree with its input function.
 */
static Oid
find_vector_cast(Oid type)
{
	Oid cast;
	char *library;
	char *symbol;

	if (find_coercion_pathway(type, FLOAT4ARRAYOID, COERCION_EXPLICIT, &cast) !=
		COERCION_PATH_FUNC)
		return InvalidOid;
	fmgr_symbol(cast, &library, &symbol);
	if (library == NULL ||
		(strcmp(library, "$libdir/vector") != 0 && strcmp(library, "vector") != 0))
		return InvalidOid;
	return strcmp(symbol, "array_to_vector") == 0 ||
				   strcmp(symbol, "array_to_halfvec") == 0
			   ? cast
			   : InvalidOid;
}

/* to_json() learns its argument's type from the expression that calls it. */
static void
prepare_to_json(ColumnType *type)
{
	List *arguments = list_make1(makeNullConst(type->base, type->typmod, InvalidOid));

	fmgr_info(F_TO_JSON, &type->to_json);
	fmgr_info_set_expr((Node *) makeFuncExpr(F_TO_JSON, JSONOID, arguments, InvalidOid,
											 InvalidOid, COERCE_EXPLICIT_CALL),
					   &type->to_json);
}

static Span
key_of(Form_pg_attribute field)
{
	StringInfoData key;

	initStringInfo(&key);
	escape_json(&key, NameStr(field->attname));
	appendStringInfoChar(&key, ':');
	return span_of(key.data);
}

/* NOLINTBEGIN(misc-no-recursion): types nest, and the stack is checked */

static void
describe_fields(ColumnType *type, TupleDesc row)
{
	type->row = row;
	type->fields = palloc0(sizeof(ColumnType *) * (size_t) row->natts);
	type->keys = palloc0(sizeof(Span) * (size_t) row->natts);
	for (int i = 0; i < row->natts; i++)
	{
		Form_pg_attribute field = TupleDescAttr(row, i);

		if (field->attisdropped)
			continue;
		type->keys[i] = key_of(field);
		type->fields[i] = describe_type(field->atttypid, field->atttypmod);
		type->has_bytes |= type->fields[i]->has_bytes;
		type->has_domain |= type->fields[i]->has_domain;
	}
}

static void
describe_composite(ColumnType *type)
{
	if (type->base != RECORDOID)
	{
		type->named_row = lookup_type_cache(type->base, TYPECACHE_TUPDESC);
		type->row_version = type->named_row->tupDesc_identifier;
	}
	describe_fields(type, lookup_rowtype_tupdesc_copy(type->base, type->typmod));
}

ColumnType *
describe_type(Oid oid, int32 typmod)
{
	ColumnType *type = palloc0(sizeof(ColumnType));
	Oid input;

	check_stack_depth();
	type->context = CurrentMemoryContext;
	type->oid = oid;
	type->typmod = typmod;
	type->base = getBaseTypeAndTypmod(oid, &type->typmod);
	get_typlenbyvalalign(oid, &type->length, &type->is_by_value, &type->alignment);
	getTypeInputInfo(type->base, &input, &type->input_parameter);
	fmgr_info(input, &type->input);
	prepare_to_json(type);

	type->kind = kind_of(type);
	type->has_domain = type->oid != type->base;
	type->has_bytes =
		type->kind == KIND_BYTES || (type->base == RECORDOID && type->typmod < 0);
	if (type->kind == KIND_ARRAY)
	{
		type->element = describe_type(get_element_type(type->base), type->typmod);
		type->has_bytes = type->element->has_bytes;
		type->has_domain |= type->element->has_domain;
	}
	else if (type->kind == KIND_ROW && !type->has_bytes)
		describe_composite(type);
	else if (type->kind == KIND_OTHER)
		type->vector_cast = find_vector_cast(type->base);
	return type;
}

static void
describe_again_if_altered(ColumnType *type)
{
	if (type->named_row != NULL &&
		type->row_version != type->named_row->tupDesc_identifier)
	{
		MemoryContext caller_context = MemoryContextSwitchTo(type->context);

		describe_composite(type);
		MemoryContextSwitchTo(caller_context);
	}
}

static void
follow_changes_within(ColumnType *type, ColumnType *part)
{
	follow_changes(part);
	type->has_bytes |= part->has_bytes;
	type->has_domain |= part->has_domain;
}

void
follow_changes(ColumnType *type)
{
	describe_again_if_altered(type);
	if (type->element != NULL)
		follow_changes_within(type, type->element);
	for (int i = 0; type->row != NULL && i < type->row->natts; i++)
		if (type->fields[i] != NULL)
			follow_changes_within(type, type->fields[i]);
}

void
lock_composites_in(Oid type)
{
	Oid base = getBaseType(type);
	Oid relation = get_typ_typrelid(base);
	Oid part = type_is_array(base) ? get_element_type(base) : get_range_subtype(base);
	TupleDesc fields;

	check_stack_depth();
	if (OidIsValid(part))
		lock_composites_in(part);
	if (!OidIsValid(relation))
		return;

	LockRelationOid(relation, AccessShareLock);
	fields = lookup_rowtype_tupdesc_copy(base, -1);
	for (int i = 0; i < fields->natts; i++)
		if (!TupleDescAttr(fields, i)->attisdropped)
			lock_composites_in(TupleDescAttr(fields, i)->atttypid);
}

/* NOLINTEND(misc-no-recursion) */

ColumnType *
describe_columns(TupleDesc columns)
{
	ColumnType *type = describe_type(RECORDOID, -1);

	describe_fields(type, CreateTupleDescCopy(columns));
	return type;
}

static ColumnType *
describe_record(ColumnType *record, Oid oid, int32 typmod)
{
	MemoryContext caller_context;

	foreach_ptr (ColumnType, shape, record->shapes)
		if (shape->oid == oid && shape->typmod == typmod)
			return shape;

	caller_context = MemoryContextSwitchTo(record->context);
	record->shapes = lappend(record->shapes, describe_type(oid, typmod));
	MemoryContextSwitchTo(caller_context);
	return llast(record->shapes);
}

ColumnType *
describe_shape(ColumnType *type, HeapTupleHeader value)
{
	if (type->base == RECORDOID)
		type = describe_record(type, HeapTupleHeaderGetTypeId(value),
							   HeapTupleHeaderGetTypMod(value));
	describe_again_if_altered(type);
	return type;
}
