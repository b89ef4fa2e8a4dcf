/*
 * Results, and the buffers that they are made in.
 */
#include "pg/compat.h"

#include "utils/memutils.h"

#include "codec/encode.h"
#include "pg/value.h"

static bool
fits(const Style *style, Frame frame, size_t size)
{
	return encoded_length(style, size) + frame.before + frame.after <= MaxAllocSize;
}

static void
refuse_size(const Style *style, Frame frame, size_t size)
{
	size_t largest = 0;

	for (size_t bit = (size_t) 1 << 29; bit > 0; bit >>= 1)
		if (fits(style, frame, largest + bit))
			largest += bit;

	ereport(ERROR,
			(errcode(ERRCODE_PROGRAM_LIMIT_EXCEEDED),
			 errmsg("result of encoding conversion is too large"),
			 errdetail("The input has %zu bytes; at most %zu fit in a result of 1 GB.",
					   size, largest),
			 errhint("Encode it in pieces, with substring() or lo_get().")));
}

char *
encode_framed(Datum datum, const Style *style, Frame frame, size_t *length)
{
	struct varlena *value = (struct varlena *) DatumGetPointer(datum);
	bool is_inline = !needs_fetching(value);
	size_t size = is_inline ? VARSIZE_ANY_EXHDR(value) : fetched_size(value);
	uint64 total = frame.before + encoded_length(style, size) + frame.after;
	const char *src;
	char *chunk;

	if (total > MaxAllocSize)
		refuse_size(style, frame, size);

	if (is_inline)
	{
		chunk = allocate_chunk(total);
		src = VARDATA_ANY(value);
		prefetch_next_row((Span){src, size});
	}
	else
	{
		size_t offset = INTALIGN(total + IN_PLACE_MARGIN - size);

		chunk = fetch_at_offset(value, offset);
		src = chunk + offset;
	}
	*length = codec_encode(style, (const uint8 *) src, size, chunk + frame.before);
	return chunk;
}

text *
encode_to_text(Datum value, const Style *style)
{
	size_t length;
	text *result = (text *) encode_framed(value, style, (Frame){VARHDRSZ, 0}, &length);

	SET_VARSIZE(result, VARHDRSZ + length);
	return result;
}

text *
encode_between(Datum value, const Style *style, const char *prefix, const char *suffix)
{
	Frame frame = {VARHDRSZ + strlen(prefix), strlen(suffix)};
	size_t length;
	char *result = encode_framed(value, style, frame, &length);

	SET_VARSIZE(result, frame.before + length + frame.after);
	memcpy(result + VARHDRSZ, prefix, frame.before - VARHDRSZ);
	memcpy(result + frame.before + length, suffix, frame.after);
	return (text *) result;
}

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
	size_t size = size_of_value(data);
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

/* Of all that a format writes, only its line breaks need escapes. */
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

static inline bool
is_our_copy(const Source *source)
{
	return PointerGetDatum(source->value) != source->datum;
}

bytea *
decode_into(bytea *result, Span encoded, const Format *format, Decoded *decoded)
{
	*decoded = codec_decode(format, encoded, (uint8 *) VARDATA(result));
	if (decoded->fault != FAULT_NONE)
		return NULL;
	SET_VARSIZE(result, VARHDRSZ + decoded->size);
	return result;
}

bytea *
decode_to_bytea(Span encoded, const Format *format, Decoded *decoded)
{
	bytea *result = (bytea *) allocate_chunk(VARHDRSZ + bytes_in(encoded.length));

	if (decode_into(result, encoded, format, decoded) != NULL)
		return result;
	pfree(result);
	return NULL;
}

bytea *
source_decode(const Source *source, const Format *format, Decoded *decoded)
{
	if (is_our_copy(source))
		return decode_into(source->value, source->part, format, decoded);
	return decode_to_bytea(source->part, format, decoded);
}

bytea *
source_workspace(const Source *source)
{
	return is_our_copy(source)
			   ? source->value
			   : (bytea *) allocate_chunk(VARHDRSZ + source->part.length);
}

void
source_release(const Source *source)
{
	if (is_our_copy(source))
		pfree(source->value);
}

void
source_restore(Source *source)
{
	size_t offset = source_part_offset(source);

	if (!is_our_copy(source))
		return;
	pfree(source->value);
	source->value = fetch_copy((struct varlena *) DatumGetPointer(source->datum));
	source->part.data = VARDATA(source->value) + offset;
}
