/*
 * The encoder.  It cuts long values into slices for the kernel, and itself breaks the
 * lines whose length the kernel does not take.
 */
#include "codec/encode.h"

/* Whole groups, so that slices join up. */
#define SLICE_SIZE (SLICE_LENGTH / 4 * 3)

static inline size_t
count_breaks(const Style *style, size_t size)
{
	size_t length = unwrapped_length(style, size);

	if (style->line_length == 0 || length < style->line_length)
		return 0;
	return (style->ends_full_lines ? size / 3 * 4 : length - 1) / style->line_length;
}

uint64_t
encoded_length(const Style *style, size_t size)
{
	return unwrapped_length(style, size) +
		   (uint64_t) count_breaks(style, size) * lines_of(style).break_length;
}

static size_t
encode_unwrapped(const Style *style, const uint8_t *src, size_t size, char *dst)
{
	size_t out = 0;

	for (; size > SLICE_SIZE; size -= SLICE_SIZE, src += SLICE_SIZE)
	{
		out += active_kernel->encode(style, src, SLICE_SIZE, dst + out);
		codec_host.check_for_interrupts();
	}
	return out + active_kernel->encode(style, src, size, dst + out);
}

static inline bool
has_kernel_lines(const Style *style)
{
	return style->line_length >= MIN_KERNEL_LINE &&
		   style->line_length <= MAX_KERNEL_LINE && style->line_length % 4 == 0;
}

/* Each slice is whole lines.  More than a line is left over, as encode_lines() needs. */
static size_t
encode_kernel_lines(const Style *style, const uint8_t *src, size_t size, char *dst)
{
	size_t line_size = bytes_in(style->line_length);
	size_t slice = (SLICE_SIZE / line_size - 1) * line_size;
	Style continued = *style;
	size_t out = 0;

	continued.ends_full_lines = true;
	for (; size > SLICE_SIZE; size -= slice, src += slice)
	{
		out += active_kernel->encode_lines(&continued, src, slice, dst + out);
		codec_host.check_for_interrupts();
	}
	return out + active_kernel->encode_lines(style, src, size, dst + out);
}

/* For lines of whole groups that encode_lines() cannot take, or exactly one full line. */
static size_t
encode_line_by_line(const Style *style, const uint8_t *src, size_t size, char *dst)
{
	Lines lines = lines_of(style);
	size_t line_size = bytes_in(lines.length);
	char *out = dst;

	for (; fills_line(style, size, lines); size -= line_size, src += line_size)
	{
		out =
			write_line_break(out + encode_unwrapped(style, src, line_size, out), lines);
		if (size % SLICE_LENGTH < line_size)
			codec_host.check_for_interrupts();
	}
	return (size_t) (out - dst) + encode_unwrapped(style, src, size, out);
}

/* For lines whose length is no multiple of 4: encode to a buffer, and copy line by line. */
static size_t
encode_uneven_lines(const Style *style, const uint8_t *src, size_t size, char *dst)
{
	Lines lines = lines_of(style);
	size_t to_break = lines.length;
	char piece[1024];

	for (size_t in = 0; in < size; in += bytes_in(sizeof(piece)))
	{
		size_t length = encode_unwrapped(
			style, src + in, min_size(size - in, bytes_in(sizeof(piece))), piece);

		for (size_t copied = 0, count; copied < length; copied += count)
		{
			if (to_break == 0)
			{
				dst = write_line_break(dst, lines);
				to_break = lines.length;
			}
			count = min_size(length - copied, to_break);
			memcpy(dst, piece + copied, count);
			dst += count;
			to_break -= count;
		}
		codec_host.check_for_interrupts();
	}
	return (size_t) encoded_length(style, size);
}

static __attribute__((noinline)) size_t
encode_in_pieces(const Style *style, const uint8_t *src, size_t size, char *dst)
{
	if (style->line_length == 0)
		return encode_unwrapped(style, src, size, dst);
	if (has_kernel_lines(style) && size > SLICE_SIZE)
		return encode_kernel_lines(style, src, size, dst);
	if (style->line_length % 4 == 0)
		return encode_line_by_line(style, src, size, dst);
	return encode_uneven_lines(style, src, size, dst);
}

size_t
codec_encode(const Style *style, const uint8_t *src, size_t size, char *dst)
{
	INVARIANT(lies_apart(src, size, (Span){dst, encoded_length(style, size)}) ||
			  (const char *) src + size >=
				  dst + encoded_length(style, size) + IN_PLACE_MARGIN);
	if (size > SLICE_SIZE)
		return encode_in_pieces(style, src, size, dst);

	if (style->line_length == 0 || size < style->line_length / 4 * 3)
		return active_kernel->encode(style, src, size, dst);
	if (has_kernel_lines(style) && size > bytes_in(style->line_length))
		return active_kernel->encode_lines(style, src, size, dst);
	return encode_in_pieces(style, src, size, dst);
}
