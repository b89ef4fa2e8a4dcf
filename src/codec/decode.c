/*
 * The decoder.  It has three gears, and only ever shifts down:
 *
 * 1. One line: the kernel decodes straight to the output.
 * 2. Lines as long as the first: likewise, stepping over the breaks.
 * 3. Anything else: general.c.
 *
 * Nothing looks back at text that has been read, since the output may be there.
 */
#include "codec/decode.h"
#include "codec/general.h"
#include "codec/repair.h"

/* For shorter lines, a call for each costs more than gathering them does. */
#define MIN_EVEN_LINE 48

/* With vectors, gathering this much costs less than looking for unusual lines. */
#define MAX_SHORT_TEXT 512

static inline uint8_t *
next_output(const Cursor *c)
{
	return c->dst != NULL ? c->dst + c->out : NULL;
}

/* Returns whether the kernel took all of that many characters. */
static inline bool
decode_run(Cursor *c, size_t length)
{
	size_t read = active_kernel->decode(c->text.data + c->in, length, next_output(c),
										c->format->reads);

	c->in += read;
	c->out += bytes_in(read);
	c->column += read;
	return read == length;
}

/* The first gear, for what decode_clean_line() does not try. */
static void
decode_long_line(Cursor *c)
{
	while (c->text.length - c->in > SLICE_LENGTH && decode_run(c, SLICE_LENGTH))
		codec_host.check_for_interrupts();
	if (c->text.length - c->in <= SLICE_LENGTH)
		decode_run(c, (c->text.length - c->in) / 4 * 4);
}

/* The shape of the line that we are in, or length 0 if its end is not near. */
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

/* How many lines of a text, not empty, decode_lines() can be given. */
static inline size_t
count_lines(size_t length, Lines lines)
{
	size_t count =
		(uint32_t) (length - 1) / (uint32_t) (lines.length + lines.break_length);

	/* It is the other characters, breaks too, that leave room for 4 more bytes. */
	return count - (count > 0 && bytes_in(length - count * lines.length) < 4);
}

/* The second gear.  Returns whether the first line was one to go by. */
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
 * Decode the text as one line of nothing but characters and their padding.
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

	/* Most formats are spared the look at the last character. */
	if (__builtin_expect(format->canonical, false))
		ends_well &= spare_bits_allowed(
			format, length, sextet_of(format->reads, line.data[length - 1]));

	*read = active_kernel->decode(line.data, ends_well ? length : length / 4 * 4, dst,
								  format->reads);
	return ends_well && *read == length;
}

/* Spares text in even lines the third gear.  Returns whether that is all. */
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

/* Step over an enclosure, and the line break that often comes before the text. */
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

/* From wherever the cursor is. */
static __attribute__((noinline)) Decoded
decode_rest(Cursor *c)
{
	if (c->format->filler != FILLER_NONE && decode_even_lines(c) && decode_last_line(c))
		return (Decoded){.size = c->out};
	return decode_general(c);
}

/* The first "read" characters are whole groups that are already decoded. */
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

/* The second gear for the usual lines, with no need to measure or slice them. */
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

	if (format->filler == FILLER_REPAIRED && may_be_enclosed(text))
		return decode_from(format, text, dst, 0);
	if (looks_wrapped(text))
		return decode_usual_lines(format, text, dst);
	if (!decode_clean_line(format, text, dst, &read))
		return decode_from(format, text, dst, read);
	return (Decoded){.size = bytes_in(read)};
}
