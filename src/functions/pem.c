/*
 * The SQL functions for PEM.
 */
#include "pg/compat.h"

#include "access/htup_details.h"
#include "funcapi.h"
#include "utils/builtins.h"

#include "formats/pem.h"
#include "pg/errors.h"

static const Refusal refusals[] = {
	[PEM_NO_MORE] =
		{.message = "text has no PEM block",
		 .hint =
			 "A block starts with a line such as -----BEGIN CERTIFICATE-----. For base64 alone, use fast_decode()."},
	[PEM_BAD_BOUNDARY] = {.message = "malformed BEGIN or END line in PEM block",
						  .hint = "Five hyphens must follow the label."},
	[PEM_NO_BEGIN] =
		{.message = "PEM block has no BEGIN line",
		 .hint =
			 "The text is cut short at its start, or the BEGIN line is damaged or has something before it."},
	[PEM_NO_END] = {.message = "PEM block has no END line",
					.hint = "The block is cut short."},
	[PEM_MISMATCH] = {.message = "BEGIN and END labels of PEM block do not match"},
	[PEM_HEADERS] =
		{.message = "PEM block has headers",
		 .hint =
			 "Headers mark a key encrypted the legacy way. Convert it with \"openssl pkcs8 -topk8\"."},
};

/* Kept from one row to the next. */
typedef struct PemScan
{
	Span text;
	size_t offset;
} PemScan;

PG_FUNCTION_INFO_V1(fastb64_encode_pem);
Datum
fastb64_encode_pem(PG_FUNCTION_ARGS)
{
	char *label = text_to_cstring(PG_GETARG_TEXT_PP(1));
	bool is_empty = size_of_value(PG_GETARG_DATUM(0)) == 0;

	if (!pem_label_is_valid(span_of(label)))
		ereport(
			ERROR,
			(errcode_for_bad_input(), errmsg("invalid PEM label"),
			 errhint(
				 "A label is printable ASCII, with a single space or hyphen only between other characters.")));

	PG_RETURN_TEXT_P(encode_between(
		PG_GETARG_DATUM(0), &pem_style, psprintf(PEM_BEGIN "%s" PEM_DASHES "\n", label),
		psprintf("%s" PEM_END "%s" PEM_DASHES "\n", is_empty ? "" : "\n", label)));
}

static void
start_scan(FunctionCallInfo fcinfo)
{
	FuncCallContext *calls = SRF_FIRSTCALL_INIT();
	MemoryContext caller_context = MemoryContextSwitchTo(calls->multi_call_memory_ctx);
	PemScan *scan = palloc0(sizeof(PemScan));

	if (get_call_result_type(fcinfo, NULL, &calls->tuple_desc) != TYPEFUNC_COMPOSITE)
		elog(ERROR, "return type must be a row type");
	BlessTupleDesc(calls->tuple_desc);
	scan->text = source_fetch(PG_GETARG_DATUM(0)).part;
	calls->user_fctx = scan;
	MemoryContextSwitchTo(caller_context);
}

static void
refuse_block(Refusal refusal, const PemBlock *block)
{
	if (starts_with(block->label, OPENPGP_LABEL))
		refusal.hint = "The block is OpenPGP armor, not PEM. " USE_DEARMOR;
	refuse(refusal, NULL);
}

static bytea *
decode_body(const PemScan *scan, const PemBlock *block)
{
	const Format *format = &formats[FORMAT_BASE64];
	Decoded decoded;
	bytea *data = decode_to_bytea(block->body, format, &decoded);
	Explanation explanation;
	char *copy;
	Span plain;

	/* Few bodies have unusual whitespace, so only now look for it. */
	if (data != NULL)
		return data;
	copy = palloc(block->body.length);
	pem_plain_whitespace(block->body, copy);
	plain = (Span){copy, block->body.length};
	data = decode_to_bytea(plain, format, &decoded);
	if (data != NULL)
		return data;

	/* The usual hints name a format, which this function does not take. */
	explanation = explain_refusal(format, plain, decoded);
	explanation.hint = explanation.cause;
	if (starts_with(plain, "\\n") || starts_with(plain, "\\r"))
		explanation.hint =
			"Its line breaks are still escaped, as in JSON. Undo them with replace(pem, '\\n', chr(10)).";
	explanation.offset += (size_t) (block->body.data - scan->text.data);
	refuse_block(refusal_from(explanation, format, scan->text), block);
	return NULL;
}

PG_FUNCTION_INFO_V1(fastb64_decode_pem);
Datum
fastb64_decode_pem(PG_FUNCTION_ARGS)
{
	FuncCallContext *calls;
	PemScan *scan;
	PemBlock block;
	PemStatus status;
	bool nulls[2] = {false, false};
	Datum values[2];

	if (SRF_IS_FIRSTCALL())
		start_scan(fcinfo);
	calls = SRF_PERCALL_SETUP();
	scan = calls->user_fctx;

	status = pem_next_block(scan->text, &scan->offset, &block);
	if (status == PEM_NO_MORE && calls->call_cntr > 0)
		SRF_RETURN_DONE(calls);
	if (status != PEM_BLOCK)
	{
		Refusal refusal = refusals[status];

		refusal.position = position_in(scan->text, scan->offset);
		refuse_block(refusal, &block);
	}
	values[0] = PointerGetDatum(
		cstring_to_text_with_len(block.label.data, (int) block.label.length));
	values[1] = PointerGetDatum(decode_body(scan, &block));
	SRF_RETURN_NEXT(
		calls, HeapTupleGetDatum(heap_form_tuple(calls->tuple_desc, values, nulls)));
}
