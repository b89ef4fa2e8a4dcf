/*
 * The kernel for any CPU and either byte order: table lookups, with tables
 * wide enough to spare most shifts and masks.
 */
#include "kernel/cpu.h"
#include "kernel/scalar.h"

static inline uint64_t
load_big_endian(const uint8_t *src)
{
	uint64_t bits;

	memcpy(&bits, src, sizeof(bits));
#if __BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__
	bits = __builtin_bswap64(bits);
#endif
	return bits;
}

/* Reads eight bytes to encode six. */
static inline void
encode_two_groups(const uint8_t *src, char *dst, const Alphabet *alphabet)
{
	uint64_t bits = load_big_endian(src);

	memcpy(dst, alphabet->pairs[bits >> 52], 2);
	memcpy(dst + 2, alphabet->pairs[bits >> 40 & 0xFFF], 2);
	memcpy(dst + 4, alphabet->pairs[bits >> 28 & 0xFFF], 2);
	memcpy(dst + 6, alphabet->pairs[bits >> 16 & 0xFFF], 2);
}

static void
encode(const uint8_t *src, size_t size, char *dst, const Alphabet *alphabet)
{
	for (; size >= 8; size -= 6, src += 6, dst += 8)
		encode_two_groups(src, dst, alphabet);
	scalar_encode(src, size, dst, alphabet);
}

static void
encode_lines(const uint8_t *src, size_t count, char *dst, const Alphabet *alphabet,
			 Lines lines)
{
	for (; count > 0; count--)
	{
		for (size_t in = 0, out = 0; out < lines.length; in += 6, out += 8)
			encode_two_groups(src + in, dst + out, alphabet);
		store_line_break(dst + lines.length, lines);
		src += bytes_in(lines.length);
		dst += lines.length + lines.break_length;
	}
}

static size_t
decode(const char *src, size_t length, uint8_t *dst, const Alphabet *alphabet)
{
	size_t in = 0;

	/* Whole words are stored, so leave a group for the last spare byte. */
	for (size_t out = 0; length - in >= 12; in += 8, out += 6)
	{
		const char *s = src + in;
		uint32_t first = join_shares(alphabet, s[0], s[1], s[2], s[3]);
		uint32_t second = join_shares(alphabet, s[4], s[5], s[6], s[7]);

		if (byte_of_word(first | second, 3) != 0)
			break;
		if (dst != NULL)
		{
			memcpy(dst + out, &first, 4);
			memcpy(dst + out + 3, &second, 4);
		}
	}
	return scalar_decode_from(in, src, length, dst, alphabet);
}

static Progress
gather(const char *src, size_t length, uint8_t *sextets, const Alphabet *alphabet,
	   bool skip_whitespace)
{
	Progress none = {0, 0};

	return scalar_gather_from(none, src, length, sextets, alphabet, skip_whitespace);
}

const Kernel kernel_scalar = {
	.name = "scalar",
	.is_supported = cpu_has_baseline,
	.encode = encode,
	.encode_lines = encode_lines,
	.decode = decode,
	.gather = gather,
	.pack = scalar_pack,
};
