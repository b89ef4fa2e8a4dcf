/*
 * Errors about base64, and about names that are not known.
 */
#include "pg/compat.h"

#include "lib/stringinfo.h"

#include "pg/errors.h"
#include "pg/own_function.h"

Explanation
explain_refusal(const Format *format, Span text, Decoded decoded)
{
	char *scratch = palloc(text.length);
	Explanation explanation = explain_fault(format, text, decoded, scratch);

	pfree(scratch);
	if (explanation.remedy != NULL)
		explanation.hint =
			psprintf("%s \"%s\".", explanation.hint, explanation.remedy->name);
	return explanation;
}

Refusal
refusal_from(Explanation explanation, const Format *format, Span whole)
{
	/* The built-in names no other encodings than these two. */
	const char *name = format == &formats[FORMAT_BASE64URL] ? format->name : "base64";
	Refusal refusal = {.position = position_in(whole, explanation.offset),
					   .hint = explanation.hint};
	Span symbol;

	switch (explanation.complaint)
	{
		case FAULT_NONE:
		case FAULT_SPACE:
		case FAULT_SYMBOL:
			symbol = charset_first_character(span_from(whole, explanation.offset));
			refusal.character_name = charset_name_character(symbol);
			refusal.message =
				psprintf("invalid symbol \"%.*s\" found while decoding %s sequence",
						 (int) symbol.length, symbol.data, name);
			break;
		case FAULT_PADDING:
			refusal.message =
				psprintf("unexpected \"=\" while decoding %s sequence", name);
			break;
		case FAULT_MISSING_PADDING:
		case FAULT_LONE_CHARACTER:
		case FAULT_SPARE_BITS:
			refusal.message = psprintf("invalid %s end sequence", name);
			break;
		case FAULT_AFTER_PADDING: /* the one message that the built-in lacks */
			refusal.message = psprintf(
				"unexpected data after padding while decoding %s sequence", name);
			break;
	}
	return refusal;
}

Refusal
refusal_of(Decoded decoded, const Format *format, Span text)
{
	return refusal_from(explain_refusal(format, text, decoded), format, text);
}

void
refuse(Refusal refusal, Node *error_context)
{
	const char *name = "";
	const char *path = "";

	if (refusal.character_name != NULL)
		name = psprintf(" (%s)", refusal.character_name);
	if (refusal.json_path != NULL)
		path = psprintf(" of the string at path %s", refusal.json_path);

	/* Until the extension is updated from 1.0, that function takes no charset. */
	if (refusal.hint != NULL && strstr(refusal.hint, "fast_decode_text") != NULL)
		refusal.hint =
			psprintf("%s%s", step_before_calling("fast_decode_text", 3), refusal.hint);

	errsave(error_context,
			(errcode_for_bad_input(), errmsg("%s", refusal.message),
			 errdetail("At character %d%s%s.", refusal.position, name, path),
			 errhint_if_any(refusal.hint)));
}

bytea *
decode_or_refuse(Datum value, const Format *format)
{
	Source source = source_fetch(value);
	Decoded decoded;
	bytea *result = source_decode(&source, format, &decoded);

	if (result == NULL)
	{
		source_restore(&source);
		refuse(refusal_of(decoded, format, source.part), NULL);
	}
	return result;
}

/* Longer than this, it is more likely data in the wrong argument than a name. */
#define MAX_QUOTED_NAME 16

void
refuse_name(const char *kind, Span name, const char *hint)
{
	ereport(ERROR,
			(errcode_for_bad_input(),
			 name.length <= MAX_QUOTED_NAME ? errmsg("unrecognized %s: \"%.*s\"", kind,
													 (int) name.length, name.data)
											: errmsg("unrecognized %s", kind),
			 errhint("%s", hint)));
}

void
refuse_format_name(Span name)
{
	StringInfoData hint;

	initStringInfo(&hint);
	if (is_named(name, "hex") || is_named(name, "escape"))
		appendStringInfoString(
			&hint, "That is not base64: use the built-in encode() and decode(). ");
	appendStringInfoString(&hint, "The formats are");
	for (int i = 0; i < FORMAT_COUNT; i++)
		appendStringInfo(&hint, " \"%s\"%c", formats[i].name,
						 i + 1 < FORMAT_COUNT ? ',' : '.');
	refuse_name("base64 format", name, hint.data);
}
