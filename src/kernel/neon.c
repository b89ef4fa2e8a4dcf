/*
 * The NEON kernel: 48 bytes to 64 characters at a time.  Its loads and stores
 * deal a stream out over three or four vectors, so each place in the group
 * gets a vector of its own and plain shifts do the rest.
 *
 *   bytes    aaaaaabb  bbbbcccc  ccdddddd
 *   sextets  00aaaaaa  00bbbbbb  00cccccc  00dddddd
 */
#include "kernel/cpu.h"
#include "kernel/scalar.h"

#ifdef HAVE_NEON_KERNEL

#include <arm_neon.h>

static inline uint8x16x4_t
load_table(const void *table)
{
	const uint8_t *bytes = table;

	return (uint8x16x4_t){{vld1q_u8(bytes), vld1q_u8(bytes + 16), vld1q_u8(bytes + 32),
						   vld1q_u8(bytes + 48)}};
}

/* Encoding */

static inline void
encode_block(const uint8_t *src, char *dst, uint8x16x4_t characters)
{
	uint8x16x3_t bytes = vld3q_u8(src);
	uint8x16_t six_bits = vdupq_n_u8(63);
	uint8x16_t a = vshrq_n_u8(bytes.val[0], 2);
	uint8x16_t b = vsliq_n_u8(vshrq_n_u8(bytes.val[1], 4), bytes.val[0], 4);
	uint8x16_t c = vsliq_n_u8(vshrq_n_u8(bytes.val[2], 6), bytes.val[1], 2);
	uint8x16x4_t text;

	text.val[0] = vqtbl4q_u8(characters, a);
	text.val[1] = vqtbl4q_u8(characters, vandq_u8(b, six_bits));
	text.val[2] = vqtbl4q_u8(characters, vandq_u8(c, six_bits));
	text.val[3] = vqtbl4q_u8(characters, vandq_u8(bytes.val[2], six_bits));
	vst4q_u8((uint8_t *) dst, text);
}

#define SPREAD(i) (i) + 1, (i), (i) + 2, (i) + 1

/*
 * Four groups are too few to deal out.  With its middle byte doubled, each
 * 16-bit half of a group holds two whole sextets, and is shifted by its own amount.
 *
 *   spread  bbbbcccc ccdddddd aaaaaabb bbbbcccc
 *   a, c    ........ ..cccccc ........ ..aaaaaa   right by 6 and by 10
 *   b, d    ..dddddd ........ ..bbbbbb ........   left by 8 and by 4
 *
 * Reads 16 bytes, and encodes the last 12 of them.
 */
static inline void
encode_quarter(const uint8_t *src, char *dst, uint8x16x4_t characters)
{
	static const uint8_t spreading[16] = {SPREAD(4), SPREAD(7), SPREAD(10), SPREAD(13)};
	static const int16_t right[8] = {-10, -6, -10, -6, -10, -6, -10, -6};
	static const int16_t left[8] = {4, 8, 4, 8, 4, 8, 4, 8};
	uint16x8_t spread =
		vreinterpretq_u16_u8(vqtbl1q_u8(vld1q_u8(src), vld1q_u8(spreading)));
	uint16x8_t sextets =
		vbslq_u16(vdupq_n_u16(0x00FF), vshlq_u16(spread, vld1q_s16(right)),
				  vshlq_u16(spread, vld1q_s16(left)));

	vst1q_u8((uint8_t *) dst,
			 vqtbl4q_u8(characters,
						vandq_u8(vreinterpretq_u8_u16(sextets), vdupq_n_u8(63))));
}

/* Whole groups, 48 bytes or more.  The last quarter overlaps what is before it. */
static inline void
encode_groups(const uint8_t *src, size_t size, char *dst, uint8x16x4_t characters)
{
	char *end = dst + size / 3 * 4;

	for (; size >= 48; size -= 48, src += 48, dst += 64)
		encode_block(src, dst, characters);
	for (; size > 12; size -= 12, src += 12, dst += 16)
		encode_quarter(src - 4, dst, characters);
	if (size > 0)
		encode_quarter(src + size - 16, end - 16, characters);
}

static size_t
encode(const Style *style, const uint8_t *src, size_t size, char *dst)
{
	size_t groups = size >= 48 ? size / 3 : 0;

	if (groups > 0)
		encode_groups(src, 3 * groups, dst, load_table(style->alphabet->characters));
	return 4 * groups +
		   scalar_encode(style, src + 3 * groups, size - 3 * groups, dst + 4 * groups);
}

static size_t
encode_lines(const Style *style, const uint8_t *src, size_t size, char *dst)
{
	uint8x16x4_t characters = load_table(style->alphabet->characters);
	Lines lines = lines_of(style);
	size_t line_size = bytes_in(lines.length);
	char *line = dst;

	for (; fills_line(style, size, lines); size -= line_size, src += line_size)
	{
		/* With the length a constant, the compiler unrolls the line. */
		if (lines.length == 76)
			encode_groups(src, 57, line, characters);
		else if (line_size >= 48)
			encode_groups(src, line_size, line, characters);
		else
			scalar_encode(style, src, line_size, line);
		line = write_line_break(line + lines.length, lines);
	}
	return (size_t) (line - dst) + encode(style, src, size, line);
}

/* Decoding */

/* The sextets of ASCII. */
typedef struct Table
{
	uint8x16x4_t low;
	uint8x16x4_t high;
} Table;

static inline Table
load_sextets(const Alphabet *alphabet)
{
	return (Table){load_table(alphabet->sextets), load_table(alphabet->sextets + 64)};
}

/* A lookup out of range keeps what was there, so past ASCII is NOT_A_SEXTET. */
static inline uint8x16_t
translate(uint8x16_t characters, const Table *table)
{
	uint8x16_t sextets = vqtbx4q_u8(vdupq_n_u8(NOT_A_SEXTET), table->low, characters);

	return vqtbx4q_u8(sextets, table->high, vsubq_u8(characters, vdupq_n_u8(64)));
}

static inline void
store_bytes(uint8_t *dst, uint8x16x4_t sextets)
{
	uint8x16x3_t bytes;

	bytes.val[0] = vsliq_n_u8(vshrq_n_u8(sextets.val[1], 4), sextets.val[0], 2);
	bytes.val[1] = vsliq_n_u8(vshrq_n_u8(sextets.val[2], 2), sextets.val[1], 4);
	bytes.val[2] = vsliq_n_u8(sextets.val[3], sextets.val[2], 6);
	vst3q_u8(dst, bytes);
}

/* Writes at dst + out, unless dst is NULL or a character is bad. */
static inline bool
decode_block(uint8x16x4_t text, uint8_t *dst, size_t out, const Table *table)
{
	uint8x16x4_t sextets = {
		{translate(text.val[0], table), translate(text.val[1], table),
		 translate(text.val[2], table), translate(text.val[3], table)}};
	uint8x16_t all = vorrq_u8(vorrq_u8(sextets.val[0], sextets.val[1]),
							  vorrq_u8(sextets.val[2], sextets.val[3]));

	if (vmaxvq_u8(all) == NOT_A_SEXTET)
		return false;
	if (dst != NULL)
		store_bytes(dst + out, sextets);
	return true;
}

static size_t
decode(const char *src, size_t length, uint8_t *dst, const Alphabet *alphabet)
{
	Table table = load_sextets(alphabet);
	size_t in = 0;

	for (size_t out = 0; length - in >= 64; in += 64, out += 48)
		if (!decode_block(vld4q_u8((const uint8_t *) src + in), dst, out, &table))
			return in;
	return scalar_decode_from(in, src, length, dst, alphabet);
}

/* A line is a block, and up to four groups that are too few to deal out. */
static size_t
decode_lines(const char *src, size_t count, uint8_t *dst, const Alphabet *alphabet,
			 Lines lines)
{
	Table table = load_sextets(alphabet);
	size_t size = bytes_in(lines.length);
	size_t done = 0;

	for (; done < count; done++, src += lines.length + lines.break_length)
	{
		uint8x16_t end =
			translate(vld1q_u8((const uint8_t *) src + lines.length - 16), &table);
		uint8_t end_sextets[16];

		if (differs_from_line_break(src + lines.length, lines) ||
			vmaxvq_u8(end) == NOT_A_SEXTET ||
			!decode_block(vld4q_u8((const uint8_t *) src), dst, done * size, &table))
			break;
		vst1q_u8(end_sextets, end);
		if (dst != NULL)
			scalar_pack(end_sextets + MAX_COMMON_LINE - lines.length, lines.length - 64,
						dst + done * size + 48);
	}
	return done;
}

/* One bit for each byte of a comparison's result. */
static inline uint32_t
mask_of(uint8x16_t matches)
{
	uint8x16_t bits =
		vandq_u8(matches, vreinterpretq_u8_u64(vdupq_n_u64(0x8040201008040201)));

	return vaddv_u8(vget_low_u8(bits)) | (uint32_t) vaddv_u8(vget_high_u8(bits)) << 8;
}

/* Store the bytes that "keep" selects, eight at a time. */
static inline void
compact(uint8_t *dst, uint8x16_t bytes, uint32_t keep)
{
	vst1_u8(dst,
			vtbl1_u8(vget_low_u8(bytes), vld1_u8(compacting_shuffles[keep & 0xFF])));
	vst1_u8(dst + __builtin_popcount(keep & 0xFF),
			vtbl1_u8(vget_high_u8(bytes), vld1_u8(compacting_shuffles[keep >> 8])));
}

static Progress
gather(const char *src, size_t length, uint8_t *sextets, const Alphabet *alphabet,
	   bool skip_whitespace)
{
	Table table = load_sextets(alphabet);
	uint8x16_t whitespace = vld1q_u8(whitespace_by_column);
	Progress done = {0, 0};

	for (; length - done.read >= 16; done.read += 16)
	{
		uint8x16_t characters = vld1q_u8((const uint8_t *) src + done.read);
		uint8x16_t columns = vandq_u8(characters, vdupq_n_u8(0x0F));
		uint8x16_t block = translate(characters, &table);
		uint32_t keep = mask_of(vcltq_u8(block, vdupq_n_u8(64)));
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

static void
pack(const uint8_t *sextets, size_t count, uint8_t *dst)
{
	for (; count >= 64; count -= 64, sextets += 64, dst += 48)
		store_bytes(dst, vld4q_u8(sextets));
	scalar_pack(sextets, count, dst);
}

/* NEON is part of every AArch64 CPU. */
const Kernel kernel_neon = {
	.name = "neon",
	.is_supported = cpu_has_baseline,
	.encode = encode,
	.encode_lines = encode_lines,
	.decode = decode,
	.decode_lines = decode_lines,
	.gather = gather,
	.pack = pack,
};

#endif
