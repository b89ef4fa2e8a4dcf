/*
 * Decodes base64 in CSV.  The server's COPY reads the file, and we replace its input
 * function for each column of bytes.
 */
#include "pg/compat.h"

#include "utils/builtins.h"
#include "utils/lsyscache.h"

#include "etl/copy/from/server_copy.h"
#include "etl/copy/options.h"
#include "pg/value.h"
#include "etl/rows/warnings.h"
#include "etl/rows/read/values.h"

typedef struct BytesColumn
{
	CopyFromState state;
	const char *name;
	Reading reading;
	Oid domain; /* or invalid */
	void *domain_cache;

	/* For the warnings. */
	HexTally hex;
	bool looks_like_hex;
	uint64 word_line; /* of the first word such as "null", or 0 */
	char word[sizeof("null")];
} BytesColumn;

static void
check_domain(FunctionCallInfo fcinfo, const bytea *bytes)
{
	BytesColumn *column = fcinfo->flinfo->fn_extra;

#if PG_VERSION_NUM >= 170000
	(void) domain_check_safe(PointerGetDatum(bytes), bytes == NULL, column->domain,
							 &column->domain_cache, fcinfo->flinfo->fn_mcxt,
							 fcinfo->context);
#else
	domain_check(PointerGetDatum(bytes), bytes == NULL, column->domain,
				 &column->domain_cache, fcinfo->flinfo->fn_mcxt);
#endif
}

static void
note_value(BytesColumn *column, Span text)
{
	column->looks_like_hex = tally_hex(&column->hex, text);
	if (column->word_line == 0 && is_word_as_base64(text))
	{
		column->word_line = column->state->cur_lineno;
		strlcpy(column->word, text.data, sizeof(column->word));
	}
}

/* A domain's input function is not strict, so it is called for NULL too. */
static Datum
read_field(PG_FUNCTION_ARGS)
{
	BytesColumn *column = fcinfo->flinfo->fn_extra;
	const char *field = PG_GETARG_CSTRING(0);
	bytea *bytes = NULL;

	if (field != NULL)
	{
		Span text = span_of(field);
		Decoded decoded;

		bytes = decode_to_bytea(text, column->reading.base64, &decoded);
		if (bytes == NULL)
		{
			refuse_base64(text, decoded, &column->reading, fcinfo->context);
			PG_RETURN_NULL();
		}
		if (column->reading.base64 == &formats[FORMAT_BASE64])
			note_value(column, text);
	}
	if (OidIsValid(column->domain))
		check_domain(fcinfo, bytes);
	fcinfo->isnull = bytes == NULL;
	return PointerGetDatum(bytes);
}

List *
csv_decode_fields(CopyFromState state, TupleDesc shape, const Format *format)
{
	List *columns = NIL;

	foreach_int (number, state->attnumlist)
	{
		Form_pg_attribute attribute = TupleDescAttr(shape, number - 1);
		FmgrInfo *input = &state->in_functions[number - 1];
		Oid type = attribute->atttypid;
		BytesColumn *column;

		if (!is_column_of_bytes(attribute))
			continue;
		column = palloc(sizeof(BytesColumn));
		*column = (BytesColumn){state,
								pstrdup(NameStr(attribute->attname)),
								{format},
								getBaseType(type) != type ? type : InvalidOid};
		input->fn_addr = read_field;
		input->fn_extra = column;
		columns = lappend(columns, column);
	}
	return columns;
}

/* The option NULL does not apply to a word in quotes. */
static const char *
hint_for_word_in_csv(const BytesColumn *column)
{
	if (strcmp(column->word, column->state->opts.null_print) == 0)
		return psprintf(
			"If it stands for no value in quotes too, add the option: FORCE_NULL (%s)",
			quote_identifier(column->name));
	return psprintf(
		"If it is the file's only spelling of no value, in every column, give the option: NULL '%s'",
		column->word);
}

void
csv_warn_of_fields(List *columns)
{
	foreach_ptr (const BytesColumn, column, columns)
	{
		if (column->looks_like_hex)
			warn_of_hex_as_base64(
				column->name,
				psprintf(
					"If it is base64, the option BASE64 rfc4648 ends this warning. But if it is hex, load it into a column of text and convert that with: decode(regexp_replace(%s, '^0[xX]', ''), 'hex')",
					quote_identifier(column->name)));
		else if (column->word_line > 0)
			warn_of_word_as_base64(column->name, column->word_line,
								   hint_for_word_in_csv(column));
	}
}
