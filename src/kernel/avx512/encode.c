/*
 * Encoding with AVX-512.
 */
#include "kernel/kernel.h"

#ifdef HAVE_AVX512_KERNEL

#include "kernel/avx512/vector.h"

/* From this size on, the encoder gains by aligning its stores. */
#define ALIGNED_INPUT 512

#define SPREAD(group) 3 * (group) + 1, 3 * (group), 3 * (group) + 2, 3 * (group) + 1
static const uint8_t spreading[64] = {SIXTEEN(SPREAD)};

/*
 * With its middle byte doubled, a group has each sextet in one piece, at bits
 * 10, 4, 22 and 16; the next group's are 32 further on.  The lookup ignores
 * the two bits above each.
 *
 *   spread   bbbbcccc ccdddddd aaaaaabb bbbbcccc
 *   sextets  ..dddddd ..cccccc ..bbbbbb ..aaaaaa
 */
#define SEXTET_SHIFTS 0x3036242A1016040A

STEP __m512i
split_sextets(__m512i bytes)
{
	return _mm512_multishift_epi64_epi8(
		_mm512_set1_epi64(SEXTET_SHIFTS),
		_mm512_permutexvar_epi8(load(spreading), bytes));
}

STEP __m512i
encode_block(__m512i bytes, __m512i characters)
{
	return _mm512_permutexvar_epi8(split_sextets(bytes), characters);
}

/* A block of whole groups, touching no other bytes. */
STEP void
encode_groups(const uint8_t *src, size_t length, char *dst, __m512i characters)
{
	__m512i bytes = _mm512_maskz_loadu_epi8(first(bytes_in(length)), src);

	_mm512_mask_storeu_epi8(dst, first(length), encode_block(bytes, characters));
}

/* A quarter of a block, which spares a full-width permutation. */
STEP __m128i
encode_quarter(__m128i bytes, __m512i characters)
{
	__m128i sextets =
		_mm_multishift_epi64_epi8(_mm_set1_epi64x(SEXTET_SHIFTS),
								  _mm_shuffle_epi8(bytes, load_quarter(spreading)));

	return _mm512_castsi512_si128(
		_mm512_permutexvar_epi8(_mm512_castsi128_si512(sextets), characters));
}

/* The last 0 to 48 bytes, and their padding.  Returns the length. */
STEP size_t
encode_end(const Style *style, const uint8_t *src, size_t size, char *dst,
		   __m512i characters)
{
	__m512i sextets = split_sextets(_mm512_maskz_loadu_epi8(first(size), src));
	size_t length = unwrapped_length(style, size);

	_mm512_mask_storeu_epi8(dst, first(length),
							_mm512_mask_permutexvar_epi8(_mm512_set1_epi8('='),
														 first(characters_for(size)),
														 sextets, characters));
	return length;
}

/* As encode_end(), for the last 0 to 96 bytes, with no branch on how many. */
STEP size_t
encode_long_end(const Style *style, const uint8_t *src, size_t size, char *dst,
				__m512i characters)
{
	size_t groups = (size - (size > 0)) / 48 * 16;

	encode_groups(src, 4 * groups, dst, characters);
	return 4 * groups + encode_end(style, src + 3 * groups, size - 3 * groups,
								   dst + 4 * groups, characters);
}

TARGET_AVX512 size_t
avx512_encode(const Style *style, const uint8_t *src, size_t size, char *dst)
{
	__m512i characters = load(style->alphabet->characters);
	size_t out = 0;

	if (size <= 48)
		return encode_end(style, src, size, dst, characters);

	/* A store that straddles two cache lines costs as much as two. */
	if (size >= ALIGNED_INPUT)
	{
		out = 64 - (uintptr_t) dst % 64 / 4 * 4;
		encode_groups(src, out, dst, characters);
		size -= bytes_in(out);
		src += bytes_in(out);
	}
	if (size >= LONG_INPUT)
		for (; size >= 112; size -= 96, src += 96, out += 128)
		{
			_mm512_storeu_si512(dst + out, encode_block(load(src), characters));
			_mm512_storeu_si512(dst + out + 64,
								encode_block(load(src + 48), characters));
		}
	for (; size > 96; size -= 96, src += 96, out += 128)
	{
		_mm512_storeu_si512(dst + out, encode_block(load(src), characters));
		encode_groups(src + 48, 64, dst + out + 64, characters);
	}
	return out + encode_long_end(style, src, size, dst + out, characters);
}

/*
 * Reads and writes less than a block past the line.  That allows plain loads, which
 * the CPU prefetches for, as it does not for masked ones.
 */
STEP void
encode_line(const uint8_t *src, size_t length, char *dst, __m512i characters)
{
	_mm512_storeu_si512(dst, encode_block(load(src), characters));
	if (length > 80)
		_mm512_storeu_si512(dst + 64, encode_block(load(src + 48), characters));
	else if (length > 64)
		_mm_storeu_si128((__m128i *) (dst + 64),
						 encode_quarter(load_quarter(src + 48), characters));
}

STEP void
encode_line_exactly(const uint8_t *src, size_t length, char *dst, __m512i characters)
{
	encode_groups(src, min_size(length, 64), dst, characters);
	if (length > 80)
		encode_groups(src + 48, length - 64, dst + 64, characters);
	else if (length > 64)
		_mm_mask_storeu_epi8(
			dst + 64, (uint16_t) first(length - 64),
			encode_quarter(
				_mm_maskz_loadu_epi8((uint16_t) first(bytes_in(length - 64)), src + 48),
				characters));
}

STEP size_t
encode_lines_of(const Style *style, const uint8_t *src, size_t size, char *dst,
				Lines lines)
{
	__m512i characters = load(style->alphabet->characters);
	size_t line_size = bytes_in(lines.length);
	size_t least = line_size + !style->ends_full_lines;
	char *line = dst;

	if (size >= LONG_INPUT)
		for (; size >= line_size + 64; size -= line_size, src += line_size)
		{
			encode_line(src, lines.length, line, characters);
			store_line_break(line + lines.length, lines);
			line += lines.length + lines.break_length;
		}
	for (; size >= least; size -= line_size, src += line_size)
	{
		encode_line_exactly(src, lines.length, line, characters);
		line = write_line_break(line + lines.length, lines);
	}
	return (size_t) (line - dst) +
		   (lines.length <= 64 ? encode_end(style, src, size, line, characters)
							   : encode_long_end(style, src, size, line, characters));
}

/* With the length a constant, the compiler drops the tests in each line. */
TARGET_AVX512 size_t
avx512_encode_lines(const Style *style, const uint8_t *src, size_t size, char *dst)
{
	Lines lines = lines_of(style);

	if (lines.length == 76)
		return encode_lines_of(style, src, size, dst, (Lines){76, lines.break_length});
	if (lines.length == 64)
		return encode_lines_of(style, src, size, dst, (Lines){64, lines.break_length});
	return encode_lines_of(style, src, size, dst, lines);
}

#endif
