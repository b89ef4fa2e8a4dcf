/*
 * The interface to a kernel: the code that is written once per instruction set.
 *
 * A kernel encodes in any style.  Decoding, it stops at what it cannot handle
 * and says how far it got; padding and errors are the codec's business.
 *
 * Every function also works in place:
 *
 * - Decoding and unescaping, if dst <= src.
 *   Input that was not reported as read is intact.
 * - Encoding, if the input ends at least IN_PLACE_MARGIN bytes after the end
 *   of the output.
 */
#ifndef FASTB64_KERNEL_H
#define FASTB64_KERNEL_H

#include "kernel/alphabet.h"

/* How far past their data the functions that say so may read or write. */
#define KERNEL_OVERRUN 64

#define IN_PLACE_MARGIN 256

/* The lines that encode_lines() takes, if they are of whole groups. */
#define MIN_KERNEL_LINE 32
#define MAX_KERNEL_LINE 128

/* The lengths of line that decode_lines() takes.  PEM has 64, and MIME has 76. */
#define MIN_COMMON_LINE 64
#define MAX_COMMON_LINE 80

/* How text is written. */
typedef struct Style
{
	const Alphabet *alphabet; /* NULL in a format that only decodes */
	size_t line_length;		  /* 0 for one line */
	bool padded;
	bool crlf;

	/* A last line that is full and unpadded gets a break too, as from encode(). */
	bool ends_full_lines;
} Style;

typedef struct Lines
{
	size_t length;		 /* characters in each; a multiple of 4 */
	size_t break_length; /* 1 for LF, 2 for CRLF */
} Lines;

/* Returns the length.  encode() writes one line; encode_lines() adds the breaks. */
typedef size_t KernelEncode(const Style *style, const uint8_t *src, size_t size,
							char *dst);

/*
 * Decode characters of the alphabet and return how many: all of them, or a
 * multiple of 4 that is less than 64 short of the first bad one.  dst has
 * room for bytes_in(length), or is NULL to only check.  length % 4 != 1.
 */
typedef size_t KernelDecode(const char *src, size_t length, uint8_t *dst,
							const Alphabet *alphabet);

/*
 * Decode up to "count" lines of MIN_COMMON_LINE to MAX_COMMON_LINE characters, each with
 * its break, and return how many.  At least one more character follows them, and dst
 * has room for 4 more bytes.
 */
typedef size_t KernelDecodeLines(const char *src, size_t count, uint8_t *dst,
								 const Alphabet *alphabet, Lines lines);

/*
 * Collect sextets up to the first character that is neither in the alphabet nor
 * whitespace to be skipped.  May write KERNEL_OVERRUN bytes past them.
 */
typedef Progress KernelGather(const char *src, size_t length, uint8_t *sextets,
							  const Alphabet *alphabet, bool skip_whitespace);

/* Write the bytes_in(count) bytes that the sextets hold.  count % 4 != 1. */
typedef void KernelPack(const uint8_t *sextets, size_t count, uint8_t *dst);

/*
 * Copy some of a JSON string, undoing the escapes that its writers put in
 * base64: \/ \n \r \u002B.  May stop before any other, and stops short of
 * the end.  dst has room for length.
 */
typedef Progress KernelUnescape(const char *src, size_t length, char *dst);

typedef struct Kernel
{
	const char *name;
	bool (*is_supported)(void);
	KernelEncode *encode;
	KernelEncode *encode_lines; /* for more bytes than one line holds */
	KernelDecode *decode;
	KernelDecodeLines *decode_lines; /* NULL if decode() on each does as well */
	KernelGather *gather;
	KernelPack *pack;
	KernelUnescape *unescape; /* NULL if memchr() and memmove() do as well */
} Kernel;

/* Each instruction set has a folder for its functions, and a table in kernel.c. */
extern KernelEncode avx2_encode, avx512_encode, neon_encode;
extern KernelEncode avx2_encode_lines, avx512_encode_lines, neon_encode_lines;
extern KernelDecode avx2_decode, avx512_decode, neon_decode;
extern KernelDecodeLines avx2_decode_lines, avx512_decode_lines, neon_decode_lines;
extern KernelGather avx2_gather, avx512_gather, neon_gather;
extern KernelPack avx2_pack, avx512_pack, neon_pack;
extern KernelUnescape avx2_unescape, avx512_unescape, neon_unescape;

#if defined(__x86_64__)
#define HAVE_AVX2_KERNEL
#endif

#if defined(__x86_64__) || defined(EMULATE_AVX512)
#define HAVE_AVX512_KERNEL
#endif

#if defined(__aarch64__) && defined(__ARM_NEON) && !defined(__AARCH64EB__)
#define HAVE_NEON_KERNEL
#endif

extern const Kernel kernel_scalar;

/* The kernels that this CPU can run, best first, then NULL. */
extern const Kernel *usable_kernels[];

/* The one that the codec calls. */
extern const Kernel *active_kernel;

/* Build the tables, detect the CPU and make the best kernel active. */
extern void kernels_init(void);

/* The usable kernel of that name, or NULL. */
extern const Kernel *kernel_by_name(const char *name);

/* Neither overflows for anything that PostgreSQL can hold. */
static inline size_t
characters_for(size_t bytes)
{
	return bytes + (bytes + 2) / 3;
}

static inline size_t
bytes_in(size_t characters)
{
	return characters * 3 / 4;
}

static inline size_t
unwrapped_length(const Style *style, size_t size)
{
	return style->padded ? (size + 2) / 3 * 4 : characters_for(size);
}

static inline Lines
lines_of(const Style *style)
{
	return (Lines){style->line_length, style->crlf ? 2 : 1};
}

static inline const char *
line_break_of(Lines lines)
{
	return lines.break_length == 2 ? "\r\n" : "\n";
}

/* Returns the place after the break. */
static inline char *
write_line_break(char *dst, Lines lines)
{
	dst[0] = '\r';
	dst[lines.break_length - 1] = '\n';
	return dst + lines.break_length;
}

/* A quicker write_line_break().  It always stores two bytes, so LF overruns by one. */
static inline void
store_line_break(char *dst, Lines lines)
{
	memcpy(dst, line_break_of(lines), 2);
}

/* Whether that many bytes make a line that has a break after it. */
static inline bool
fills_line(const Style *style, size_t size, Lines lines)
{
	return size + style->ends_full_lines > bytes_in(lines.length);
}

/* Zero if src has the line break.  Reads two bytes, so something must follow an LF. */
static inline unsigned int
differs_from_line_break(const char *src, Lines lines)
{
	uint16_t found, wanted, mask;

	memcpy(&found, src, 2);
	memcpy(&wanted, line_break_of(lines), 2);
	memcpy(&mask, lines.break_length == 2 ? "\xFF\xFF" : "\xFF", 2);
	return (found & mask) ^ wanted;
}

#endif
