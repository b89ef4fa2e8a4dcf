/*
 * Stepping over whitespace, and invisible characters such as the byte-order mark.
 */
#include "base/blanks.h"

const char *const invisible_in_utf8[] = {
	"\xEF\xBB\xBF", /* U+FEFF byte-order mark */
	"\xC2\xA0",		/* U+00A0 no-break space */
	"\xE2\x80\x87", /* U+2007 figure space, which does not break */
	"\xE2\x80\x8B", /* U+200B zero-width space */
	"\xE2\x80\xAF", /* U+202F narrow no-break space */
	"\xE2\x81\xA0", /* U+2060 word joiner, the zero-width no-break space */
	NULL,
};

size_t
invisible_length(Span text)
{
	if (text.length == 0 || (uint8_t) text.data[0] < 0x80)
		return 0;
	for (const char *const *each = codec_host.invisible_characters(); *each != NULL;
		 each++)
		if (starts_with(text, *each))
			return strlen(*each);
	return 0;
}

static size_t
blank_length(Span text)
{
	if (text.length > 0 && (is_whitespace(text.data[0]) || text.data[0] == '\f'))
		return 1;
	return invisible_length(text);
}

size_t
skip_blanks(Span text, size_t start)
{
	unsigned int steps = 0;
	size_t length;

	while ((length = blank_length(span_from(text, start))) > 0)
	{
		start += length;
		count_step(&steps);
	}
	return start;
}

size_t
skip_blanks_backward(Span text, size_t end)
{
	unsigned int steps = 0;

	/* Try each length that the last character may have. */
	for (size_t length = 1; length <= min_size(end, MAX_CHARACTER_LENGTH); length++)
	{
		if (blank_length(span_between(text, end - length, end)) == length)
		{
			end -= length;
			length = 0;
			count_step(&steps);
		}
	}
	return end;
}
