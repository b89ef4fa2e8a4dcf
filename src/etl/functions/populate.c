/*
 * The SQL function that reads a document's records as COPY reads a file's.
 */
#include "pg/compat.h"

#include "access/htup_details.h"
#include "catalog/pg_type.h"
#include "funcapi.h"
#include "mb/pg_wchar.h"
#include "miscadmin.h"
#include "utils/array.h"
#include "utils/builtins.h"
#include "utils/lsyscache.h"
#include "utils/memutils.h"
#include "utils/tuplestore.h"

#include "pg/arguments.h"
#include "etl/rows/warnings.h"
#include "etl/rows/write/write.h"

enum
{
	ARGUMENT_BASE,
	ARGUMENT_DOC,
	ARGUMENT_PATHS,
	ARGUMENT_RECORDS,
	ARGUMENT_FORMAT
};

/* The rows to make.  Each array has a place for every column, even a dropped one. */
typedef struct Rows
{
	TupleDesc shape;
	Oid domain; /* the rows' type if that is a domain, or invalid */
	void *domain_cache;
	MemoryContext context;

	Datum *base_values; /* NULL if the argument "base" is null */
	bool *base_nulls;
	Datum *values;
	bool *nulls;
	Tuplestorestate *store;
} Rows;

/* What describe_place() needs. */
typedef struct Place
{
	const RowReader *reader;
	const Hints *hints;
} Place;

static TupleDesc
shape_of_rows(FunctionCallInfo fcinfo, Oid type, HeapTupleHeader base)
{
	TupleDesc shape;

	if (base != NULL)
		return lookup_rowtype_tupdesc_copy(HeapTupleHeaderGetTypeId(base),
										   HeapTupleHeaderGetTypMod(base));
	if (type != RECORDOID)
		return lookup_rowtype_tupdesc_copy(type, -1);
	if (get_call_result_type(fcinfo, NULL, &shape) != TYPEFUNC_COMPOSITE)
		ereport(
			ERROR,
			(errcode(ERRCODE_FEATURE_NOT_SUPPORTED),
			 errmsg("could not determine the columns for fast_populate_recordset"),
			 errhint(
				 "Give a base that is a row, or call it in FROM with a column definition list.")));
	return CreateTupleDescCopy(shape);
}

static Rows
describe_rows(FunctionCallInfo fcinfo)
{
	Oid type = get_fn_expr_argtype(fcinfo->flinfo, ARGUMENT_BASE);
	Rows rows = {.context = CurrentMemoryContext};
	HeapTupleData base = {0};
	size_t count;

	if (!OidIsValid(type) || !type_is_rowtype(type))
		ereport(
			ERROR,
			(errcode(ERRCODE_DATATYPE_MISMATCH),
			 errmsg("first argument of fast_populate_recordset must be a row type")));
	if (getBaseType(type) != type)
		rows.domain = type;
	if (!PG_ARGISNULL(ARGUMENT_BASE))
		base.t_data = PG_GETARG_HEAPTUPLEHEADER(ARGUMENT_BASE);

	rows.shape = shape_of_rows(fcinfo, getBaseType(type), base.t_data);
	count = (size_t) rows.shape->natts;
	rows.values = palloc0(sizeof(Datum) * count);
	rows.nulls = memset(palloc(sizeof(bool) * count), true, sizeof(bool) * count);
	if (base.t_data != NULL)
	{
		base.t_len = HeapTupleHeaderGetDatumLength(base.t_data);
		rows.base_values = palloc(sizeof(Datum) * count);
		rows.base_nulls = palloc(sizeof(bool) * count);
		heap_deform_tuple(&base, rows.shape, rows.base_values, rows.base_nulls);
	}
	return rows;
}

static List *
list_paths(ArrayType *array)
{
	List *paths = NIL;
	Datum *elements;
	int count;

	if (ARR_NDIM(array) != 1 || array_contains_nulls(array))
		ereport(ERROR,
				(errcode_for_bad_input(),
				 errmsg("the argument \"paths\" must have one path for each column")));
	deconstruct_array(array, TEXTOID, -1, false, TYPALIGN_INT, &elements, NULL, &count);
	for (int i = 0; i < count; i++)
		paths = lappend(paths, TextDatumGetCString(elements[i]));
	return paths;
}

static RowReader *
create_reader(FunctionCallInfo fcinfo, const Rows *rows)
{
	Reading reading = {&formats[FORMAT_BASE64], !PG_ARGISNULL(ARGUMENT_FORMAT),
					   GetDatabaseEncoding(), .is_for_query = true};
	List *attributes = NIL;
	RowReader *reader;

	if (reading.names_format)
		reading.base64 = format_argument(fcinfo, ARGUMENT_FORMAT);
	if (!PG_ARGISNULL(ARGUMENT_PATHS))
		reading.paths = list_paths(PG_GETARG_ARRAYTYPE_P(ARGUMENT_PATHS));
	if (!PG_ARGISNULL(ARGUMENT_RECORDS))
		reading.records = text_to_cstring(PG_GETARG_TEXT_PP(ARGUMENT_RECORDS));
	for (int i = 0; i < rows->shape->natts; i++)
		if (!TupleDescAttr(rows->shape, i)->attisdropped)
			attributes = lappend(attributes, TupleDescAttr(rows->shape, i));

	reader = row_reader_create(attributes, reading);
	for (int i = 0; i < reader->column_count && rows->base_values != NULL; i++)
	{
		const Column *column = &reader->columns[i];
		int place = column->attribute.attnum - 1;

		allow_fallback(reader, column,
					   rows->base_nulls[place] ? 0 : rows->base_values[place], false);
	}
	return reader;
}

static void
store_row(Rows *rows, const RowReader *reader)
{
	for (int i = 0; i < reader->column_count; i++)
	{
		int place = reader->columns[i].attribute.attnum - 1;
		bool is_base = rows->base_values != NULL && takes_fallback(&reader->columns[i]);

		rows->values[place] =
			is_base ? rows->base_values[place] : reader->values[i].value;
		rows->nulls[place] =
			is_base ? rows->base_nulls[place] : reader->values[i].isnull;
	}
	if (OidIsValid(rows->domain))
		domain_check(
			HeapTupleGetDatum(heap_form_tuple(rows->shape, rows->values, rows->nulls)),
			false, rows->domain, &rows->domain_cache, rows->context);
	tuplestore_putvalues(rows->store, rows->shape, rows->values, rows->nulls);
}

static void
describe_place(void *argument)
{
	const Place *place = argument;
	const Column *column = place->reader->current_column;

	explain_bad_value(place->hints, column);
	errcontext("JSON record on line %llu%s%s",
			   (unsigned long long) place->reader->splitter.record_line,
			   column != NULL ? ", column " : "", column != NULL ? column->name : "");
}

static void
read_document(RowReader *reader, Span document, Rows *rows, FmgrInfo *function)
{
	Place place = {reader, prepare_hints(reader)};
	ErrorContextCallback context = {error_context_stack, describe_place, &place};
	Warnings *warnings = warnings_create(reader, place.hints);
	MemoryContext row_context =
		AllocSetContextCreate(rows->context, "JSON record", ALLOCSET_DEFAULT_SIZES);

	reader->splitter.text = document;
	reader->splitter.is_last = true;
	MemoryContextSwitchTo(row_context);
	error_context_stack = &context;
	for (Split split; (split = splitter_next(&reader->splitter)) != SPLIT_END;)
	{
		if (split != SPLIT_RECORD)
			refuse_syntax(reader, NULL);
		move_to_first_row(reader);
		do
		{
			if (!read_row_quickly(reader))
				read_rest_of_row(reader);
			if (!is_at_empty_array(reader))
				store_row(rows, reader);
			warnings_note_row(warnings);
			MemoryContextReset(row_context);
			CHECK_FOR_INTERRUPTS();
		} while (move_to_next_row(reader));
	}
	error_context_stack = context.previous;

	/* A query gives each warning once, however often it calls us. */
	MemoryContextSwitchTo(function->fn_mcxt);
	function->fn_extra = warnings_report(warnings, function->fn_extra);
}

static Span
text_of(Datum document, bool is_jsonb)
{
	StringInfo json;

	if (!is_jsonb)
		return span_of_text(fetch_if_needed(document));
	json = makeStringInfo();
	write_jsonb(json, document);
	return (Span){json->data, (size_t) json->len};
}

static Datum
populate(FunctionCallInfo fcinfo, bool is_jsonb)
{
	ReturnSetInfo *set = (ReturnSetInfo *) fcinfo->resultinfo;
	MemoryContext caller_context = CurrentMemoryContext;
	RowReader *reader;
	Rows rows;

	if (set == NULL || !IsA(set, ReturnSetInfo) ||
		(set->allowedModes & SFRM_Materialize) == 0)
		ereport(
			ERROR,
			(errcode(ERRCODE_FEATURE_NOT_SUPPORTED),
			 errmsg("set-valued function called in context that cannot accept a set")));

	MemoryContextSwitchTo(AllocSetContextCreate(
		caller_context, "fast_populate_recordset", ALLOCSET_DEFAULT_SIZES));
	rows = describe_rows(fcinfo);
	reader = create_reader(fcinfo, &rows);

	MemoryContextSwitchTo(set->econtext->ecxt_per_query_memory);
	set->returnMode = SFRM_Materialize;
	set->setDesc = CreateTupleDescCopy(rows.shape);
	set->setResult = rows.store = tuplestore_begin_heap(
		(set->allowedModes & SFRM_Materialize_Random) != 0, false, work_mem);

	MemoryContextSwitchTo(rows.context);
	if (!PG_ARGISNULL(ARGUMENT_DOC))
		read_document(reader, text_of(PG_GETARG_DATUM(ARGUMENT_DOC), is_jsonb), &rows,
					  fcinfo->flinfo);
	MemoryContextSwitchTo(caller_context);
	MemoryContextDelete(rows.context);
	return (Datum) 0;
}

PG_FUNCTION_INFO_V1(fastb64_populate_recordset);
Datum
fastb64_populate_recordset(PG_FUNCTION_ARGS)
{
	return populate(fcinfo, false);
}

PG_FUNCTION_INFO_V1(fastb64_populate_recordset_jsonb);
Datum
fastb64_populate_recordset_jsonb(PG_FUNCTION_ARGS)
{
	return populate(fcinfo, true);
}
