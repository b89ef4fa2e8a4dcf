/*
 * What host.h and span.h do not define inline.
 */
#include "base/host.h"
#include "base/span.h"

Host codec_host;

const uint8_t whitespace_by_column[16] = {
	[' ' & 0x0F] = ' ', ['\t'] = '\t', ['\n'] = '\n', ['\r'] = '\r'};

int32_t
read_hex(Span text, size_t digits)
{
	int32_t number = 0;

	if (text.length < digits)
		return -1;
	for (size_t i = 0; i < digits; i++)
	{
		char c = ascii_lower(text.data[i]);

		if (is_digit(c))
			number = number * 16 + (c - '0');
		else if (c >= 'a' && c <= 'f')
			number = number * 16 + (c - 'a' + 10);
		else
			return -1;
	}
	return number;
}
