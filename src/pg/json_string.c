/*
 * Writes base64 as a JSON string.  Of all that a format writes, only its line breaks need
 * escapes.
 */
#include "pg/compat.h"

#include "utils/memutils.h"

#include "codec/encode.h"
#include "pg/json_string.h"
#include "pg/value.h"

/* An escaped LF is as long as a CRLF, so the text was written with those in its place. */
static void
overwrite_with_escaped_lf(char *text, size_t length, size_t line_length)
{
	for (size_t at = line_length; at + 2 <= length; at += line_length + 2)
		memcpy(text + at, "\\n", 2);
}

/*
 * An escaped CRLF takes two more bytes, so each line moves toward the end of the buffer.
 * The last moves first, so that none overwrites a line that has yet to move.
 */
static void
escape_crlf(char *text, size_t length, size_t line_length)
{
	size_t stride = line_length + 2;
	unsigned int steps = 0;

	for (size_t line = length / stride; line > 0; line--, count_step(&steps))
	{
		char *place = text + line * (stride + 2);

		memmove(place, text + line * stride,
				min_size(length - line * stride, line_length));
		memcpy(place - 4, "\\r\\n", 4);
	}
}

/* What the escapes add: a backslash for each character of a break. */
static size_t
count_backslashes(Datum data, const Style *style)
{
	size_t size = fetched_size((struct varlena *) DatumGetPointer(data));
	uint64 length = encoded_length(style, size);
	Style one_line = *style;
	uint64 count;

	one_line.line_length = 0;
	count = length - encoded_length(&one_line, size);
	if (VARHDRSZ + length + count + strlen("\"\"") > MaxAllocSize)
		ereport(
			ERROR,
			(errcode(ERRCODE_PROGRAM_LIMIT_EXCEEDED),
			 errmsg("result of encoding conversion is too large"),
			 errdetail(
				 "The input has %zu bytes, whose lines do not fit in a result of 1 GB.",
				 size)));
	return (size_t) count;
}

text *
encode_to_json(Datum data, const Style *style)
{
	size_t backslashes = style->line_length > 0 ? count_backslashes(data, style) : 0;
	Frame frame = {VARHDRSZ + 1, (style->crlf ? backslashes : 0) + 1};
	Style with_crlf = *style;
	size_t length;
	size_t size;
	char *result;

	with_crlf.crlf = true;
	result = encode_framed(data, &with_crlf, frame, &length);
	if (backslashes > 0 && style->crlf)
		escape_crlf(result + frame.before, length, style->line_length);
	else if (backslashes > 0)
		overwrite_with_escaped_lf(result + frame.before, length, style->line_length);

	size = frame.before + length + frame.after;
	SET_VARSIZE(result, size);
	result[VARHDRSZ] = result[size - 1] = '"';
	return (text *) result;
}
