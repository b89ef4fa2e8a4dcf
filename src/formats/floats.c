/*
 * Between binary floating-point formats.  The sign, exponent and fraction of the
 * narrower ones:
 *
 *   float32   s eeeeeeee fffffffffffffffffffffff
 *   bfloat16  s eeeeeeee fffffff
 *   float16   s    eeeee ffffffffff
 */
#include "formats/floats.h"

#include <math.h>

#include "base/host.h"

#define SIGN_32 0x80000000U
#define INFINITY_32 0x7F800000U
#define FRACTION_BITS_32 23

#define SIGN_16 0x8000U
#define INFINITY_16 0x7C00U
#define NAN_16 0x7E00U
#define SMALLEST_NORMAL_16 0x0400U
#define LACKING_BITS_16 13 /* of the fraction */
#define BIAS_DIFFERENCE_16 (127U - 15U)

#define INFINITY_BRAIN 0x7F80U
#define NAN_BRAIN 0x7FC0U

const Layout layouts[] = {
	{"float32", FLOAT_32, 4, false},
	{"float32be", FLOAT_32, 4, true},
	{"float16", FLOAT_16, 2, false},
	{"float16be", FLOAT_16, 2, true},
	{"bfloat16", FLOAT_BRAIN_16, 2, false},
	{"bfloat16be", FLOAT_BRAIN_16, 2, true},
	{"float64", FLOAT_64, 8, false},
	{"float64be", FLOAT_64, 8, true},
	{NULL},
};

Layout
native_layout(size_t width)
{
	return (Layout){.type = width == sizeof(float) ? FLOAT_32 : FLOAT_64,
					.width = (unsigned int) width,
					.big_endian = __BYTE_ORDER__ == __ORDER_BIG_ENDIAN__};
}

typedef union Single
{
	float value;
	uint32_t bits;
} Single;

typedef union Double
{
	double value;
	uint64_t bits;
} Double;

static inline uint32_t
shift_to_nearest_even(uint32_t bits, uint32_t count)
{
	return (bits + (1U << (count - 1)) - 1 + (bits >> count & 1)) >> count;
}

/* The next three functions take bits with no sign.  Rounding up may raise the exponent. */
static inline uint32_t
widen_float16(uint32_t half)
{
	if (half >= INFINITY_16)
		return INFINITY_32 | half << LACKING_BITS_16;
	if (half >= SMALLEST_NORMAL_16)
		return (half << LACKING_BITS_16) + (BIAS_DIFFERENCE_16 << FRACTION_BITS_32);
	return (Single){(float) half * 0x1p-24F}.bits;
}

static inline uint32_t
narrow_to_float16(uint32_t single)
{
	uint32_t exponent = single >> FRACTION_BITS_32;
	uint32_t leading_one = 1U << FRACTION_BITS_32;

	if (single >= INFINITY_32)
		return single == INFINITY_32 ? INFINITY_16 : NAN_16;
	if (exponent > BIAS_DIFFERENCE_16)
		return shift_to_nearest_even(single - (BIAS_DIFFERENCE_16 << FRACTION_BITS_32),
									 LACKING_BITS_16);

	/* A subnormal: the fraction loses one more bit each time the exponent falls by one. */
	return shift_to_nearest_even(
		leading_one | (single & (leading_one - 1)),
		(uint32_t) min_size(LACKING_BITS_16 + BIAS_DIFFERENCE_16 + 1 - exponent, 31));
}

static inline uint32_t
narrow_to_bfloat16(uint32_t single)
{
	return single > INFINITY_32 ? NAN_BRAIN : shift_to_nearest_even(single, 16);
}

/* from_bits() and to_bits() return false on overflow. */
static inline bool
from_bits(FloatType type, uint64_t bits, Single *single)
{
	switch (type)
	{
		case FLOAT_32:
			single->bits = (uint32_t) bits;
			break;
		case FLOAT_16:
			single->bits = (uint32_t) (bits & SIGN_16) << 16 |
						   widen_float16((uint32_t) bits & ~SIGN_16);
			break;
		case FLOAT_BRAIN_16:
			single->bits = (uint32_t) bits << 16;
			break;
		case FLOAT_64:
			single->value = (float) (Double){.bits = bits}.value;
			return !isinf(single->value) || isinf((Double){.bits = bits}.value);
	}
	return true;
}

static inline bool
to_bits(FloatType type, Single single, uint64_t *bits)
{
	uint32_t magnitude = single.bits & ~SIGN_32;
	uint32_t narrow;

	if (type == FLOAT_32 || type == FLOAT_64)
	{
		*bits = type == FLOAT_32 ? single.bits : (Double){single.value}.bits;
		return true;
	}
	narrow =
		type == FLOAT_16 ? narrow_to_float16(magnitude) : narrow_to_bfloat16(magnitude);
	*bits = (single.bits & SIGN_32) >> 16 | narrow;
	return magnitude >= INFINITY_32 ||
		   narrow < (type == FLOAT_16 ? INFINITY_16 : INFINITY_BRAIN);
}

/*
 * A double goes to 16 bits by way of a float.  Rounding to nearest both times
 * could make a tie of what was only close to one.  So the first step cuts off, and
 * sets the last bit if anything was lost.
 */
static inline Single
round_to_odd(double value)
{
	Single single = {(float) value};

	if (islessgreater(single.value, value))
		single.bits = (single.bits - (fabsf(single.value) > fabs(value))) | 1;
	return single;
}

/* Returns false on overflow. */
static inline bool
convert(FloatType from, FloatType to, uint64_t *bits)
{
	Single single = {0};

	if (from == to)
		return true;
	if (from == FLOAT_64 && to != FLOAT_32)
		return to_bits(to, round_to_odd((Double){.bits = *bits}.value), bits);
	return from_bits(from, *bits, &single) && to_bits(to, single, bits);
}

/* To or from little-endian, in which load() and store() work. */
static inline uint64_t
in_order(Layout layout, uint64_t bits)
{
	return layout.big_endian ? __builtin_bswap64(bits) >> (64 - 8 * layout.width)
							 : bits;
}

static inline uint64_t
load(Layout layout, const char *src)
{
	const uint8_t *b = (const uint8_t *) src;
	uint64_t bits = b[0] | b[1] << 8;

	if (layout.width >= 4)
		bits |= (uint64_t) (b[2] | b[3] << 8) << 16;
	if (layout.width == 8)
		bits |= (uint64_t) (b[4] | b[5] << 8 | b[6] << 16 | (uint32_t) b[7] << 24)
				<< 32;
	return in_order(layout, bits);
}

static inline void
store(Layout layout, uint64_t bits, char *dst)
{
	bits = in_order(layout, bits);
	for (size_t at = 0; at < layout.width; at += 2, bits >>= 16)
	{
		dst[at] = (char) bits;
		dst[at + 1] = (char) (bits >> 8);
	}
}

static void
copy_in_slices(char *dst, const char *src, size_t size)
{
	for (size_t at = 0; at < size; at += SLICE_LENGTH)
	{
		memcpy(dst + at, src + at, min_size(size - at, SLICE_LENGTH));
		codec_host.check_for_interrupts();
	}
}

size_t
floats_convert(Layout from, const char *src, Layout to, char *dst, size_t count)
{
	unsigned int steps = 0;

	if (from.type == to.type && from.big_endian == to.big_endian)
	{
		copy_in_slices(dst, src, count * to.width);
		return count;
	}
	for (size_t i = 0; i < count; i++, count_step(&steps))
	{
		uint64_t bits = load(from, src + i * from.width);

		if (!convert(from.type, to.type, &bits))
			return i;
		store(to, bits, dst + i * to.width);
	}
	return count;
}
