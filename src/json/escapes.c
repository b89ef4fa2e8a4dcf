/*
 * The escapes of JSON strings.
 */
#include "json/escapes.h"
#include "kernel/kernel.h"

/* A character, and how many bytes its escape takes in the string. */
typedef struct Character
{
	uint32_t code_point;
	size_t length;
} Character;

/* The length is 0 for \u0000, half a surrogate pair, or an invalid escape. */
static Character
read_escape(Span text)
{
	static const char letters[] = "\"\\/bfnrt";
	int32_t unit;

	if (text.length >= 2 && is_one_of(text.data[1], letters))
		return (Character){
			(uint8_t) "\"\\/\b\f\n\r\t"[strchr(letters, text.data[1]) - letters], 2};

	unit = starts_with(text, "\\u") ? read_hex(span_from(text, 2), 4) : -1;
	if (unit >= 0xD800 && unit < 0xDC00 && starts_with(span_from(text, 6), "\\u"))
	{
		int32_t low = read_hex(span_from(text, 8), 4);

		if (low >= 0xDC00 && low < 0xE000)
			return (Character){
				(uint32_t) (0x10000 + (unit - 0xD800) * 0x400 + (low - 0xDC00)), 12};
	}
	if (unit <= 0 || (unit >= 0xD800 && unit < 0xE000))
		return (Character){0, 0};
	return (Character){(uint32_t) unit, 6};
}

size_t
json_escape_length(Span text)
{
	return read_escape(text).length;
}

static size_t
write_character(uint32_t code_point, char *dst, WriteCharacter write_past_ascii)
{
	if (code_point >= 0x80)
		return write_past_ascii(code_point, dst);
	*dst = (char) code_point;
	return 1;
}

/* Unescapes as much as the kernel can, then copies up to the next backslash. */
static Progress
copy_run(Span string, char *dst)
{
	Progress done = {0, 0};
	size_t plain;

	string.length = min_size(string.length, SLICE_LENGTH);
	if (active_kernel->unescape != NULL)
		done = active_kernel->unescape(string.data, string.length, dst);
	plain = span_find(string, done.read, '\\') - done.read;
	memmove(dst + done.written, string.data + done.read, plain);
	if (done.read + plain > SLICE_LENGTH / 2)
		codec_host.check_for_interrupts();
	return (Progress){done.read + plain, done.written + plain};
}

Unescaped
json_unescape(Span string, char *dst, WriteCharacter write_past_ascii)
{
	Unescaped result = {{dst, 0}, .is_whole = true};

	INVARIANT((uintptr_t) dst <= (uintptr_t) string.data ||
			  lies_apart(dst, string.length, string));
	for (unsigned int steps = 0; string.length > 0; count_step(&steps))
	{
		char *out = dst + result.text.length;
		Progress done = {0, 0};

		if (string.data[0] != '\\')
			done = copy_run(string, out);
		else
		{
			Character escape = read_escape(string);

			if (escape.length > 0)
				done = (Progress){escape.length, write_character(escape.code_point, out,
																 write_past_ascii)};
		}
		if (done.written == 0)
		{
			*out = '\\';
			done = (Progress){1, 1};
			result.is_whole = false;
		}
		INVARIANT(done.written <= done.read); /* or it could overwrite unread text */
		string = span_from(string, done.read);
		result.text.length += done.written;
	}
	return result;
}

bool
json_string_equals(Span string, Span wanted)
{
	for (unsigned int steps = 0; string.length > 0 && wanted.length > 0;
		 count_step(&steps))
	{
		char bytes[MAX_CHARACTER_LENGTH] = {string.data[0]};
		size_t length = 1;
		size_t read = 1;

		if (string.data[0] == '\\')
		{
			Character escape = read_escape(string);

			/* Converting a character may fail, so skip one that cannot match. */
			if (escape.length == 0 ||
				(escape.code_point >= 0x80 && (uint8_t) wanted.data[0] < 0x80))
				return false;
			length =
				write_character(escape.code_point, bytes, codec_host.write_character);
			read = escape.length;
		}
		if (length > wanted.length || memcmp(bytes, wanted.data, length) != 0)
			return false;
		string = span_from(string, read);
		wanted = span_from(wanted, length);
	}
	return string.length == 0 && wanted.length == 0;
}
