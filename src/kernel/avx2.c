/*
 * The AVX2 kernel: 24 bytes to 32 characters at a time, after Muła and Lemire,
 * "Faster Base64 Encoding and Decoding using AVX2 Instructions".
 *
 * In the pictures a, b, c and d are the bits of a group's four sextets, and a
 * 32-bit word is drawn with its most significant byte on the left.
 */
#include "kernel/cpu.h"
#include "kernel/scalar.h"

#ifdef HAVE_AVX2_KERNEL

#include <immintrin.h>

#define STEP TARGET_AVX2 static inline __attribute__((always_inline))

/* From here on, an unrolled loop gains more than its extra exit costs. */
#define LONG_INPUT 2048

STEP __m128i
load_lane(const void *src)
{
	return _mm_loadu_si128((const __m128i *) src);
}

STEP __m256i
load(const void *src)
{
	return _mm256_loadu_si256((const __m256i *) src);
}

STEP __m256i
load_table(const uint8_t *table)
{
	return _mm256_broadcastsi128_si256(load_lane(table));
}

STEP void
store_lane(void *dst, __m128i lane)
{
	_mm_storeu_si128((__m128i *) dst, lane);
}

STEP void
store(void *dst, __m256i vector)
{
	_mm256_storeu_si256((__m256i *) dst, vector);
}

/* Encoding */

#define SPREAD(i) (i) + 1, (i), (i) + 2, (i) + 1
#define SPREAD_LANE(i) SPREAD(i), SPREAD((i) + 3), SPREAD((i) + 6), SPREAD((i) + 9)

/*
 * Give each group a word, with its middle byte doubled.  Shuffles stay within
 * 16-byte lanes, so each lane needs its own 12 bytes.  They meet in the middle:
 * one load that starts 4 bytes early fills both.
 *
 *   ....xxxxxxxxxxxx yyyyyyyyyyyy....
 */
STEP __m256i
spread(__m256i lanes)
{
	return _mm256_shuffle_epi8(lanes, _mm256_setr_epi8(SPREAD_LANE(4), SPREAD_LANE(0)));
}

/*
 * The same, reading the 24 bytes alone.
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
	__m256i offsets_to_ascii;
	bool blends; /* a constant in each loop */
} Encoder;

STEP Encoder
encoder_of(const Style *style, bool blends)
{
	return (Encoder){load_table(style->alphabet->offsets_to_ascii), blends};
}

/*
 * Give each sextet a byte.  Each 16-bit half holds two whole sextets, and
 * multiplying shifts each half by its own amount.
 *
 *   spread  bbbbcccc ccdddddd aaaaaabb bbbbcccc
 *   a, c    ........ ..cccccc ........ ..aaaaaa   right by 6 and by 10
 *   b, d    ..dddddd ........ ..bbbbbb ........   left by 8 and by 4
 *
 * The dots are cleared by two masks beforehand, or by a blend and one mask
 * afterwards.  That saves an instruction where a blend costs no more than a mask.
 */
STEP __m256i
split_sextets(__m256i words, bool blends)
{
	__m256i right = _mm256_set1_epi32(0x04000040);
	__m256i left = _mm256_set1_epi32(0x01000010);

	if (blends)
		return _mm256_and_si256(_mm256_blendv_epi8(_mm256_mullo_epi16(words, left),
												   _mm256_mulhi_epu16(words, right),
												   _mm256_set1_epi16(0x0080)),
								_mm256_set1_epi8(0x3F));
	return _mm256_or_si256(
		_mm256_mulhi_epu16(_mm256_and_si256(words, _mm256_set1_epi32(0x0FC0FC00)),
						   right),
		_mm256_mullo_epi16(_mm256_and_si256(words, _mm256_set1_epi32(0x003F03F0)),
						   left));
}

/*
 * Add each sextet's distance to ASCII, looked up by its range.
 *
 *   sextet  0..25  26..51  52..61  62  63
 *   range   0      1       2..11   12  13
 */
STEP __m256i
to_ascii(__m256i sextets, Encoder encoder)
{
	__m256i ranges = _mm256_sub_epi8(_mm256_subs_epu8(sextets, _mm256_set1_epi8(51)),
									 _mm256_cmpgt_epi8(sextets, _mm256_set1_epi8(25)));

	return _mm256_add_epi8(sextets,
						   _mm256_shuffle_epi8(encoder.offsets_to_ascii, ranges));
}

/* Reads 4 bytes on either side of its 24. */
STEP __m256i
split_block(const uint8_t *src, Encoder encoder)
{
	return split_sextets(spread(load(src - 4)), encoder.blends);
}

STEP void
encode_block_exactly(const uint8_t *src, char *dst, Encoder encoder)
{
	store(dst, to_ascii(split_sextets(spread_exactly(src), encoder.blends), encoder));
}

/* Write that many characters, rounded up to a block. */
STEP void
encode_blocks(const uint8_t *src, size_t length, char *dst, Encoder encoder)
{
#pragma GCC unroll 3
	for (size_t in = 0, out = 0; out < length; in += 24, out += 32)
		store(dst + out, to_ascii(split_block(src + in, encoder), encoder));
}

/*
 * Write the last group of the "size" bytes before src_end, so that it ends at
 * dst_end.  Its 1 to 3 bytes cannot be predicted, so there is no branch on them.
 * Four bytes are read and four written: the group before must be written again.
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
 * Four blocks at a time, and returns how many.  Each is split a round before it is
 * stored, which gives the CPU other work while it waits for the multiplications.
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
#pragma GCC unroll 4
		for (size_t i = 0; i < 4; i++)
		{
			__m256i next = split_block(src + 24 * (i + 4), encoder);

			store(dst + 32 * i, to_ascii(waiting[i], encoder));
			waiting[i] = next;
		}
	return done;
}

/* 24 bytes or more.  The last group goes on its own, and the two blocks before it overlap. */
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

TARGET_AVX2 static size_t
encode(const Style *style, const uint8_t *src, size_t size, char *dst)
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
	__m256i ends = split_sextets(
		spread(_mm256_set_m128i(load_lane(second + 48), load_lane(src + 44))),
		encoder.blends);
	__m256i c = split_block(second, encoder);
	__m256i d = split_block(second + 24, encoder);

	store(dst, to_ascii(a, encoder));
	store(dst + 32, to_ascii(b, encoder));
	ends = to_ascii(ends, encoder);
	store_lane(dst + 64, _mm256_castsi256_si128(ends));
	store_line_break(dst + lines.length, lines);
	store(below, to_ascii(c, encoder));
	store(below + 32, to_ascii(d, encoder));
	store_lane(below + 64, _mm256_extracti128_si256(ends, 1));
	store_line_break(below + lines.length, lines);
}

/* Lines that have a line on either side, to overrun into. */
STEP void
encode_inner_lines(const uint8_t *src, size_t count, char *dst, Lines lines,
				   Encoder encoder)
{
	size_t size = bytes_in(lines.length);
	size_t stride = lines.length + lines.break_length;

	if (lines.length > 64 && lines.length <= 80 && count >= 32)
		for (; count >= 2; count -= 2, src += 2 * size, dst += 2 * stride)
			encode_two_lines(src, dst, lines, encoder);
	for (; count > 0; count--, src += size, dst += stride)
	{
		encode_blocks(src, lines.length, dst, encoder);
		store_line_break(dst + lines.length, lines);
	}
}

/*
 * The length of the last line cannot be predicted either.  So it is written as
 * the end of a full one, and then the line before it is written over the excess.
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
TARGET_AVX2 static size_t
encode_lines(const Style *style, const uint8_t *src, size_t size, char *dst)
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

/* Decoding */

/* alphabet.c explains them. */
typedef struct Tables
{
	__m256i rows_by_column;
	__m256i bit_by_row;
	__m256i offsets_to_sextet;
} Tables;

typedef struct Block
{
	__m256i sextets;
	__m256i faults; /* not zero where the character is not in the alphabet */
} Block;

STEP Tables
load_tables(const Alphabet *alphabet)
{
	return (Tables){load_table(alphabet->rows_by_column), load_table(bit_by_row),
					load_table(alphabet->offsets_to_sextet)};
}

/*
 * A shuffle by the characters themselves looks up their columns, and gives
 * zero for those past ASCII, which makes them faults.
 */
STEP Block
translate(__m256i characters, const Tables *tables)
{
	__m256i rows =
		_mm256_and_si256(_mm256_srli_epi32(characters, 4), _mm256_set1_epi8(0x0F));
	__m256i valid_rows = _mm256_shuffle_epi8(tables->rows_by_column, characters);
	__m256i slots = _mm256_add_epi8(rows, valid_rows);
	Block block;

	block.faults =
		_mm256_andnot_si256(valid_rows, _mm256_shuffle_epi8(tables->bit_by_row, rows));
	block.sextets = _mm256_add_epi8(
		characters, _mm256_shuffle_epi8(tables->offsets_to_sextet, slots));
	return block;
}

STEP bool
any(__m256i faults)
{
	return !_mm256_testz_si256(faults, faults);
}

#define REVERSE(i) (i) + 2, (i) + 1, (i)
#define REVERSE_LANE REVERSE(0), REVERSE(4), REVERSE(8), REVERSE(12), -1, -1, -1, -1

/*
 * Join each group's sextets into 24 bits, and move those to the first 12 bytes
 * of the lane.
 *
 *   in     00dddddd 00cccccc 00bbbbbb 00aaaaaa
 *   pairs  0000cccc ccdddddd 0000aaaa aabbbbbb
 *   words  00000000 aaaaaabb bbbbcccc ccdddddd
 */
STEP __m256i
join_sextets(__m256i sextets)
{
	__m256i pairs = _mm256_maddubs_epi16(sextets, _mm256_set1_epi16(0x0140));
	__m256i words = _mm256_madd_epi16(pairs, _mm256_set1_epi32(0x00011000));

	return _mm256_shuffle_epi8(words, _mm256_setr_epi8(REVERSE_LANE, REVERSE_LANE));
}

/* Writes 28 bytes to store 24. */
STEP void
store_bytes(uint8_t *dst, __m256i sextets)
{
	__m256i lanes = join_sextets(sextets);

	store_lane(dst, _mm256_castsi256_si128(lanes));
	store_lane(dst + 12, _mm256_extracti128_si256(lanes, 1));
}

STEP void
store_bytes_exactly(uint8_t *dst, __m256i sextets)
{
	__m256i bytes = _mm256_permutevar8x32_epi32(
		join_sextets(sextets), _mm256_setr_epi32(0, 1, 2, 4, 5, 6, 3, 7));

	store_lane(dst, _mm256_castsi256_si128(bytes));
	_mm_storel_epi64((__m128i *) (dst + 16), _mm256_extracti128_si256(bytes, 1));
}

/*
 * All but the last group.  The last two blocks overlap those before them, so they
 * are loaded before those can be overwritten.
 */
STEP bool
decode_blocks(const char *src, size_t length, uint8_t *dst, const Tables *tables,
			  size_t *in)
{
	size_t near_end = length - min_size(length, 64);
	__m256i next_to_last = load(src + near_end);
	__m256i last = load(src + length - 32);
	Block a, b;

	for (size_t out = 0; *in < near_end; *in += 64, out += 48)
	{
		a = translate(load(src + *in), tables);
		b = translate(load(src + *in + 32), tables);
		if (any(_mm256_or_si256(a.faults, b.faults)))
			return false;
		if (dst != NULL)
		{
			store_bytes(dst + out, a.sextets);
			store_bytes(dst + out + 24, b.sextets);
		}
	}

	a = translate(next_to_last, tables);
	b = translate(last, tables);
	if (any(_mm256_or_si256(a.faults, b.faults)))
		return false;
	if (dst != NULL)
	{
		store_bytes_exactly(dst + bytes_in(near_end), a.sextets);
		store_bytes_exactly(dst + bytes_in(length) - 24, b.sextets);
	}
	return true;
}

TARGET_AVX2 static size_t
decode(const char *src, size_t length, uint8_t *dst, const Alphabet *alphabet)
{
	Tables tables = load_tables(alphabet);
	size_t in = 0;

	if (length < 32)
		return scalar_decode_from(0, src, length, dst, alphabet);
	if (!decode_blocks(src, (length - (length > 32)) / 4 * 4, dst, &tables, &in))
		return in;
	return scalar_decode_last_group(src, length, dst, alphabet);
}

/* Writes 4 bytes too many. */
STEP void
store_line(uint8_t *dst, __m256i first, __m256i second, __m128i end, size_t size)
{
	store_bytes(dst, first);
	store_bytes(dst + 24, second);
	if (size > 48)
		store_lane(dst + size - 12, end);
}

/*
 * Two lines, 1 or 0 lines apart: two blocks of each, and a fifth that has the
 * last 16 characters of both.  Nothing is stored until all five are known to be good.
 */
STEP bool
decode_two_lines(const char *src, size_t to_second, uint8_t *dst, size_t out,
				 const Tables *tables, Lines lines)
{
	const char *end = src + lines.length;
	size_t size = bytes_in(lines.length);
	size_t step = to_second * (lines.length + lines.break_length);
	Block a = translate(load(src), tables);
	Block b = translate(load(src + 32), tables);
	Block c = translate(load(src + step), tables);
	Block d = translate(load(src + step + 32), tables);
	Block ends = lines.length == 64
					 ? d
					 : translate(_mm256_set_m128i(load_lane(end + step - 16),
												  load_lane(end - 16)),
								 tables);
	__m256i faults = _mm256_or_si256(_mm256_or_si256(a.faults, b.faults),
									 _mm256_or_si256(c.faults, d.faults));

	if (any(_mm256_or_si256(faults, ends.faults)) ||
		differs_from_line_break(end, lines) ||
		differs_from_line_break(end + step, lines))
		return false;
	if (dst != NULL)
	{
		__m256i lanes = join_sextets(ends.sextets);

		store_line(dst + out, a.sextets, b.sextets, _mm256_castsi256_si128(lanes),
				   size);
		store_line(dst + out + to_second * size, c.sextets, d.sextets,
				   _mm256_extracti128_si256(lanes, 1), size);
	}
	return true;
}

/* The last one or two lines go together, an odd line being paired with itself. */
STEP size_t
decode_lines_of(const char *src, size_t count, uint8_t *dst, const Tables *tables,
				Lines lines)
{
	size_t stride = lines.length + lines.break_length;
	size_t out = 0;
	size_t left = count;

	for (; left > 2; left -= 2, src += 2 * stride, out += 2 * bytes_in(lines.length))
		if (!decode_two_lines(src, 1, dst, out, tables, lines))
			return count - left;
	if (left > 0 && decode_two_lines(src, left - 1, dst, out, tables, lines))
		return count;
	return count - left;
}

TARGET_AVX2 static size_t
decode_lines(const char *src, size_t count, uint8_t *dst, const Alphabet *alphabet,
			 Lines lines)
{
	Tables tables = load_tables(alphabet);

	/* With the length a constant, the compiler drops the fifth block, or its tests. */
	if (lines.length == 64)
		return decode_lines_of(src, count, dst, &tables,
							   (Lines){64, lines.break_length});
	if (lines.length == 76)
		return decode_lines_of(src, count, dst, &tables,
							   (Lines){76, lines.break_length});
	return decode_lines_of(src, count, dst, &tables, lines);
}

STEP uint32_t
mask_of_equal(__m256i a, __m256i b)
{
	return (uint32_t) _mm256_movemask_epi8(_mm256_cmpeq_epi8(a, b));
}

/* Store the bytes of a lane that "keep" selects, eight at a time. */
STEP void
compact_lane(uint8_t *dst, __m128i lane, uint32_t keep)
{
	__m128i low = _mm_loadl_epi64((const __m128i *) compacting_shuffles[keep & 0xFF]);
	__m128i high =
		_mm_loadl_epi64((const __m128i *) compacting_shuffles[keep >> 8 & 0xFF]);

	_mm_storel_epi64((__m128i *) dst, _mm_shuffle_epi8(lane, low));
	_mm_storel_epi64((__m128i *) (dst + __builtin_popcount(keep & 0xFF)),
					 _mm_shuffle_epi8(lane, _mm_or_si128(high, _mm_set1_epi8(8))));
}

/* Writes up to 32. */
STEP void
compact(uint8_t *dst, __m256i bytes, uint32_t keep)
{
	compact_lane(dst, _mm256_castsi256_si128(bytes), keep);
	compact_lane(dst + __builtin_popcount(keep & 0xFFFF),
				 _mm256_extracti128_si256(bytes, 1), keep >> 16);
}

/* Gather from the "fresh" characters of a block; false if one of them stopped us. */
STEP bool
gather_block(const char *src, uint32_t fresh, const Tables *tables,
			 bool skip_whitespace, uint8_t *sextets, Progress *done)
{
	__m256i characters = load(src);
	Block block = translate(characters, tables);
	uint32_t keep = mask_of_equal(block.faults, _mm256_setzero_si256()) & fresh;
	uint32_t stops = ~keep & fresh;

	if (skip_whitespace)
		stops &= ~mask_of_equal(
			_mm256_shuffle_epi8(load_table(whitespace_by_column), characters),
			characters);
	if (skip_whitespace || fresh != UINT32_MAX)
		compact(sextets + done->written, block.sextets, keep);
	else
		store(sextets + done->written, block.sextets);

	if (stops != 0)
	{
		fresh &= _blsmsk_u32(stops) >> 1;
		keep &= fresh;
		done->read += (size_t) __builtin_popcount(fresh);
		done->written += (size_t) __builtin_popcount(keep);
		return false;
	}
	done->read += (size_t) __builtin_popcount(fresh);
	done->written += (size_t) __builtin_popcount(keep);
	return true;
}

TARGET_AVX2 static Progress
gather(const char *src, size_t length, uint8_t *sextets, const Alphabet *alphabet,
	   bool skip_whitespace)
{
	Tables tables = load_tables(alphabet);
	Progress done = {0, 0};

	if (length < 32)
		return scalar_gather_from(done, src, length, sextets, alphabet,
								  skip_whitespace);
	while (length - done.read > 32)
		if (!gather_block(src + done.read, UINT32_MAX, &tables, skip_whitespace,
						  sextets, &done))
			return done;

	/* The last block overlaps the one before it. */
	gather_block(src + length - 32, UINT32_MAX << (32 - (length - done.read)), &tables,
				 skip_whitespace, sextets, &done);
	return done;
}

TARGET_AVX2 static void
pack(const uint8_t *sextets, size_t count, uint8_t *dst)
{
	size_t whole = count / 4 * 4;

	if (count < 32)
	{
		scalar_pack(sextets, count, dst);
		return;
	}
	store_bytes_exactly(dst, load(sextets));
	for (size_t in = 32, out = 24; in + 32 < whole; in += 32, out += 24)
		store_bytes_exactly(dst + out, load(sextets + in));
	store_bytes_exactly(dst + bytes_in(whole) - 24, load(sextets + whole - 32));
	scalar_pack_last_group(sextets, count, dst);
}

/* Unescaping */

/* Where "u002B" or "u002b" starts. */
STEP __m256i
find_plus(const char *src)
{
	__m256i differences = _mm256_or_si256(
		_mm256_or_si256(_mm256_xor_si256(load(src), _mm256_set1_epi8('u')),
						_mm256_xor_si256(load(src + 1), _mm256_set1_epi8('0'))),
		_mm256_or_si256(_mm256_xor_si256(load(src + 2), _mm256_set1_epi8('0')),
						_mm256_xor_si256(load(src + 3), _mm256_set1_epi8('2'))));
	__m256i not_b =
		_mm256_andnot_si256(_mm256_set1_epi8('b' - 'B'),
							_mm256_xor_si256(load(src + 4), _mm256_set1_epi8('B')));

	return _mm256_cmpeq_epi8(_mm256_or_si256(differences, not_b),
							 _mm256_setzero_si256());
}

/*
 * An escape's character takes the place of its backslash, and the rest of it is
 * dropped, from this block or from the next.
 *
 *   in    A\/B\u002BC
 *   out   A/.B+.....C
 */
TARGET_AVX2 static Progress
unescape(const char *src, size_t length, char *dst)
{
	__m256i letters = load_table(escape_by_column);
	__m256i meanings = load_table(unescaped_by_column);
	Progress done = {0, 0};
	uint64_t drop = 0;
	bool has_long_ones = false;

	for (; length - done.read >= 32 + 5; done.read += 32, drop >>= 32)
	{
		const char *at = src + done.read;
		__m256i characters = load(at);
		__m256i next = load(at + 1);
		__m256i is_backslash = _mm256_cmpeq_epi8(characters, _mm256_set1_epi8('\\'));
		uint32_t escapes = (uint32_t) _mm256_movemask_epi8(is_backslash);
		uint64_t short_ones =
			escapes & mask_of_equal(_mm256_shuffle_epi8(letters, next), next);
		uint64_t long_ones = 0;

		/* Once set it stays so, which makes the branch one that can be predicted. */
		has_long_ones |= short_ones != escapes;
		if (has_long_ones)
			long_ones = escapes & (uint32_t) _mm256_movemask_epi8(find_plus(at + 1));
		if ((short_ones | long_ones) != escapes)
			break;
		drop |= short_ones * 0x02 | long_ones * 0x3E;
		compact((uint8_t *) dst + done.written,
				_mm256_blendv_epi8(characters, _mm256_shuffle_epi8(meanings, next),
								   is_backslash),
				~(uint32_t) drop);
		done.written += (size_t) __builtin_popcount(~(uint32_t) drop);
	}
	done.read += (size_t) __builtin_popcountll(drop);
	return done;
}

const Kernel kernel_avx2 = {
	.name = "avx2",
	.is_supported = cpu_has_avx2,
	.encode = encode,
	.encode_lines = encode_lines,
	.decode = decode,
	.decode_lines = decode_lines,
	.gather = gather,
	.pack = pack,
	.unescape = unescape,
};

#endif
