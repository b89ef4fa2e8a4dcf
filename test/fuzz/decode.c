/*
 * Every format but "auto", on every kernel, against the reference.  The input
 * is also encoded, and its text decoded with one character changed: long valid
 * lines are more than the fuzzer would find by itself.
 */
#include "fuzz.h"
#include "reference.h"

static void
fuzz(Span input)
{
	const uint8_t *bytes = (const uint8_t *) input.data;
	const Format *format;
	Style style;
	char *text;
	size_t length;

	for (format = formats; format < &formats[FORMAT_AUTO]; format++)
		check_decode(format, input, input.length % 2);
	if (input.length < 5)
		return;

	format = &formats[bytes[0] % FORMAT_AUTO];
	style = format->writes;
	style.line_length = bytes[1];
	style.ends_full_lines = false;
	check_encode(&style, bytes, input.length, bytes[0] >> 7);

	text = allocate(4 * input.length + 16);
	length = reference_encode(&style, bytes, input.length, text);
	text[(size_t) (bytes[2] << 8 | bytes[3]) % length] = input.data[4];
	check_decode(format, (Span){text, length}, bytes[0] >> 7);
	free(text);
}
