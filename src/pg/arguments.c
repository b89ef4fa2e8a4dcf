/*
 * Errors about names that are not known.
 */
#include "pg/compat.h"

#include "lib/stringinfo.h"

#include "pg/arguments.h"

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
