/*
 * Follows quotes and brackets, to tell whether a value has ended.  Dense JSON would
 * defeat a branch predictor, so the state is kept by arithmetic.
 */
#include "etl/json/splitter.h"
#include "base/host.h"
#include "json/scan.h"

static const signed char change_of_depth[256] = {
	['{'] = 1, ['['] = 1, ['}'] = -1, [']'] = -1};

/*
 * Whether the control character at "at" suggests a record that was cut short: it is
 * inside a string, is not whitespace, or is a line break before "{" with no comma
 * before it.
 */
static bool
may_be_broken_at(Span text, size_t at, bool is_in_string)
{
	size_t before = at;
	size_t after = at + 1;

	if (is_in_string || !is_whitespace(text.data[at]))
		return true;

	if (text.data[at] == '\t')
		return false;

	/* Of several line breaks in a row, only the first is judged. */
	while (before > 0 &&
		   (text.data[before - 1] == ' ' || text.data[before - 1] == '\t'))
		before--;
	if (before == 0 || is_one_of(text.data[before - 1], ",:[\r\n"))
		return false;
	while (after < text.length && is_whitespace(text.data[after]))
		after++;
	return after == text.length || text.data[after] == '{';
}

bool
json_goes_on(Extent *extent, Span text)
{
	Extent e = *extent;
	unsigned int steps = 0;

	INVARIANT(e.scanned <= text.length);
	for (; e.scanned < text.length; count_step(&steps))
	{
		const char *end = text.data + min_size(text.length, e.scanned + 256);
		const char *at = text.data + e.scanned;

		if (e.is_in_string && !e.is_escaped)
			at = skip_plain(at, end);
		for (; at < end; at++)
		{
			e.is_in_string ^= (*at == '"') & !e.is_escaped;
			e.is_escaped = (*at == '\\') & !e.is_escaped;
			e.depth += (int64_t) change_of_depth[(uint8_t) *at] * !e.is_in_string;
			if ((e.depth <= 0 && !e.is_in_string) ||
				((uint8_t) *at < ' ' &&
				 may_be_broken_at(text, (size_t) (at - text.data), e.is_in_string)))
				return false;
		}
		e.scanned = (size_t) (end - text.data);
	}
	*extent = e;
	return true;
}
