/*
 * Between float and the other binary formats.  Their sign, exponent and fraction:
 *
 *   float32   s eeeeeeee fffffffffffffffffffffff
 *   bfloat16  s eeeeeeee fffffff
 *   float16   s    eeeee ffffffffff
 */
#include "codec/floats.h"

#include <math.h>

#include "codec/host.h"

#define SIGN_32 0x80000000U
#define INFINITY_32 0x7F800000U
#define FRACTION_BITS_32 23

#define SIGN_16 0x8000U
#define INFINITY_16 0x7C00U
#define NAN_16 0x7E00U
#define SMALLEST_NORMAL_16 0x0400U
#define LACKING_BITS_16 13 /* of the fraction */
#define BIAS_GAP_16 (127U - 15U)

#define INFINITY_BRAIN 0x7F80U
#define NAN_BRAIN 0x7FC0U

static const Layout layouts[] = {
	{"float32", FLOAT_32, 4, false},		{"float32be", FLOAT_32, 4, true},
	{"float16", FLOAT_16, 2, false},		{"float16be", FLOAT_16, 2, true},
	{"bfloat16", FLOAT_BRAIN_16, 2, false}, {"bfloat16be", FLOAT_BRAIN_16, 2, true},
	{"float64", FLOAT_64, 8, false},		{"float64be", FLOAT_64, 8, true},
};

const Layout *const default_layout = &layouts[0];

const Layout *
layout_by_name(Span name)
{
	for (const Layout *layout = layouts; layout < layouts + countof(layouts); layout++)
		if (strlen(layout->name) == name.length &&
			starts_with_any_case(name, layout->name))
			return layout;
	return NULL;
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

/* These three convert a magnitude.  Rounding up carries into the exponent. */
static inline uint32_t
widen_float16(uint32_t half)
{
	if (half >= INFINITY_16)
		return INFINITY_32 | half << LACKING_BITS_16;
	if (half >= SMALLEST_NORMAL_16)
		return (half << LACKING_BITS_16) + (BIAS_GAP_16 << FRACTION_BITS_32);
	return (Single){(float) half * 0x1p-24F}.bits;
}

static inline uint32_t
narrow_to_float16(uint32_t single)
{
	uint32_t exponent = single >> FRACTION_BITS_32;
	uint32_t leading_one = 1U << FRACTION_BITS_32;

	if (single >= INFINITY_32)
		return single == INFINITY_32 ? INFINITY_16 : NAN_16;
	if (exponent > BIAS_GAP_16)
		return shift_to_nearest_even(single - (BIAS_GAP_16 << FRACTION_BITS_32),
									 LACKING_BITS_16);

	/* A subnormal, which has one bit fewer for each step down. */
	return shift_to_nearest_even(
		leading_one | (single & (leading_one - 1)),
		(uint32_t) min_size(LACKING_BITS_16 + BIAS_GAP_16 + 1 - exponent, 31));
}

static inline uint32_t
narrow_to_bfloat16(uint32_t single)
{
	return single > INFINITY_32 ? NAN_BRAIN : shift_to_nearest_even(single, 16);
}

/* Both return false on overflow. */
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

/* Where a value's byte of that rank lies, counting from the least significant. */
static inline size_t
place_of_byte(Layout layout, size_t rank)
{
	return layout.big_endian ? layout.width - 1 - rank : rank;
}

static bool
is_native(const Layout *layout)
{
	return layout->type == FLOAT_32 &&
		   layout->big_endian == (__BYTE_ORDER__ == __ORDER_BIG_ENDIAN__);
}

static size_t
copy_floats(void *dst, const void *src, size_t count)
{
	size_t size = count * sizeof(float);

	for (size_t at = 0; at < size; at += SLICE_LENGTH)
	{
		memcpy((char *) dst + at, (const char *) src + at,
			   min_size(size - at, SLICE_LENGTH));
		codec_host.check_for_interrupts();
	}
	return count;
}

size_t
floats_read(const Layout *layout, const uint8_t *src, size_t count, float *dst)
{
	const Layout from = *layout;
	unsigned int steps = 0;

	if (is_native(layout))
		return copy_floats(dst, src, count);
	for (size_t i = 0; i < count; i++, src += from.width, count_step(&steps))
	{
		uint64_t bits = 0;
		Single single = {0};

		for (size_t rank = 0; rank < from.width; rank++)
			bits |= (uint64_t) src[place_of_byte(from, rank)] << 8 * rank;
		if (!from_bits(from.type, bits, &single))
			return i;
		memcpy(&dst[i], &single, sizeof(single));
	}
	return count;
}

size_t
floats_write(const Layout *layout, const float *src, size_t count, uint8_t *dst)
{
	const Layout to = *layout;
	unsigned int steps = 0;

	if (is_native(layout))
		return copy_floats(dst, src, count);
	for (size_t i = 0; i < count; i++, dst += to.width, count_step(&steps))
	{
		uint64_t bits;

		if (!to_bits(to.type, (Single){src[i]}, &bits))
			return i;
		for (size_t rank = 0; rank < to.width; rank++)
			dst[place_of_byte(to, rank)] = (uint8_t) (bits >> 8 * rank);
	}
	return count;
}
