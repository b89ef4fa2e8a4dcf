/*
 * Decoding with NEON.
 */
#include "kernel/scalar.h"

#ifdef HAVE_NEON_KERNEL

#include "kernel/neon/vector.h"

/* A character's row is its high nibble and its column its low one; see alphabet.c. */
typedef struct Tables
{
	uint8x16_t rows_by_column;
	uint8x16_t bit_by_row;
	uint8x16_t offsets_to_sextet;
} Tables;

STEP Tables
load_tables(const Alphabet *alphabet)
{
	return (Tables){vld1q_u8(alphabet->rows_by_column), vld1q_u8(bit_by_row),
					vld1q_u8(alphabet->offsets_to_sextet)};
}

/*
 * Clears the bytes of *valid whose characters are not in the alphabet.  Three
 * lookups in 16 bytes take half the time of one in all of ASCII.
 */
STEP uint8x16_t
translate(uint8x16_t characters, const Tables *tables, uint8x16_t *valid)
{
	uint8x16_t low_nibble = vdupq_n_u8(0x0F);
	uint8x16_t rows = vshrq_n_u8(characters, 4);
	uint8x16_t valid_rows =
		vqtbl1q_u8(tables->rows_by_column, vandq_u8(characters, low_nibble));
	uint8x16_t slots = vandq_u8(vaddq_u8(rows, valid_rows), low_nibble);

	*valid =
		vandq_u8(*valid, vtstq_u8(valid_rows, vqtbl1q_u8(tables->bit_by_row, rows)));
	return vaddq_u8(characters, vqtbl1q_u8(tables->offsets_to_sextet, slots));
}

STEP bool
all(uint8x16_t valid)
{
	return vgetq_lane_u64(vreinterpretq_u64_u8(vpminq_u8(valid, valid)), 0) ==
		   UINT64_MAX;
}

STEP void
store_bytes(uint8_t *dst, uint8x16x4_t sextets)
{
	uint8x16x3_t bytes;

	bytes.val[0] = vsliq_n_u8(vshrq_n_u8(sextets.val[1], 4), sextets.val[0], 2);
	bytes.val[1] = vsliq_n_u8(vshrq_n_u8(sextets.val[2], 2), sextets.val[1], 4);
	bytes.val[2] = vsliq_n_u8(sextets.val[3], sextets.val[2], 6);
	vst3q_u8(dst, bytes);
}

/*
 * Returns false if a character is bad, or "valid" came with a byte cleared.  Otherwise
 * writes at dst + out, unless dst is NULL.
 */
STEP bool
decode_block(const char *src, uint8_t *dst, size_t out, const Tables *tables,
			 uint8x16_t valid)
{
	uint8x16x4_t sextets = vld4q_u8((const uint8_t *) src);

	sextets.val[0] = translate(sextets.val[0], tables, &valid);
	sextets.val[1] = translate(sextets.val[1], tables, &valid);
	sextets.val[2] = translate(sextets.val[2], tables, &valid);
	sextets.val[3] = translate(sextets.val[3], tables, &valid);
	if (!all(valid))
		return false;
	if (dst != NULL)
		store_bytes(dst + out, sextets);
	return true;
}

#define REVERSE(i) (i) + 2, (i) + 1, (i)

/*
 * Join four groups, loaded in their plain order, into the first 12 bytes.
 *
 *   in     00dddddd 00cccccc 00bbbbbb 00aaaaaa
 *   pairs  ....cccc ccdddddd ....aaaa aabbbbbb
 *   words  ........ aaaaaabb bbbbcccc ccdddddd
 */
STEP uint8x16_t
join_quarter(uint8x16_t sextets)
{
	static const uint8_t packing[16] = {REVERSE(0), REVERSE(4), REVERSE(8),
										REVERSE(12)};
	uint16x8_t halves = vreinterpretq_u16_u8(sextets);
	uint32x4_t pairs =
		vreinterpretq_u32_u16(vsliq_n_u16(vshrq_n_u16(halves, 8), halves, 6));
	uint32x4_t words = vsliq_n_u32(vshrq_n_u32(pairs, 16), pairs, 12);

	return vqtbl1q_u8(vreinterpretq_u8_u32(words), vld1q_u8(packing));
}

/* Move the bytes towards the start, and fill up with zeros. */
STEP uint8x16_t
drop_first(uint8x16_t bytes, size_t count)
{
	static const uint8_t places[] = {0,	 1,	 2,	 3,	 4,	 5,	 6,	 7,	 8,	 9,
									 10, 11, 12, 13, 14, 15, 16, 17, 18, 19};

	return vqtbl1q_u8(bytes, vld1q_u8(places + count));
}

/* Write the first 8 to 12 bytes, as two halves that overlap. */
STEP void
store_quarter(uint8_t *dst, uint8x16_t bytes, size_t size)
{
	INVARIANT(size >= 8 && size <= 12);
	vst1_u8(dst, vget_low_u8(bytes));
	vst1_u8(dst + size - 8, vget_low_u8(drop_first(bytes, size - 8)));
}

/*
 * Blocks, then quarters.  The last quarter overlaps what is before it, and is
 * read first, since the output may come to lie there.
 */
size_t
neon_decode(const char *src, size_t length, uint8_t *dst, const Alphabet *alphabet)
{
	Tables tables = load_tables(alphabet);
	uint8x16_t valid = vdupq_n_u8(0xFF);
	size_t lacking = -length % 4; /* from the last group */
	size_t in = 0;
	size_t out = 0;
	uint8x16_t last;

	if (length < 16)
		return scalar_decode_from(0, src, length, dst, alphabet);
	last = vld1q_u8((const uint8_t *) src + length - 16);

	for (; length - in >= 64; in += 64, out += 48)
		if (!decode_block(src + in, dst, out, &tables, valid))
			return in;
	if (in == length)
		return in;

	for (; length - in > 16; in += 16, out += 12)
	{
		uint8x16_t sextets =
			translate(vld1q_u8((const uint8_t *) src + in), &tables, &valid);

		if (!all(valid))
			return in;
		if (dst != NULL)
			store_quarter(dst + out, join_quarter(sextets), 12);
	}

	last = drop_first(translate(last, &tables, &valid), lacking);
	if (!all(valid))
		return in;
	if (dst != NULL)
		store_quarter(dst + bytes_in(length + lacking - 16), join_quarter(last),
					  12 - lacking);
	return length;
}

/* A line is a block, and a quarter that has its last 16 characters. */
size_t
neon_decode_lines(const char *src, size_t count, uint8_t *dst, const Alphabet *alphabet,
				  Lines lines)
{
	Tables tables = load_tables(alphabet);
	size_t size = bytes_in(lines.length);
	size_t done = 0;

	for (size_t out = 0; done < count;
		 done++, src += lines.length + lines.break_length, out += size)
	{
		uint8x16_t valid = vdupq_n_u8(0xFF);
		uint8x16_t end = translate(vld1q_u8((const uint8_t *) src + lines.length - 16),
								   &tables, &valid);

		if (differs_from_line_break(src + lines.length, lines) ||
			!decode_block(src, dst, out, &tables, valid))
			break;
		if (dst != NULL)
			vst1q_u8(dst + out + size - 12, join_quarter(end));
	}
	return done;
}

/* One bit for each byte of a comparison's result. */
STEP uint32_t
mask_of(uint8x16_t matches)
{
	uint8x16_t bits =
		vandq_u8(matches, vreinterpretq_u8_u64(vdupq_n_u64(0x8040201008040201)));

	return vaddv_u8(vget_low_u8(bits)) | (uint32_t) vaddv_u8(vget_high_u8(bits)) << 8;
}

/* Store the bytes that "keep" selects, eight at a time. */
STEP void
compact(uint8_t *dst, uint8x16_t bytes, uint32_t keep)
{
	vst1_u8(dst,
			vtbl1_u8(vget_low_u8(bytes), vld1_u8(compacting_shuffles[keep & 0xFF])));
	vst1_u8(dst + __builtin_popcount(keep & 0xFF),
			vtbl1_u8(vget_high_u8(bytes), vld1_u8(compacting_shuffles[keep >> 8])));
}

Progress
neon_gather(const char *src, size_t length, uint8_t *sextets, const Alphabet *alphabet,
			bool skip_whitespace)
{
	Tables tables = load_tables(alphabet);
	uint8x16_t whitespace = vld1q_u8(whitespace_by_column);
	Progress done = {0, 0};

	for (; length - done.read >= 16; done.read += 16)
	{
		uint8x16_t characters = vld1q_u8((const uint8_t *) src + done.read);
		uint8x16_t columns = vandq_u8(characters, vdupq_n_u8(0x0F));
		uint8x16_t valid = vdupq_n_u8(0xFF);
		uint8x16_t block = translate(characters, &tables, &valid);
		uint32_t keep = mask_of(valid);
		uint32_t skip =
			skip_whitespace
				? mask_of(vceqq_u8(vqtbl1q_u8(whitespace, columns), characters))
				: 0;

		if ((keep | skip) != 0xFFFF)
			break;
		compact(sextets + done.written, block, keep);
		done.written += (size_t) __builtin_popcount(keep);
	}
	return scalar_gather_from(done, src, length, sextets, alphabet, skip_whitespace);
}

void
neon_pack(const uint8_t *sextets, size_t count, uint8_t *dst)
{
	for (; count >= 64; count -= 64, sextets += 64, dst += 48)
		store_bytes(dst, vld4q_u8(sextets));
	scalar_pack(sextets, count, dst);
}

#endif
