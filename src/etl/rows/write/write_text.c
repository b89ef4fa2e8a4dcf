/*
 * Writes JSON strings.  Each 16 bytes are copied first, and searched for escapes after.
 */
#include "pg/compat.h"

#include "miscadmin.h"

#include "json/scan.h"
#include "etl/rows/write/write.h"

#define LONGEST_ESCAPE 6

static inline bool
needs_escape(char c)
{
	return (uint8) c < ' ' || c == '"' || c == '\\';
}

/* Up to the first character that needs an escape.  May write 15 bytes past the string. */
static inline size_t
copy_unescaped(Span string, const char *readable_end, char *dst)
{
	size_t done = 0;

	for (; done < string.length && readable_end - (string.data + done) >= 16;
		 done += 16)
	{
		Sixteen bytes = load_sixteen(string.data + done);
		int place;

		memcpy(dst + done, &bytes, sizeof(bytes));
		place = first_flag(
			(Sixteen) (((bytes & ~0x1F) == 0) | (bytes == '"') | (bytes == '\\')));
		if (place < 16)
			return min_size(done + (size_t) place, string.length);
	}
	for (; done < string.length && !needs_escape(string.data[done]); done++)
		dst[done] = string.data[done];
	return min_size(done, string.length);
}

static int
write_escape(char c, char *dst)
{
	static const char letters['\\' + 1] = {
		['\b'] = 'b', ['\f'] = 'f', ['\n'] = 'n', ['\r'] = 'r',
		['\t'] = 't', ['"'] = '"',	['\\'] = '\\'};

	dst[0] = '\\';
	dst[1] = letters[(uint8) c];
	if (dst[1] != '\0')
		return 2;
	memcpy(dst + 1, c < 0x10 ? "u000" : "u001", 4);
	dst[5] = "0123456789abcdef"[c & 0xF];
	return LONGEST_ESCAPE;
}

void
write_string(StringInfo json, Span string, const char *readable_end)
{
	char *dst = reserve(json, string.length + 2 + 16);

	*dst++ = '"';
	for (;;)
	{
		size_t copied;

		Assert(dst + string.length + 16 <= json->data + json->maxlen); /* the overrun */
		copied = copy_unescaped(string, readable_end, dst);
		dst += copied;
		if (copied == string.length)
			break;
		CHECK_FOR_INTERRUPTS();
		json->len = (int) (dst - json->data);
		dst = reserve(json, LONGEST_ESCAPE + string.length - copied + 16);
		dst += write_escape(string.data[copied], dst);
		string = span_from(string, copied + 1);
	}
	memcpy(dst, "\"", 2);
	json->len = (int) (dst + 1 - json->data);
}
