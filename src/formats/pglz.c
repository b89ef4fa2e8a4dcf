/*
 * The data is groups of a control byte and eight items.  Each bit of that byte, from
 * the lowest, says whether an item is a literal byte (0), or a match (1), which repeats
 * earlier output:
 *
 *   ddddllll dddddddd [llllllll]   d: how far back;  l: the length, less 3
 *
 * The third byte is there if the first four bits of the length are all set, and is
 * added to them.
 *
 * The server copies exactly, with a loop for literals and a call for each match.  Far
 * from the buffers' ends it is quicker to copy a fixed size, and overwrite the excess.
 */
#include "formats/pglz.h"
#include "base/host.h"

#define LONG_MATCH 18
#define MAX_MATCH (LONG_MATCH + 255)
#define STRIDE 16

/* Most matches fit in the first copy.  Later ones are large, to need few turns. */
#define FIRST_COPY 32
#define LATER_COPY 128

/* The most that one step can touch: a control byte, literals and a match. */
#define INPUT_MARGIN (1 + 8 + 3)
#define OUTPUT_MARGIN (8 + MAX_MATCH + LATER_COPY)

typedef struct Expansion
{
	const uint8_t *in;
	const uint8_t *in_end;
	uint8_t *start;
	uint8_t *out;
	uint8_t *out_end;

	/* The control bits still to be used, with a 1 above them to mark their end. */
	unsigned int control;
} Expansion;

/* A match may overlap its own output, and then repeats with that period. */
static __attribute__((noinline)) void
copy_exactly(uint8_t *out, size_t distance, size_t length)
{
	const uint8_t *from = out - distance;

	for (size_t done = 0, count; done < length; done += count)
	{
		count = distance + done < length - done ? distance + done : length - done;
		memcpy(out + done, from, count);
	}
}

static inline __attribute__((always_inline)) void
copy_strides(uint8_t *out, size_t distance, size_t size)
{
#pragma GCC unroll 8
	for (size_t done = 0; done < size; done += STRIDE)
		memmove(out + done, out + done - distance, STRIDE);
}

static inline __attribute__((always_inline)) bool
copy_match(Expansion *e, bool is_near_end)
{
	size_t length = (size_t) (e->in[0] & 0x0F) + 3;
	size_t is_long = length == LONG_MATCH;
	size_t distance;

	if (is_near_end && (size_t) (e->in_end - e->in) < 2 + is_long)
		return false;
	distance = (size_t) (e->in[0] & 0xF0) << 4 | e->in[1];
	length += e->in[1 + is_long] * is_long;
	e->in += 2 + is_long;
	if (distance - 1 >= (size_t) (e->out - e->start))
		return false;

	if (!is_near_end && distance >= (length < STRIDE ? length : STRIDE))
	{
		INVARIANT(length + LATER_COPY <= (size_t) (e->out_end - e->out));
		copy_strides(e->out, distance, FIRST_COPY);
		for (size_t done = FIRST_COPY; done < length; done += LATER_COPY)
			copy_strides(e->out + done, distance, LATER_COPY);
	}
	else if (length <= (size_t) (e->out_end - e->out))
		copy_exactly(e->out, distance, length);
	else
		return false;
	e->out += length;
	return true;
}

/* Checks no bounds: the limits lie INPUT_MARGIN and OUTPUT_MARGIN before the ends. */
static inline bool
expand_quickly(Expansion *e, const uint8_t *in_limit, const uint8_t *out_limit)
{
	while (e->in < in_limit && e->out < out_limit)
	{
		size_t literals;

		if (e->control == 1)
			e->control = 0x100 | *e->in++;
		literals = (size_t) __builtin_ctz(e->control);
		memcpy(e->out, e->in, 8);
		e->in += literals;
		e->out += literals;
		e->control >>= literals;
		if (e->control == 1)
			continue;
		e->control >>= 1;
		if (!copy_match(e, false))
			return false;
	}
	return true;
}

static inline bool
expand_to_end(Expansion *e)
{
	while (e->in < e->in_end && e->out < e->out_end)
	{
		if (e->control == 1)
		{
			e->control = 0x100 | *e->in++;
			continue;
		}
		if ((e->control & 1) == 0)
			*e->out++ = *e->in++;
		else if (!copy_match(e, true))
			return false;
		e->control >>= 1;
	}
	return e->in == e->in_end && e->out == e->out_end;
}

bool
pglz_expand(Span compressed, char *dst, size_t size)
{
	const uint8_t *src = (const uint8_t *) compressed.data;
	uint8_t *start = (uint8_t *) dst;
	Expansion e = {src,			src + compressed.length, start, start, start + size,
				   .control = 1};

	while (e.in_end - e.in > INPUT_MARGIN && e.out_end - e.out > OUTPUT_MARGIN)
	{
		size_t room = (size_t) (e.out_end - e.out) - OUTPUT_MARGIN;

		if (!expand_quickly(&e, e.in_end - INPUT_MARGIN,
							e.out + (room < SLICE_LENGTH ? room : SLICE_LENGTH)))
			return false;
		codec_host.check_for_interrupts();
	}
	return expand_to_end(&e);
}
