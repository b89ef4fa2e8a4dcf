/*
 * Data URIs.  A browser first takes tabs and line breaks out of a URL, wherever
 * they are; we step over them instead, so as to need no copy.
 */
#include "formats/data_uri.h"

static bool
is_dropped(char c)
{
	return c == '\t' || c == '\n' || c == '\r';
}

static bool
is_control_or_space(char c)
{
	return (uint8_t) c <= ' ';
}

static size_t
skip_forward(Span text, size_t at, bool (*is_skipped)(char))
{
	for (unsigned int steps = 0; at < text.length && is_skipped(text.data[at]); at++)
		count_step(&steps);
	return at;
}

static size_t
skip_backward(Span text, size_t end, bool (*is_skipped)(char))
{
	for (unsigned int steps = 0; end > 0 && is_skipped(text.data[end - 1]); end--)
		count_step(&steps);
	return end;
}

/* Take lower_case, in any case, off the front of *text. */
static bool
take_prefix(Span *text, const char *lower_case)
{
	for (; *lower_case != '\0'; lower_case++)
	{
		*text = span_from(*text, skip_forward(*text, 0, is_dropped));
		if (text->length == 0 || ascii_lower(text->data[0]) != *lower_case)
			return false;
		*text = span_from(*text, 1);
	}
	return true;
}

/* Take lower_case, in any case, and any spaces after it, off the end of *text. */
static bool
take_suffix(Span *text, const char *lower_case)
{
	/* After a "?" the URL parser turns a space into %20, so it is not skipped. */
	bool in_query = span_find(*text, 0, '?') < text->length;

	text->length =
		skip_backward(*text, text->length, in_query ? is_dropped : is_whitespace);
	for (size_t i = strlen(lower_case); i > 0; i--)
	{
		text->length = skip_backward(*text, text->length, is_dropped);
		if (text->length == 0 ||
			ascii_lower(text->data[--text->length]) != lower_case[i - 1])
			return false;
	}
	return true;
}

DataUriStatus
data_uri_parse(Span uri, DataUri *parts)
{
	Span header;
	size_t comma;

	uri.length = skip_backward(uri, uri.length, is_control_or_space);
	uri = span_from(uri, skip_forward(uri, 0, is_control_or_space));
	parts->body = span_between(uri, 0, 0);
	if (!take_prefix(&uri, "data:"))
		return DATA_URI_NO_SCHEME;

	uri.length = span_find(uri, 0, '#');
	comma = span_find(uri, 0, ',');
	parts->body = span_from(uri, min_size(comma + 1, uri.length));
	if (comma == uri.length)
		return DATA_URI_NO_COMMA;

	parts->media_type = header = span_between(uri, 0, comma);
	parts->is_base64 = take_suffix(&header, "base64") && take_suffix(&header, ";");
	return DATA_URI_OK;
}

static size_t
put(char *dst, size_t length, char c)
{
	if (dst != NULL)
		dst[length] = ascii_lower(c);
	return length + 1;
}

static size_t
scan_type(Span media_type, char *dst)
{
	Span type = span_between(media_type, 0, span_find(media_type, 0, ';'));
	unsigned int steps = 0;
	size_t length = 0;
	size_t slash = 0;

	type.length = skip_backward(type, type.length, is_whitespace);
	for (size_t at = skip_forward(type, 0, is_whitespace); at < type.length; at++)
	{
		char c = type.data[at];

		count_step(&steps);
		if (is_dropped(c))
			continue;
		if (c == '/' && slash == 0 && length > 0)
			slash = length;
		else if ((uint8_t) c < ' ' || (uint8_t) c > '~')
		{
			/* The URL parser would percent-encode this byte, and that is valid here. */
			length = put(dst, length, '%');
			length = put(dst, length, "0123456789abcdef"[(uint8_t) c >> 4]);
			c = "0123456789abcdef"[c & 0x0F];
		}
		else if (!is_alphanumeric(c) && !is_one_of(c, "!#$%&'*+-.^_`|~"))
			return 0;
		length = put(dst, length, c);
	}
	return slash > 0 && slash < length - 1 ? length : 0;
}

/* Measure first: a type may only turn out to be invalid at its end. */
size_t
data_uri_type(Span media_type, char *dst)
{
	size_t length = scan_type(media_type, NULL);

	return length > 0 && dst != NULL ? scan_type(media_type, dst) : length;
}

/* Read the byte that starts at *at, and go on to the start of the next. */
static char
read_unescaped(Span body, size_t *at)
{
	char c = body.data[*at];

	*at = skip_forward(body, *at + 1, is_dropped);
	if (c == '%' && *at < body.length)
	{
		size_t second = skip_forward(body, *at + 1, is_dropped);
		int32_t high = read_hex(span_from(body, *at), 1);
		int32_t low = read_hex(span_from(body, second), 1);

		if (high >= 0 && low >= 0)
		{
			*at = skip_forward(body, second + 1, is_dropped);
			return (char) (high * 16 + low);
		}
	}
	return c;
}

size_t
data_uri_unescape(Span body, char *dst)
{
	unsigned int steps = 0;
	size_t length = 0;

	for (size_t at = skip_forward(body, 0, is_dropped); at < body.length;
		 count_step(&steps))
		dst[length++] = read_unescaped(body, &at);
	return length;
}

size_t
data_uri_source_offset(Span body, size_t unescaped_offset)
{
	size_t at = skip_forward(body, 0, is_dropped);

	for (unsigned int steps = 0; unescaped_offset > 0 && at < body.length;
		 unescaped_offset--)
	{
		read_unescaped(body, &at);
		count_step(&steps);
	}
	return at;
}

static bool
is_space(char c)
{
	return c == ' ';
}

static bool
is_safe_in_word(char c)
{
	return is_alphanumeric(c) || is_one_of(c, "-+._");
}

/* Is it two words, joined by that character? */
static bool
is_pair(Span text, char joint)
{
	size_t at = skip_forward(text, 0, is_safe_in_word);

	return at > 0 && at + 1 < text.length && text.data[at] == joint &&
		   skip_forward(text, at + 1, is_safe_in_word) == text.length;
}

size_t
data_uri_clean_media_type(Span media_type, char *dst)
{
	unsigned int steps = 0;
	size_t length = 0;

	for (size_t start = 0, end; start <= media_type.length; start = end + 1)
	{
		Span part;

		end = span_find(media_type, start, ';');
		part = span_between(media_type, start, end);
		if (end < media_type.length)
			part.length = skip_backward(part, part.length, is_space);
		if (start > 0)
		{
			part = span_from(part, skip_forward(part, 0, is_space));
			dst[length++] = ';';
		}
		if (!is_pair(part, start == 0 ? '/' : '='))
			return 0;
		memcpy(dst + length, part.data, part.length);
		length += part.length;
		count_step(&steps);
	}
	return length;
}
