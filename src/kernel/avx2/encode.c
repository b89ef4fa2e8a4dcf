/*
 * Encoding with AVX2.  The method of the paper cited in vector.h comes first.  It
 * turns a block of 24 bytes into 32 characters in three steps:
 *
 *   store(dst, to_ascii(split_sextets(spread(load(src - 4))), offsets));
 */
#include "kernel/scalar.h"

#ifdef HAVE_AVX2_KERNEL

#include "kernel/avx2/vector.h"

#define SPREAD(i) (i) + 1, (i), (i) + 2, (i) + 1
#define SPREAD_LANE(i) SPREAD(i), SPREAD((i) + 3), SPREAD((i) + 6), SPREAD((i) + 9)

/*
 * Step 1: give each group a 32-bit word, with its middle byte doubled.  Shuffles stay
 * within 16-byte lanes, so each lane needs its own 12 bytes.  They meet in the middle:
 * one load that starts 4 bytes early fills both.
 *
 *   ....xxxxxxxxxxxx yyyyyyyyyyyy....
 */
STEP __m256i
spread(__m256i lanes)
{
	return _mm256_shuffle_epi8(lanes, _mm256_setr_epi8(SPREAD_LANE(4), SPREAD_LANE(0)));
}

#define SHIFT_RIGHT _mm256_set1_epi32(0x04000040)
#define SHIFT_LEFT _mm256_set1_epi32(0x01000010)

/*
 * Step 2: give each sextet a byte.  Each 16-bit half of a word holds two whole sextets.
 * A mask keeps one of them, and multiplying shifts each half by its own amount.
 *
 *   spread  bbbbcccc ccdddddd aaaaaabb bbbbcccc
 *   a, c    ........ ..cccccc ........ ..aaaaaa   right by 6 and by 10
 *   b, d    ..dddddd ........ ..bbbbbb ........   left by 8 and by 4
 */
STEP __m256i
split_sextets(__m256i words)
{
	return _mm256_or_si256(
		_mm256_mulhi_epu16(_mm256_and_si256(words, _mm256_set1_epi32(0x0FC0FC00)),
						   SHIFT_RIGHT),
		_mm256_mullo_epi16(_mm256_and_si256(words, _mm256_set1_epi32(0x003F03F0)),
						   SHIFT_LEFT));
}

/*
 * Step 3: translate to ASCII.  Add each sextet's distance from its character, which
 * is the same throughout a range, and so is looked up by the range's number.
 *
 *   sextet  0..25  26..51  52..61  62  63
 *   range   0      1       2..11   12  13
 */
STEP __m256i
to_ascii(__m256i sextets, __m256i offsets)
{
	__m256i ranges = _mm256_sub_epi8(_mm256_subs_epu8(sextets, _mm256_set1_epi8(51)),
									 _mm256_cmpgt_epi8(sextets, _mm256_set1_epi8(25)));

	return _mm256_add_epi8(sextets, _mm256_shuffle_epi8(offsets, ranges));
}

/*
 * That is the paper's method.  The rest of this file is tuning: for some CPUs, for
 * the ends of a value, for long values, and for text in lines.
 */

/* From this size on, an unrolled loop saves more than its extra branch costs. */
#define LONG_INPUT 2048

/*
 * Step 1, reading nothing before or after the 24 bytes.
 *
 *   xxxxxxxxxxxx.... ....yyyyyyyyyyyy
 */
STEP __m256i
spread_exactly(const uint8_t *src)
{
	return _mm256_shuffle_epi8(_mm256_set_m128i(load_lane(src + 8), load_lane(src)),
							   _mm256_setr_epi8(SPREAD_LANE(0), SPREAD_LANE(4)));
}

typedef struct Encoder
{
	__m256i offsets;
	bool blends; /* see split(); a constant, so that no loop tests it */
} Encoder;

STEP Encoder
encoder_of(const Style *style, bool blends)
{
	return (Encoder){load_table(style->alphabet->offsets_to_ascii), blends};
}

/*
 * Step 2.  A blend and one mask can do the work of its two masks and its OR, which
 * pays on CPUs where a blend costs no more than a mask.
 */
STEP __m256i
split(__m256i words, Encoder encoder)
{
	if (!encoder.blends)
		return split_sextets(words);
	return _mm256_and_si256(_mm256_blendv_epi8(_mm256_mullo_epi16(words, SHIFT_LEFT),
											   _mm256_mulhi_epu16(words, SHIFT_RIGHT),
											   _mm256_set1_epi16(0x0080)),
							_mm256_set1_epi8(0x3F));
}

/* Reads 4 bytes on either side of its 24. */
STEP __m256i
split_block(const uint8_t *src, Encoder encoder)
{
	return split(spread(load(src - 4)), encoder);
}

STEP void
encode_block_exactly(const uint8_t *src, char *dst, Encoder encoder)
{
	store(dst, to_ascii(split(spread_exactly(src), encoder), encoder.offsets));
}

/* The paper's loop.  Writes "length" characters, rounded up to a whole block. */
STEP void
encode_blocks(const uint8_t *src, size_t length, char *dst, Encoder encoder)
{
#pragma GCC unroll 3
	for (size_t in = 0, out = 0; out < length; in += 24, out += 32)
		store(dst + out, to_ascii(split_block(src + in, encoder), encoder.offsets));
}

/*
 * Write the last group of the "size" bytes before src_end, so that it ends at
 * dst_end.  Whether it has 1, 2 or 3 bytes cannot be predicted, so nothing branches on
 * that.  Four characters are always stored, which without padding spoils the end of
 * the group before: the caller must write that one afterwards.
 */
STEP void
encode_last_group(const Style *style, const uint8_t *src_end, size_t size,
				  char *dst_end)
{
	uint32_t missing = 8 * (2 - (uint32_t) (size + 2) % 3); /* in bits */
	uint32_t bits;
	uint16_t front, back;

	memcpy(&bits, src_end - 4, 4);
	bits = __builtin_bswap32(bits) << missing;
	memcpy(&front, style->alphabet->pairs[bits >> 12 & 0xFFF], 2);
	memcpy(&back, style->alphabet->pairs[bits & 0xFFF], 2);

	/* The missing bytes came out as "A". */
	bits = front | (uint32_t) back << 16;
	if (style->padded)
		bits -= 0x01010101 * ('A' - '=') & ~(UINT32_MAX >> missing);
	else
		bits <<= missing;
	memcpy(dst_end - 4, &bits, 4);
}

/*
 * Encode four blocks in each turn, and return how many in all.  Each is split a turn
 * before it is stored, which gives the CPU work while it waits for the multiplications.
 */
STEP size_t
encode_many_blocks(const uint8_t *src, size_t size, char *dst, Encoder encoder)
{
	__m256i waiting[4];
	size_t done = 0;

#pragma GCC unroll 4
	for (size_t i = 0; i < 4; i++)
		waiting[i] = split_block(src + 24 * i, encoder);
	for (; size >= 8 * 24 + 4; size -= 96, src += 96, dst += 128, done += 4)
	{
		prefetch_ahead(src, 96);
		prefetch_ahead(dst, 128);
#pragma GCC unroll 4
		for (size_t i = 0; i < 4; i++)
		{
			__m256i next = split_block(src + 24 * (i + 4), encoder);

			store(dst + 32 * i, to_ascii(waiting[i], encoder.offsets));
			waiting[i] = next;
		}
	}
	return done;
}

/*
 * For 24 bytes or more.  No scalar loop is needed at the end: the last group is written
 * alone, and the two blocks before it may overlap what has been written already.
 */
TARGET_AVX2 static size_t
encode_short(const Style *style, const uint8_t *src, size_t size, char *dst)
{
	Encoder encoder = encoder_of(style, false);
	size_t length = unwrapped_length(style, size);
	size_t groups = (size - (size > 24)) / 3;
	size_t near_end = groups - min_size(groups, 16);

	if (size >= 52)
	{
		encode_block_exactly(src, dst, encoder);
		for (size_t in = 24, out = 32; size - in >= 52; in += 48, out += 64)
			encode_blocks(src + in, 64, dst + out, encoder);
	}
	encode_last_group(style, src + size, size, dst + length);
	encode_block_exactly(src + 3 * near_end, dst + 4 * near_end, encoder);
	encode_block_exactly(src + 3 * groups - 24, dst + 4 * groups - 32, encoder);
	return length;
}

TARGET_AVX2 static __attribute__((noinline)) size_t
encode_long(const Style *style, const uint8_t *src, size_t size, char *dst)
{
	/* After one block, step back so that no store straddles two cache lines. */
	size_t out = (uintptr_t) dst % 32 <= 24 ? 32 - (uintptr_t) dst % 32 / 4 * 4 : 32;
	size_t in = bytes_in(out);

	encode_block_exactly(src, dst, encoder_of(style, false));
	out += 32 * (cpu_blends_quickly ? encode_many_blocks(src + in, size - in, dst + out,
														 encoder_of(style, true))
									: encode_many_blocks(src + in, size - in, dst + out,
														 encoder_of(style, false)));
	in = bytes_in(out);
	return out + encode_short(style, src + in, size - in, dst + out);
}

TARGET_AVX2 size_t
avx2_encode(const Style *style, const uint8_t *src, size_t size, char *dst)
{
	if (size < 24)
		return scalar_encode(style, src, size, dst);
	return size < LONG_INPUT ? encode_short(style, src, size, dst)
							 : encode_long(style, src, size, dst);
}

STEP void
encode_line_exactly(const uint8_t *src, size_t length, char *dst, Encoder encoder)
{
#pragma GCC unroll 3
	for (size_t in = 0, out = 0; out + 32 < length; in += 24, out += 32)
		encode_block_exactly(src + in, dst + out, encoder);
	encode_block_exactly(src + bytes_in(length) - 24, dst + length - 32, encoder);
}

/* Two lines of 68 to 80: two blocks of each, and a fifth for the ends of both. */
STEP void
encode_two_lines(const uint8_t *src, char *dst, Lines lines, Encoder encoder)
{
	const uint8_t *second = src + bytes_in(lines.length);
	char *below = dst + lines.length + lines.break_length;
	__m256i a = split_block(src, encoder);
	__m256i b = split_block(src + 24, encoder);
	__m256i ends = split(
		spread(_mm256_set_m128i(load_lane(second + 48), load_lane(src + 44))), encoder);
	__m256i c = split_block(second, encoder);
	__m256i d = split_block(second + 24, encoder);

	store(dst, to_ascii(a, encoder.offsets));
	store(dst + 32, to_ascii(b, encoder.offsets));
	ends = to_ascii(ends, encoder.offsets);
	store_lane(dst + 64, _mm256_castsi256_si128(ends));
	store_line_break(dst + lines.length, lines);
	store(below, to_ascii(c, encoder.offsets));
	store(below + 32, to_ascii(d, encoder.offsets));
	store_lane(below + 64, _mm256_extracti128_si256(ends, 1));
	store_line_break(below + lines.length, lines);
}

/* Lines other than the first and last, so that loads and stores may overrun them. */
STEP void
encode_inner_lines(const uint8_t *src, size_t count, char *dst, Lines lines,
				   Encoder encoder)
{
	size_t size = bytes_in(lines.length);
	size_t stride = lines.length + lines.break_length;

	if (lines.length > 64 && lines.length <= 80 && count >= 32)
		for (; count >= 2; count -= 2, src += 2 * size, dst += 2 * stride)
		{
			prefetch_ahead(src, 128);
			prefetch_ahead(dst, 192);
			encode_two_lines(src, dst, lines, encoder);
		}
	for (; count > 0; count--, src += size, dst += stride)
	{
		encode_blocks(src, lines.length, dst, encoder);
		store_line_break(dst + lines.length, lines);
	}
}

/*
 * The length of the last line cannot be predicted.  So a full line's worth of text is
 * written that ends where it ends, and the line before it then overwrites the excess.
 *
 *   1.  ....xxxxxxxxxxxxxxlast
 *   2.  the line before it|last
 */
STEP size_t
encode_lines_with(const Style *style, const uint8_t *src, size_t size, char *dst,
				  Lines lines, bool blends)
{
	Encoder encoder = encoder_of(style, blends);
	size_t line_size = bytes_in(lines.length);
	size_t stride = lines.length + lines.break_length;
	size_t count = (uint32_t) (size - !style->ends_full_lines) / (uint32_t) line_size;
	size_t breaks = count * lines.break_length;
	size_t length = unwrapped_length(style, size) + breaks;
	size_t groups = size / 3;

	INVARIANT(count >= 1 && lines.length >= 32);
	if (count >= 2)
	{
		encode_line_exactly(src, lines.length, dst, encoder);
		store_line_break(dst + lines.length, lines);
		encode_inner_lines(src + line_size, count - 2, dst + stride, lines, encoder);
	}
	encode_last_group(style, src + size, size, dst + length);
	encode_line_exactly(src + 3 * groups - line_size, lines.length,
						dst + 4 * groups + breaks - lines.length, encoder);

	dst += (count - 1) * stride;
	encode_line_exactly(src + (count - 1) * line_size, lines.length, dst, encoder);
	write_line_break(dst + lines.length, lines);
	return length;
}

/* With the length a constant, the compiler unrolls each line. */
TARGET_AVX2 size_t
avx2_encode_lines(const Style *style, const uint8_t *src, size_t size, char *dst)
{
	Lines lines = lines_of(style);
	Lines of_76 = {76, lines.break_length};

	if (lines.length == 76 && cpu_blends_quickly)
		return encode_lines_with(style, src, size, dst, of_76, true);
	if (lines.length == 76)
		return encode_lines_with(style, src, size, dst, of_76, false);
	if (lines.length == 64)
		return encode_lines_with(style, src, size, dst, (Lines){64, lines.break_length},
								 false);
	return encode_lines_with(style, src, size, dst, lines, false);
}

#endif
