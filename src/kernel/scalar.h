/*
 * The scalar loops.  They are inline because the vector kernels use them too,
 * for what is left after the last vector.  kernel.h has their contracts.
 */
#ifndef FASTB64_KERNEL_SCALAR_H
#define FASTB64_KERNEL_SCALAR_H

#include "kernel/kernel.h"

/* Returns the length. */
static inline size_t
scalar_encode(const Style *style, const uint8_t *src, size_t size, char *dst)
{
	const Alphabet *alphabet = style->alphabet;
	size_t length = unwrapped_length(style, size);

	for (; size >= 3; size -= 3, src += 3, dst += 4)
	{
		uint32_t group = (uint32_t) src[0] << 16 | (uint32_t) src[1] << 8 | src[2];

		memcpy(dst, alphabet->pairs[group >> 12], 2);
		memcpy(dst + 2, alphabet->pairs[group & 0xFFF], 2);
	}

	/* One or two bytes are left.  With one, dst[size] is junk that the pair overwrites. */
	if (size > 0)
	{
		uint32_t bits =
			(uint32_t) src[0] << 10 | (uint32_t) (src[size - 1] * (size - 1)) << 2;

		if (style->padded)
			memcpy(dst + 2, "==", 2);
		dst[size] = alphabet->characters[bits & 63];
		memcpy(dst, alphabet->pairs[bits >> 6], 2);
	}
	return length;
}

/* The group's three bytes, and a fourth that is zero if it is valid. */
static inline uint32_t
join_shares(const Alphabet *alphabet, char a, char b, char c, char d)
{
	return alphabet->shares[0][(uint8_t) a] | alphabet->shares[1][(uint8_t) b] |
		   alphabet->shares[2][(uint8_t) c] | alphabet->shares[3][(uint8_t) d];
}

static inline uint8_t
byte_of_word(uint32_t word, size_t index)
{
#if __BYTE_ORDER__ == __ORDER_BIG_ENDIAN__
	index = 3 - index;
#endif
	return (uint8_t) (word >> (8 * index));
}

/*
 * Store the bytes of a last group of 2 to 4 characters, with no branch on how many.
 * A byte that the group lacks is stored where a later store overwrites it.
 */
static inline void
store_last_group(uint32_t word, size_t characters, uint8_t *dst)
{
	INVARIANT(characters >= 2 && characters <= 4);
	dst[characters - 2] = byte_of_word(word, 2);
	dst[characters > 2] = byte_of_word(word, 1);
	dst[0] = byte_of_word(word, 0);
}

/* Returns the length, or where that group starts if it is bad. */
static inline size_t
scalar_decode_last_group(const char *src, size_t length, uint8_t *dst,
						 const Alphabet *alphabet)
{
	size_t in = (length - 1) / 4 * 4;
	uint32_t word = join_shares(alphabet, src[in], src[in + 1],
								src[in + 1 + (length - in > 2)], src[length - 1]);

	if (byte_of_word(word, 3) != 0)
		return in;
	if (dst != NULL)
		store_last_group(word, length - in, dst + bytes_in(in));
	return length;
}

/* Decode from character "in", which starts a group. */
static inline size_t
scalar_decode_from(size_t in, const char *src, size_t length, uint8_t *dst,
				   const Alphabet *alphabet)
{
	for (size_t out = bytes_in(in); length - in > 4; in += 4, out += 3)
	{
		uint32_t word =
			join_shares(alphabet, src[in], src[in + 1], src[in + 2], src[in + 3]);

		if (byte_of_word(word, 3) != 0)
			return in;
		if (dst != NULL)
			memcpy(dst + out, &word, 3);
	}
	return in < length ? scalar_decode_last_group(src, length, dst, alphabet) : in;
}

static inline Progress
scalar_gather_from(Progress done, const char *src, size_t length, uint8_t *sextets,
				   const Alphabet *alphabet, bool skip_whitespace)
{
	for (; done.read < length; done.read++)
	{
		uint8_t sextet = sextet_of(alphabet, src[done.read]);

		if (sextet != NOT_A_SEXTET)
			sextets[done.written++] = sextet;
		else if (!skip_whitespace || !is_whitespace(src[done.read]))
			break;
	}
	return done;
}

static inline uint32_t
join_sextets_of_group(uint32_t a, uint32_t b, uint32_t c, uint32_t d)
{
	uint32_t group = a << 26 | b << 20 | c << 14 | d << 8;

#if __BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__
	group = __builtin_bswap32(group);
#endif
	return group;
}

static inline void
scalar_pack_last_group(const uint8_t *sextets, size_t count, uint8_t *dst)
{
	size_t in = (count - 1) / 4 * 4;

	store_last_group(join_sextets_of_group(sextets[in], sextets[in + 1],
										   sextets[in + 1 + (count - in > 2)],
										   sextets[count - 1]),
					 count - in, dst + bytes_in(in));
}

static inline void
scalar_pack(const uint8_t *sextets, size_t count, uint8_t *dst)
{
	for (; count > 4; count -= 4, sextets += 4, dst += 3)
	{
		uint32_t word =
			join_sextets_of_group(sextets[0], sextets[1], sextets[2], sextets[3]);

		memcpy(dst, &word, 3);
	}
	if (count >= 2)
		scalar_pack_last_group(sextets, count, dst);
}

#endif
