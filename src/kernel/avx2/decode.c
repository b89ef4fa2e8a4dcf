/*
 * Decoding with AVX2.  The method of the paper cited in vector.h comes first.  It
 * turns a block of 32 characters into 24 bytes in three steps:
 *
 *   block = translate(load(src), &tables);
 *   if (!any(block.faults))
 *       store_bytes(dst, block.sextets);
 */
#include "kernel/scalar.h"

#ifdef HAVE_AVX2_KERNEL

#include "kernel/avx2/vector.h"

/* A character's row is its high nibble and its column its low one; see alphabet.c. */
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
 * Step 1: translate from ASCII, by lookups on each character's nibbles.  A character is
 * valid if its column's entry has its row's bit, and a third lookup gives its distance
 * from its sextet.  A shuffle by the characters themselves looks up their columns, and
 * gives zero for those past ASCII, which makes them faults.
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

/* Step 2: check the whole block with one test. */
STEP bool
any(__m256i faults)
{
	return !_mm256_testz_si256(faults, faults);
}

#define REVERSE(i) (i) + 2, (i) + 1, (i)
#define REVERSE_LANE REVERSE(0), REVERSE(4), REVERSE(8), REVERSE(12), 8, REVERSE(12)

/*
 * Step 3: pack.  Two multiplications join each group's sextets into 24 bits, and a
 * shuffle moves those to the first 12 bytes of the lane.  Its last 4 bytes repeat the
 * 4 before them.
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

/* Step 3 and its store, which writes 4 bytes past the 24. */
STEP void
store_bytes(uint8_t *dst, __m256i sextets)
{
	__m256i lanes = join_sextets(sextets);

	store_lane(dst, _mm256_castsi256_si128(lanes));
	store_lane(dst + 12, _mm256_extracti128_si256(lanes, 1));
}

/*
 * That is the paper's method.  The rest of this file is tuning, for the ends of a
 * value, for short and long values and for text in lines, and then the functions
 * that let the codec skip whitespace anywhere.
 */

/* Two blocks and a group. */
#define MAX_SHORT_INPUT 68

/* From this length on, prefetching pays. */
#define LONG_INPUT 4096

/* Writes just 24 bytes.  Bytes 8 to 11 are stored twice, from the low lane's spare copy. */
STEP void
store_bytes_exactly(uint8_t *dst, __m256i sextets)
{
	__m256i lanes = join_sextets(sextets);
	__m128i low = _mm256_castsi256_si128(lanes);

	store_lane(dst, low);
	store_lane(dst + 8, _mm_alignr_epi8(_mm256_extracti128_si256(lanes, 1), low, 12));
}

/* The 12 bytes of one lane from join_sextets(). */
STEP void
store_lane_exactly(uint8_t *dst, __m128i lane)
{
	int32_t last = _mm_extract_epi32(lane, 2);

	_mm_storel_epi64((__m128i *) dst, lane);
	memcpy(dst + 8, &last, 4);
}

/* Always passed as a constant, so that the compiler makes a loop for each. */
typedef enum Size
{
	SIZE_SHORT, /* no more than MAX_SHORT_INPUT */
	SIZE_MEDIUM,
	SIZE_LONG /* worth prefetching */
} Size;

/*
 * The paper's loop, for more than 32 characters.  It takes two blocks in each turn: on
 * AMD Zen 2, four were no faster.
 *
 * It ends with two blocks that may overlap earlier ones, and then the last group.  Those
 * blocks are loaded first, since in place the output may overwrite them.
 */
STEP size_t
decode_blocks(const char *src, size_t length, uint8_t *dst, const Alphabet *alphabet,
			  Size size)
{
	Tables tables = load_tables(alphabet);
	size_t whole = (length - 1) / 4 * 4;
	size_t near_end = size == SIZE_SHORT ? 0 : whole - 64;
	__m256i next_to_last = load(src + near_end);
	__m256i last = load(src + whole - 32);
	size_t in = 0;
	Block a, b;

	INVARIANT(whole >= 32 && whole - near_end <= 64); /* two blocks cover the end */
	for (size_t out = 0; in < near_end; in += 64, out += 48)
	{
		if (size == SIZE_LONG)
		{
			prefetch_ahead(src + in, 64);
			prefetch_ahead(dst + out, 48);
		}
		a = translate(load(src + in), &tables);
		b = translate(load(src + in + 32), &tables);
		if (any(_mm256_or_si256(a.faults, b.faults)))
			return in;
		if (dst != NULL)
		{
			store_bytes(dst + out, a.sextets);
			store_bytes(dst + out + 24, b.sextets);
		}
	}

	a = translate(next_to_last, &tables);
	b = translate(last, &tables);
	if (any(_mm256_or_si256(a.faults, b.faults)))
		return in;
	if (dst != NULL)
	{
		store_bytes_exactly(dst + bytes_in(near_end), a.sextets);
		store_bytes_exactly(dst + bytes_in(whole) - 24, b.sextets);
	}
	return scalar_decode_last_group(src, length, dst, alphabet);
}

/* 16 to 32 characters: a lane for each end of the whole groups.  The lanes may overlap. */
STEP size_t
decode_one_block(const char *src, size_t length, uint8_t *dst, const Alphabet *alphabet)
{
	Tables tables = load_tables(alphabet);
	size_t second = length / 4 * 4 - 16;
	Block block =
		translate(_mm256_set_m128i(load_lane(src + second), load_lane(src)), &tables);

	if (any(block.faults))
		return 0;
	if (dst != NULL)
	{
		__m256i lanes = join_sextets(block.sextets);

		store_lane_exactly(dst, _mm256_castsi256_si128(lanes));
		store_lane_exactly(dst + bytes_in(second), _mm256_extracti128_si256(lanes, 1));
	}
	return scalar_decode_last_group(src, length, dst, alphabet);
}

TARGET_AVX2 static __attribute__((noinline)) size_t
decode_few_groups(const char *src, size_t length, uint8_t *dst,
				  const Alphabet *alphabet)
{
	return scalar_decode_from(0, src, length, dst, alphabet);
}

TARGET_AVX2 static __attribute__((noinline)) size_t
decode_many_blocks(const char *src, size_t length, uint8_t *dst,
				   const Alphabet *alphabet)
{
	if (length >= LONG_INPUT && dst != NULL)
		return decode_blocks(src, length, dst, alphabet, SIZE_LONG);
	return decode_blocks(src, length, dst, alphabet, SIZE_MEDIUM);
}

/* The other lengths are out of line, so that short input pays for no stack frame. */
TARGET_AVX2 size_t
avx2_decode(const char *src, size_t length, uint8_t *dst, const Alphabet *alphabet)
{
	if (length < 16)
		return decode_few_groups(src, length, dst, alphabet);
	if (length <= 32)
		return decode_one_block(src, length, dst, alphabet);
	if (length > MAX_SHORT_INPUT)
		return decode_many_blocks(src, length, dst, alphabet);
	return decode_blocks(src, length, dst, alphabet, SIZE_SHORT);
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
 * Decode a line and the next, or with to_second 0 the same line twice.  That takes two
 * blocks of each, and a fifth that has the last 16 characters of both.  Nothing is
 * stored until all five are known to be good.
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
	{
		if (left > 16 && dst != NULL)
		{
			prefetch_ahead(src, 2 * lines.length);
			prefetch_ahead(dst + out, 2 * bytes_in(lines.length));
		}
		if (!decode_two_lines(src, 1, dst, out, tables, lines))
			return count - left;
	}
	if (left > 0 && decode_two_lines(src, left - 1, dst, out, tables, lines))
		return count;
	return count - left;
}

TARGET_AVX2 size_t
avx2_decode_lines(const char *src, size_t count, uint8_t *dst, const Alphabet *alphabet,
				  Lines lines)
{
	Tables tables = load_tables(alphabet);

	INVARIANT(lines.length >= 64 && lines.length <= 80); /* two blocks and a lane */

	/* With the length a constant, the compiler drops the fifth block, or its tests. */
	if (lines.length == 64)
		return decode_lines_of(src, count, dst, &tables,
							   (Lines){64, lines.break_length});
	if (lines.length == 76)
		return decode_lines_of(src, count, dst, &tables,
							   (Lines){76, lines.break_length});
	return decode_lines_of(src, count, dst, &tables, lines);
}

/*
 * Gather sextets from a block.  "fresh" has a bit for each character not yet read.
 * Returns false on meeting one that can be neither kept nor skipped.
 */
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

TARGET_AVX2 Progress
avx2_gather(const char *src, size_t length, uint8_t *sextets, const Alphabet *alphabet,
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

TARGET_AVX2 void
avx2_pack(const uint8_t *sextets, size_t count, uint8_t *dst)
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

#endif
