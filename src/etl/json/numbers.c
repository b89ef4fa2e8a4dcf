/*
 * Reads floats.  The digits are multiplied by the leading 64 bits of the power of ten,
 * as in the first step of Lemire's "Number Parsing at a Gigabyte per Second".  The
 * product is at most a few units too low, which matters only near a midpoint.
 */
#include "etl/json/numbers.h"
#include "json/scan.h"

#define MOST_DIGITS 19 /* that fit in 64 bits */
#define LONGEST_EXPONENT 3
#define LARGEST_POWER 330

#define EACH_BYTE(byte) (UINT64_C(0x0101010101010101) * (byte))

/* Eight bytes, the first in the lowest place, with zeros for those past the end. */
static inline uint64_t
load_eight(const char *at, const char *end)
{
	uint64_t word = 0;

	if (end - at < 8)
	{
		while (end > at)
			word = word << 8 | (uint8_t) (*--end);
		return word;
	}
	memcpy(&word, at, 8);
#if __BYTE_ORDER__ == __ORDER_BIG_ENDIAN__
	word = __builtin_bswap64(word);
#endif
	return word;
}

/* Joins neighbours three times: into numbers of two digits, of four, and of eight. */
static inline uint64_t
join_digits(uint64_t word)
{
	word = (word * (1 + (10 << 8)) >> 8) & UINT64_C(0x00FF00FF00FF00FF);
	word = (word * (1 + (100 << 16)) >> 16) & UINT64_C(0x0000FFFF0000FFFF);
	return word * (1 + (UINT64_C(10000) << 32)) >> 32;
}

/* Eight at a time, since a branch on each would often be mispredicted. */
static inline const char *
append_digits(const char *at, const char *end, uint64_t *number)
{
	static const uint32_t scales[] = {1,	 10,	 100,	  1000,
									  10000, 100000, 1000000, 10000000};

	for (;; at += 8)
	{
		uint64_t word = load_eight(at, end) ^ EACH_BYTE('0');
		uint64_t others = ((word + EACH_BYTE(0x80 - 10)) | word) & EACH_BYTE(0x80);

		if (others != 0)
		{
			int count = __builtin_ctzll(others) / 8;

			*number =
				*number * scales[count] + join_digits(word << (56 - 8 * count) << 8);
			return at + count;
		}
		*number = *number * 100000000 + join_digits(word);
	}
}

static inline const char *
append_few_digits(const char *at, const char *end, uint64_t *number)
{
	for (; at < end && is_digit(*at); at++)
		*number = *number * 10 + (uint64_t) (*at - '0');
	return at;
}

/* Counts leading "0" characters, up to seven. */
static inline int
count_zeros(const char *at, const char *end)
{
	return __builtin_ctzll((load_eight(at, end) ^ EACH_BYTE('0')) | UINT64_C(1) << 63) /
		   8;
}

static inline __attribute__((always_inline)) const char *
take_decimal(const char *at, const char *end, Decimal *result)
{
	bool is_negative = *at == '-';
	const char *first = at + is_negative;
	uint64_t digits = 0;
	int exponent = 0;
	int room = MOST_DIGITS;
	bool is_exact;

	at = append_few_digits(first, end, &digits);
	if (at < end && *at == '.')
	{
		const char *fraction = at + 1;

		/* The point takes no room, nor do the zeros that lead a number. */
		room += digits == 0 && at - first == 1 ? 2 + count_zeros(fraction, end) : 1;
		at = append_digits(fraction, end, &digits);
		exponent = (int) (fraction - at);
	}
	is_exact = at - first <= room;
	if (at < end && (*at | 0x20) == 'e')
	{
		bool is_down = at[1] == '-';
		uint64_t power = 0;

		first = at + 1 + (is_down || at[1] == '+');
		at = append_few_digits(first, end, &power);
		is_exact &= at - first <= LONGEST_EXPONENT;
		if (is_exact)
			exponent += is_down ? -(int) power : (int) power;
	}
	*result = (Decimal){digits, exponent, is_negative, is_exact};
	return at;
}

const char *
read_decimal(const char *at, const char *end, Decimal *result)
{
	return take_decimal(at, end, result);
}

/* A number that is bits / 2^63 * 2^exponent, or a little more.  The top bit is set. */
typedef struct Binary
{
	uint64_t bits;
	int exponent;
} Binary;

static Binary powers_of_ten[2 * LARGEST_POWER + 1];

/* A number in two halves of 56 bits, which leaves room to multiply and divide each. */
#define HALF_BITS 56
#define HALF_MASK ((UINT64_C(1) << HALF_BITS) - 1)

/*
 * Fills in the positive powers if "way" is 1, or the negative ones if it is -1.  The
 * bits lost at each step are far below the 64 that are kept.
 */
static __attribute__((cold)) void
make_powers(int way)
{
	uint64_t high = UINT64_C(1) << (HALF_BITS - 1);
	uint64_t low = 0;
	int exponent = 0;

	for (int i = 0; i <= LARGEST_POWER; i++)
	{
		powers_of_ten[LARGEST_POWER + way * i] =
			(Binary){high << (64 - HALF_BITS) | low >> (2 * HALF_BITS - 64), exponent};
		if (way > 0)
		{
			high = high * 10 + (low * 10 >> HALF_BITS);
			low = low * 10 & HALF_MASK;
		}
		else
		{
			/* A tenth is 8 / 5 / 16. */
			low = ((high * 8 % 5 << HALF_BITS) + low * 8) / 5;
			high = high * 8 / 5 + (low >> HALF_BITS);
			low &= HALF_MASK;
			exponent -= 4;
		}
		for (; high > HALF_MASK; high >>= 1, exponent++)
			low = (high & 1) << (HALF_BITS - 1) | low >> 1;
	}
}

static inline uint64_t
high_half_of_product(uint64_t a, uint64_t b)
{
#ifdef __SIZEOF_INT128__
	return (uint64_t) ((unsigned __int128) a * b >> 64);
#else
	uint64_t middle =
		(a >> 32) * (uint32_t) b + ((a & UINT32_MAX) * (uint32_t) b >> 32);

	return (a >> 32) * (b >> 32) + (middle >> 32) +
		   (((uint32_t) a * (b >> 32) + (uint32_t) middle) >> 32);
#endif
}

/*
 * The result is low by under five units in the last place: each truncation loses one,
 * and the last shift may double that.
 */
static inline Binary
binary_of(const Decimal *decimal)
{
	const Binary *power = &powers_of_ten[LARGEST_POWER + decimal->exponent];
	int zeros = __builtin_clzll(decimal->digits);
	uint64_t bits;
	int shift;

	if (power->bits == 0)
		make_powers(decimal->exponent < 0 ? -1 : 1);
	bits = high_half_of_product(decimal->digits << zeros, power->bits);
	shift = (int) (~bits >> 63);
	return (Binary){bits << shift, power->exponent + 64 - zeros - shift};
}

/* Rounds to IEEE 754.  False within "margin" units of a midpoint, or out of range. */
static inline bool
round_decimal(const Decimal *decimal, int exponent_bits, int fraction_bits,
			  uint64_t margin, uint64_t *result)
{
	int bias = (1 << (exponent_bits - 1)) - 1;
	uint64_t half = UINT64_C(1) << (62 - fraction_bits);
	uint64_t rest;
	Binary binary;

	*result = (uint64_t) decimal->is_negative << (exponent_bits + fraction_bits);
	if (!decimal->is_exact || decimal->exponent < -LARGEST_POWER ||
		decimal->exponent > LARGEST_POWER)
		return false;
	if (decimal->digits == 0)
		return true;

	binary = binary_of(decimal);
	rest = binary.bits & (2 * half - 1);
	if (rest - (half - margin) <= 2 * margin || binary.exponent <= -bias ||
		binary.exponent >= bias)
		return false;

	/* The top bit adds one to the exponent, and so does a carry out of the fraction. */
	*result |= ((uint64_t) (binary.exponent + bias - 1) << fraction_bits) +
			   (binary.bits >> (63 - fraction_bits)) + (rest > half);
	return true;
}

static __attribute__((noinline)) const char *
read_any_float(const char *at, const char *end, float *result)
{
	Decimal decimal;
	uint64_t bits;

	at = take_decimal(at, end, &decimal);
	if (!round_decimal(&decimal, 8, 23, 1 << 11, &bits))
		return NULL;
	memcpy(result, &(uint32_t){(uint32_t) bits}, sizeof(*result));
	return at;
}

/* The number made of "count" digits at "at", padded on the right with zeros to 16. */
static inline int64_t
join_sixteen(const char *at, int count)
{
	static const Sixteen places = {0, 1, 2,	 3,	 4,	 5,	 6,	 7,
								   8, 9, 10, 11, 12, 13, 14, 15};
	Sixteen kept = load_sixteen(at) & 0xF & (Sixteen) (places < (signed char) count);
	const char *digits = (const char *) &kept;

	return (int64_t) (join_digits(load_eight(digits, digits + 8)) * 100000000 +
					  join_digits(load_eight(digits + 8, digits + 16)));
}

/*
 * Nearly all of an embedding's numbers have one digit before the point, and no
 * exponent.  The next 16 digits give a lower and an upper bound.  If both round to the
 * same float, as they mostly do, that is the answer.
 */
const char *
read_float(const char *at, const char *end, float *result)
{
	static const double units[] = {1e-16, -1e-16};
	const double slack = 0x1p-50; /* widens the bounds past their own rounding errors */
	bool is_negative = *at == '-';
	const char *first = at + is_negative;

	if (end - first >= 18 && first[1] == '.')
	{
		int count = count_sixteen_digits(first + 2);
		const char *after =
			count < 16 ? first + 2 + count : skip_any_digits(first + 18, end);
		int64_t digits = (*first - '0') * INT64_C(10000000000000000) +
						 join_sixteen(first + 2, count);

		*result = (float) ((double) digits * (1 - slack) * units[is_negative]);
		if (*result ==
				(float) ((double) (digits + 1) * (1 + slack) * units[is_negative]) &&
			after < end && (*after | 0x20) != 'e')
			return after;
	}
	return read_any_float(at, end, result);
}

const char *
read_double(const char *at, const char *end, double *result)
{
	Decimal decimal;
	uint64_t bits;

	at = take_decimal(at, end, &decimal);
	if (!round_decimal(&decimal, 11, 52, 5, &bits))
		return NULL;
	memcpy(result, &bits, sizeof(*result));
	return at;
}
