/*
 * The decoder.  A text takes the first of these routes that fits it:
 *
 *   The text                                       Its route
 *   1. has a break after 64 or 76 characters       decode_usual_lines()
 *   2. is one line                                 decode_clean_line()
 *   3. is short, in a format that skips spaces     decode_general()
 *   4. is longer than a slice, or starts after a   decode_long_line() for the
 *      line break, a quote or a data URI's prefix  first line, and then 5
 *   5. has lines as long as its first              decode_even_lines()
 *   6. is anything else, or has a fault            decode_general()
 *
 * Routes 1 and 2 take nearly all real text, up to a slice (see SLICE_LENGTH).  On those,
 * and on 4 and 5, the kernel writes straight to the output.  decode_general(), in
 * general.c, is slower: it first collects the sextets in a buffer.
 *
 * Where a route meets something that it cannot handle, a later one goes on from there.
 * Nothing looks back at text that has been read, since the output may be there.
 */
#include "codec/decode.h"
#include "codec/general.h"
#include "codec/repair.h"

/* For shorter lines, calling the kernel for each is slower than decode_general(). */
#define MIN_EVEN_LINE 48

/* Up to this length, decode_general() with vectors is quicker than measuring lines. */
#define MAX_SHORT_TEXT 512

static inline uint8_t *
next_output(const Cursor *c)
{
	INVARIANT(c->out <= bytes_in(c->in)); /* or it could overwrite unread text */
	return c->dst != NULL ? c->dst + c->out : NULL;
}

/* Returns whether the kernel took all of that many characters. */
static inline bool
decode_run(Cursor *c, size_t length)
{
	size_t read = active_kernel->decode(c->text.data + c->in, length, next_output(c),
										c->format->reads);

	INVARIANT(read % 4 == 0 && read <= length);
	c->in += read;
	c->out += bytes_in(read);
	c->column += read;
	return read == length;
}

/* Route 4: decode a slice at a time, as far as the text is all in the alphabet. */
static void
decode_long_line(Cursor *c)
{
	while (c->text.length - c->in > SLICE_LENGTH && decode_run(c, SLICE_LENGTH))
		codec_host.check_for_interrupts();
	if (c->text.length - c->in <= SLICE_LENGTH)
		decode_run(c, (c->text.length - c->in) / 4 * 4);
}

/* The cursor's line.  Length 0 if no break comes within about MAX_COMMON_LINE bytes. */
static Lines
measure_line(const Cursor *c)
{
	Span near = span_between(c->text, c->in,
							 min_size(c->text.length, c->in + MAX_COMMON_LINE + 2));
	size_t end = span_find(near, 0, '\n');
	bool is_crlf = end > 0 && near.data[end - 1] == '\r';

	return (Lines){end < near.length ? c->column + end - is_crlf : 0,
				   1 + (size_t) is_crlf};
}

/* How many lines of a text of that length decode_lines() can be given. */
static inline size_t
count_lines(size_t length, Lines lines)
{
	size_t count =
		(uint32_t) (length - 1) / (uint32_t) (lines.length + lines.break_length);

	INVARIANT(length > 0 && length <= SLICE_LENGTH);

	/* decode_lines() may write 4 bytes too many, so leave a line out if need be. */
	return count - (count > 0 && bytes_in(length - count * lines.length) < 4);
}

/* Route 5.  Returns false, having read nothing, if the first line does not suit it. */
static bool
decode_even_lines(Cursor *c)
{
	Lines lines = measure_line(c);
	size_t stride = lines.length + lines.break_length;
	bool is_common = lines.length >= MIN_COMMON_LINE &&
					 lines.length <= MAX_COMMON_LINE &&
					 active_kernel->decode_lines != NULL;

	if (lines.length < MIN_EVEN_LINE || lines.length > SLICE_LENGTH ||
		lines.length % 4 != 0)
		return false;
	for (;;)
	{
		size_t rest = c->text.length - c->in;
		size_t to_break = lines.length - c->column;

		if (is_common && c->column == 0 && rest > stride)
		{
			size_t count = active_kernel->decode_lines(
				c->text.data + c->in, count_lines(min_size(rest, SLICE_LENGTH), lines),
				next_output(c), c->format->reads, lines);

			c->in += count * stride;
			c->out += count * bytes_in(lines.length);
			rest -= count * stride;
		}
		if (rest <= to_break + lines.break_length ||
			differs_from_line_break(c->text.data + c->in + to_break, lines) ||
			!decode_run(c, to_break))
			return true;
		c->in += lines.break_length;
		c->column = 0;
		if (rest > SLICE_LENGTH)
			codec_host.check_for_interrupts();
	}
}

/*
 * Route 2: decode the text as one line of nothing but characters and their padding.
 * Returns whether it is that.  Either way *read characters have been decoded,
 * and if it is not, they are whole groups.
 */
static inline bool
decode_clean_line(const Format *format, Span line, uint8_t *dst, size_t *read)
{
	size_t pads, length;
	bool ends_well;

	*read = 0;
	if (line.length < 3 || line.length > SLICE_LENGTH)
		return false;
	pads = count_final_pads(line);
	length = line.length - pads;
	ends_well = padding_allows(format->padding, length, pads);

	/* Only the canonical formats need to look at the last character. */
	if (__builtin_expect(format->canonical, false))
		ends_well &= spare_bits_allowed(
			format, length, sextet_of(format->reads, line.data[length - 1]));

	*read = active_kernel->decode(line.data, ends_well ? length : length / 4 * 4, dst,
								  format->reads);
	return ends_well && *read == length;
}

/* Decode the rest as one line and its break.  Returns whether it was just that. */
static inline bool
decode_last_line(Cursor *c)
{
	Span line = span_from(c->text, c->in);
	size_t read;
	bool is_all;

	line.length = length_without_final_break(line);
	is_all = decode_clean_line(c->format, line, next_output(c), &read);
	c->in += read;
	c->out += bytes_in(read);
	c->column += read;
	return is_all;
}

/* Skip quotes or a data URI's prefix, and the line break that often comes first. */
static void
find_start(Cursor *c)
{
	if (c->format->filler == FILLER_REPAIRED && may_be_enclosed(c->text))
		c->text = strip_enclosure(c->text, &c->in);
	if (c->format->filler != FILLER_NONE && c->text.length - c->in > 2)
	{
		c->in += c->text.data[c->in] == '\r';
		c->in += c->text.data[c->in] == '\n';
	}
}

/* Routes 5 and 6, from wherever the cursor is. */
static __attribute__((noinline)) Decoded
decode_rest(Cursor *c)
{
	if (c->format->filler != FILLER_NONE && decode_even_lines(c) && decode_last_line(c))
		return (Decoded){.size = c->out};
	return decode_general(c);
}

/* Routes 3 to 6.  The first "read" characters are whole groups, already decoded. */
static __attribute__((noinline)) Decoded
decode_from(const Format *format, Span text, uint8_t *dst, size_t read)
{
	Cursor c = {format, text, dst, .in = read, .out = bytes_in(read), .column = read};

	if (skips_whitespace(format) && text.length <= MAX_SHORT_TEXT &&
		active_kernel != &kernel_scalar)
		return decode_general(&c);
	if (read == 0)
	{
		find_start(&c);
		if (c.in > 0 || text.length > SLICE_LENGTH)
			decode_long_line(&c);
	}
	return decode_rest(&c);
}

static inline bool
looks_wrapped(Span text)
{
	return text.length > 76 &&
		   ((uint8_t) text.data[64] <= '\r' || (uint8_t) text.data[76] <= '\r');
}

/* Route 1: as route 5, but with no need to measure the lines or to cut slices. */
static __attribute__((noinline)) Decoded
decode_usual_lines(const Format *format, Span text, uint8_t *dst)
{
	size_t length = (uint8_t) text.data[64] <= '\r' ? 64 : 76;
	Lines lines = {length, 1 + (size_t) (text.data[length] == '\r')};
	size_t stride = lines.length + lines.break_length;
	Cursor c = {format, text, dst};
	size_t count;

	if (format->filler == FILLER_NONE || text.length > SLICE_LENGTH ||
		active_kernel->decode_lines == NULL)
		return decode_from(format, text, dst, 0);

	count = active_kernel->decode_lines(text.data, count_lines(text.length, lines), dst,
										format->reads, lines);
	c.in = count * stride;
	c.out = count * bytes_in(lines.length);
	if (text.length - c.in <= stride && decode_last_line(&c))
		return (Decoded){.size = c.out};
	return c.in > 0 ? decode_rest(&c) : decode_from(format, text, dst, 0);
}

Decoded
codec_decode(const Format *format, Span text, uint8_t *dst)
{
	size_t read = 0;

	INVARIANT((uintptr_t) dst <= (uintptr_t) text.data ||
			  lies_apart(dst, bytes_in(text.length), text));
	if (format->filler == FILLER_REPAIRED && may_be_enclosed(text))
		return decode_from(format, text, dst, 0);
	if (looks_wrapped(text))
		return decode_usual_lines(format, text, dst);
	if (!decode_clean_line(format, text, dst, &read))
		return decode_from(format, text, dst, read);
	return (Decoded){.size = bytes_in(read)};
}
