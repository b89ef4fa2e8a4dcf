/*
 * Decoding with AVX-512.
 */
#include "kernel/kernel.h"

#ifdef HAVE_AVX512_KERNEL

#include "kernel/avx512/vector.h"

/* The sextet of each of the 128 ASCII characters. */
typedef struct Table
{
	__m512i low;
	__m512i high;
} Table;

typedef struct Block
{
	__m512i sextets;
	__m512i faults; /* top bit set where the character is not in the alphabet */
} Block;

STEP Table
load_table(const Alphabet *alphabet)
{
	return (Table){load(alphabet->sextets), load(alphabet->sextets + 64)};
}

/* The lookup ignores a character's top bit, so that is a fault of its own. */
STEP Block
translate(__m512i characters, const Table *table)
{
	__m512i sextets;

#ifndef EMULATE_AVX512
	/* This emits nothing, but keeps gcc from loading the characters for each use. */
	__asm__("" : "+v"(characters));
#endif
	sextets = _mm512_permutex2var_epi8(table->low, characters, table->high);
	return (Block){sextets, _mm512_or_si512(sextets, characters)};
}

/*
 * Join each group's sextets into 24 bits.
 *
 *   in     00dddddd 00cccccc 00bbbbbb 00aaaaaa
 *   pairs  0000cccc ccdddddd 0000aaaa aabbbbbb
 *   words  00000000 aaaaaabb bbbbcccc ccdddddd
 */
STEP __m512i
join_sextets(__m512i sextets)
{
	__m512i pairs = _mm512_maddubs_epi16(sextets, _mm512_set1_epi16(0x0140));

	return _mm512_madd_epi16(pairs, _mm512_set1_epi32(0x00011000));
}

/* Where each byte of the output lies among the words of two blocks. */
#define REVERSE(group) 4 * (group) + 2, 4 * (group) + 1, 4 * (group)
#define REVERSE_IN_SECOND(group) REVERSE((group) + 16)
static const uint8_t packing[96] = {SIXTEEN(REVERSE), SIXTEEN(REVERSE_IN_SECOND)};

/* Store the bytes of up to 64 sextets. */
STEP void
store_bytes(uint8_t *dst, __m512i sextets, size_t count)
{
	_mm512_mask_storeu_epi8(
		dst, first(bytes_in(count)),
		_mm512_permutexvar_epi8(load(packing), join_sextets(sextets)));
}

/* Store 64 bytes, picked from the words of two blocks. */
STEP void
store_picked(uint8_t *dst, __m512i picks, __m512i words, __m512i next_words)
{
	_mm512_storeu_si512(dst, _mm512_permutex2var_epi8(words, picks, next_words));
}

typedef struct FourBlocks
{
	__m512i a, b, c, d; /* joined into words */
	__m512i faults;
} FourBlocks;

STEP FourBlocks
translate_four(const char *src, size_t stride, const Table *table)
{
	Block a = translate(load(src), table);
	Block b = translate(load(src + stride), table);
	Block c = translate(load(src + 2 * stride), table);
	Block d = translate(load(src + 3 * stride), table);

	return (FourBlocks){join_sextets(a.sextets), join_sextets(b.sextets),
						join_sextets(c.sextets), join_sextets(d.sextets),
						_mm512_or_si512(_mm512_or_si512(a.faults, b.faults),
										_mm512_or_si512(c.faults, d.faults))};
}

STEP size_t
decode_blocks(const char *src, size_t length, uint8_t *dst, const Table *table)
{
	size_t in = 0;
	size_t out = 0;
	Block block;

	for (; length - in > 64; in += 64, out += 48)
	{
		block = translate(load(src + in), table);
		if (_mm512_movepi8_mask(block.faults) != 0)
			return in;
		if (dst != NULL)
			store_bytes(dst + out, block.sextets, 64);
	}
	if (in == length)
		return in;

	block = translate(
		_mm512_mask_loadu_epi8(_mm512_set1_epi8('A'), first(length - in), src + in),
		table);
	if (_mm512_movepi8_mask(block.faults) != 0)
		return in;
	if (dst != NULL)
		store_bytes(dst + out, block.sextets, length - in);
	return length;
}

/* Four blocks fill three vectors, each stored to a cache line of its own. */
TARGET_AVX512 static __attribute__((noinline)) size_t
decode_long(const char *src, size_t length, uint8_t *dst, const Alphabet *alphabet)
{
	/*
	 * Decode groups until dst is aligned.  Each adds 3 bytes, and 3 * 21 is -1 modulo
	 * 64, so it takes dst * 21 % 64 of them.
	 */
	size_t lead = 4 * ((uintptr_t) dst * 21 % 64);
	Table table = load_table(alphabet);
	size_t in = decode_blocks(src, lead, dst, &table);
	size_t out = bytes_in(in);

	if (in < lead)
		return in;
	for (; length - in >= 256; in += 256, out += 192)
	{
		FourBlocks four = translate_four(src + in, 64, &table);

		if (_mm512_movepi8_mask(four.faults) != 0)
			break;
		if (dst != NULL)
		{
			store_picked(dst + out, load(packing), four.a, four.b);
			store_picked(dst + out + 64, load(packing + 16), four.b, four.c);
			store_picked(dst + out + 128, load(packing + 32), four.c, four.d);
		}
	}
	return in +
		   decode_blocks(src + in, length - in, dst != NULL ? dst + out : NULL, &table);
}

TARGET_AVX512 size_t
avx512_decode(const char *src, size_t length, uint8_t *dst, const Alphabet *alphabet)
{
	Table table = load_table(alphabet);

	return length >= LONG_INPUT ? decode_long(src, length, dst, alphabet)
								: decode_blocks(src, length, dst, &table);
}

/* The last 16 characters of each of four lines. */
STEP __m512i
load_line_ends(const char *end, size_t stride)
{
	__m512i ends = _mm512_castsi128_si512(load_quarter(end - 16));

	ends = _mm512_inserti32x4(ends, load_quarter(end + stride - 16), 1);
	ends = _mm512_inserti32x4(ends, load_quarter(end + 2 * stride - 16), 2);
	return _mm512_inserti32x4(ends, load_quarter(end + 3 * stride - 16), 3);
}

/* Picks a line's first 48 bytes from its block, and the rest from its end. */
STEP __m512i
picks_for_line(int line, Lines lines)
{
	size_t skipped = 16 * (size_t) line + MAX_COMMON_LINE - lines.length;

	return _mm512_mask_add_epi8(load(packing), ~first(48), load(packing),
								_mm512_set1_epi8((char) skipped));
}

STEP size_t
decode_each_line(const char *src, size_t count, uint8_t *dst, const Table *table,
				 Lines lines)
{
	__m512i picks = picks_for_line(0, lines);
	size_t size = bytes_in(lines.length);
	size_t stride = lines.length + lines.break_length;
	size_t done = 0;

	for (; done < count; done++, src += stride)
	{
		Block block = translate(load(src), table);
		Block end = translate(
			_mm512_broadcast_i32x4(load_quarter(src + lines.length - 16)), table);

		if (_mm512_movepi8_mask(_mm512_or_si512(block.faults, end.faults)) != 0 ||
			differs_from_line_break(src + lines.length, lines))
			break;
		if (dst != NULL)
		{
			_mm512_mask_storeu_epi8(
				dst, first(size),
				_mm512_permutex2var_epi8(join_sextets(block.sextets), picks,
										 join_sextets(end.sextets)));
			dst += size;
		}
	}
	return done;
}

/* Four lines at a time: a block of each, and a fifth for their ends. */
TARGET_AVX512 static __attribute__((noinline)) size_t
decode_many_lines(const char *src, size_t count, uint8_t *dst, const Alphabet *alphabet,
				  Lines lines)
{
	const __m512i picks[4] = {picks_for_line(0, lines), picks_for_line(1, lines),
							  picks_for_line(2, lines), picks_for_line(3, lines)};
	Table table = load_table(alphabet);
	size_t size = bytes_in(lines.length);
	size_t stride = lines.length + lines.break_length;
	size_t done = 0;

	for (; count - done > 4; done += 4, src += 4 * stride)
	{
		const char *end = src + lines.length;
		FourBlocks four = translate_four(src, stride, &table);
		Block ends = translate(load_line_ends(end, stride), &table);
		__m512i end_words = join_sextets(ends.sextets);

		if (_mm512_movepi8_mask(_mm512_or_si512(four.faults, ends.faults)) != 0 ||
			(differs_from_line_break(end, lines) |
			 differs_from_line_break(end + stride, lines) |
			 differs_from_line_break(end + 2 * stride, lines) |
			 differs_from_line_break(end + 3 * stride, lines)) != 0)
			break;
		if (dst != NULL)
		{
			store_picked(dst, picks[0], four.a, end_words);
			store_picked(dst + size, picks[1], four.b, end_words);
			store_picked(dst + 2 * size, picks[2], four.c, end_words);
			store_picked(dst + 3 * size, picks[3], four.d, end_words);
			dst += 4 * size;
		}
	}
	return done + decode_each_line(src, count - done, dst, &table, lines);
}

TARGET_AVX512 size_t
avx512_decode_lines(const char *src, size_t count, uint8_t *dst,
					const Alphabet *alphabet, Lines lines)
{
	Table table = load_table(alphabet);

	return count > 8 ? decode_many_lines(src, count, dst, alphabet, lines)
					 : decode_each_line(src, count, dst, &table, lines);
}

/* Returns false on meeting a character that can be neither kept nor skipped. */
STEP bool
gather_block(__m512i characters, const Table *table, bool skip_whitespace,
			 uint8_t *sextets, Progress *done)
{
	__m512i whitespace = _mm512_broadcast_i32x4(load_quarter(whitespace_by_column));
	Block block = translate(characters, table);
	uint64_t stops = _mm512_movepi8_mask(block.faults);
	uint64_t keep = ~stops;

	if (skip_whitespace)
	{
		stops &= ~_mm512_cmpeq_epi8_mask(_mm512_shuffle_epi8(whitespace, characters),
										 characters);
		block.sextets = _mm512_mask_compress_epi8(block.sextets, keep, block.sextets);
	}
	_mm512_storeu_si512(sextets + done->written, block.sextets);

	if (stops != 0)
	{
		done->read += (size_t) __builtin_ctzll(stops);
		done->written += (size_t) __builtin_popcountll(keep & (stops ^ (stops - 1)));
		return false;
	}
	done->read += 64;
	done->written += (size_t) __builtin_popcountll(keep);
	return true;
}

TARGET_AVX512 Progress
avx512_gather(const char *src, size_t length, uint8_t *sextets,
			  const Alphabet *alphabet, bool skip_whitespace)
{
	Table table = load_table(alphabet);
	Progress done = {0, 0};

	while (length - done.read >= 64)
		if (!gather_block(load(src + done.read), &table, skip_whitespace, sextets,
						  &done))
			return done;

	/* The last block is filled up with zeros, at which gather_block() stops. */
	if (done.read < length)
		gather_block(
			_mm512_maskz_loadu_epi8(first(length - done.read), src + done.read), &table,
			skip_whitespace, sextets, &done);
	return done;
}

/* A long text is packed 3 kB at a time, and the CPU does not prefetch the next 3 kB. */
TARGET_AVX512 void
avx512_pack(const uint8_t *sextets, size_t count, uint8_t *dst)
{
	for (; count >= 64; count -= 64, sextets += 64, dst += 48)
	{
		prefetch(dst, 3072);
		store_bytes(dst, load(sextets), 64);
	}
	store_bytes(dst, _mm512_maskz_loadu_epi8(first(count), sextets), count);
}

#endif
