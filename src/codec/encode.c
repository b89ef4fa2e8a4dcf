/*
 * The encoder: lines and padding around a kernel's characters.
 */
#include "codec/encode.h"

/* Whole groups, so that slices join up. */
#define SLICE_SIZE (SLICE_LENGTH / 4 * 3)

static inline Lines
lines_of(const Style *style)
{
	return (Lines){style->line_length, style->crlf ? 2 : 1};
}

static inline size_t
unwrapped_length(const Style *style, size_t size)
{
	return style->padded ? (size + 2) / 3 * 4 : characters_for(size);
}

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

/* No more than a slice. */
static inline size_t
encode_slice(const Style *style, const uint8_t *src, size_t size, char *dst)
{
	size_t length = unwrapped_length(style, size);
	size_t characters = characters_for(size);
	char unused[2];
	char *const pads[2] = {unused, dst + characters};

	active_kernel->encode(src, size, dst, style->alphabet);

	/* Whether there is padding cannot be predicted, so do not branch on it. */
	pads[length > characters][0] = '=';
	pads[length > characters][length > characters + 1] = '=';
	return length;
}

static inline size_t
encode_unwrapped(const Style *style, const uint8_t *src, size_t size, char *dst)
{
	size_t out = 0;

	for (; size > SLICE_SIZE; size -= SLICE_SIZE, src += SLICE_SIZE)
	{
		out += encode_slice(style, src, SLICE_SIZE, dst + out);
		codec_host.check_for_interrupts();
	}
	return out + encode_slice(style, src, size, dst + out);
}

static inline char *
write_line_break(char *dst, Lines lines)
{
	dst[0] = '\r';
	dst[lines.break_length - 1] = '\n';
	return dst + lines.break_length;
}

/* Lines of whole groups: the kernel writes the breaks as it goes. */
static size_t
encode_lines(const Style *style, const uint8_t *src, size_t size, char *dst)
{
	Lines lines = lines_of(style);
	size_t line_size = lines.length / 4 * 3;
	char *out = dst;

	while (line_size <= SLICE_SIZE && size >= line_size + KERNEL_OVERRUN)
	{
		size_t count = (uint32_t) min_size(size - KERNEL_OVERRUN, SLICE_SIZE) /
					   (uint32_t) line_size;

		active_kernel->encode_lines(src, count, out, style->alphabet, lines);
		size -= count * line_size;
		src += count * line_size;
		out += count * (lines.length + lines.break_length);
		if (size >= line_size + KERNEL_OVERRUN)
			codec_host.check_for_interrupts();
	}

	/* What is left is too near the end for a kernel that overruns. */
	for (; size + style->ends_full_lines > line_size;
		 size -= line_size, src += line_size)
		out =
			write_line_break(out + encode_unwrapped(style, src, line_size, out), lines);
	return (size_t) (out - dst) + encode_unwrapped(style, src, size, out);
}

/* Lines that cut through groups: encode a piece aside, and copy it out. */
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
encode_long(const Style *style, const uint8_t *src, size_t size, char *dst)
{
	if (style->line_length == 0)
		return encode_unwrapped(style, src, size, dst);
	if (style->line_length % 4 == 0)
		return encode_lines(style, src, size, dst);
	return encode_uneven_lines(style, src, size, dst);
}

size_t
codec_encode(const Style *style, const uint8_t *src, size_t size, char *dst)
{
	bool is_one_line =
		style->line_length == 0 || unwrapped_length(style, size) < style->line_length;

	if (is_one_line && size <= SLICE_SIZE)
		return encode_slice(style, src, size, dst);
	return encode_long(style, src, size, dst);
}
