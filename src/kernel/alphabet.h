/*
 * The base64 alphabets, with every table that a kernel needs to use one.
 *
 * A "group" is three bytes or the four characters that stand for them, and a
 * "sextet" is the 6-bit value of one character.
 */
#ifndef FASTB64_KERNEL_ALPHABET_H
#define FASTB64_KERNEL_ALPHABET_H

#include "base/span.h"

/* Vector code relies on the top bit, which no sextet has. */
#define NOT_A_SEXTET 0xFF

typedef struct Alphabet
{
	_Alignas(64) char characters[64]; /* by sextet */
	uint8_t sextets[256];			  /* by character, or NOT_A_SEXTET */

	/* Two characters for each 12 bits. */
	char pairs[4096][2];

	/*
	 * By place in the group, then by character: the bits that it gives to the group's
	 * three bytes, in memory order.  The fourth byte is set for a bad character.
	 */
	uint32_t shares[4][256];

	/* For 16-byte shuffles; alphabet.c derives them. */
	uint8_t offsets_to_ascii[16];
	uint8_t rows_by_column[16];
	uint8_t offsets_to_sextet[16];
} Alphabet;

extern Alphabet alphabet_standard; /* "+/" */
extern Alphabet alphabet_url_safe; /* "-_" */
extern Alphabet alphabet_either;   /* reads both */

extern const uint8_t bit_by_row[16];

/* The letters of the JSON escapes that base64 has, and what each stands for. */
extern const uint8_t escape_by_column[16];
extern const uint8_t unescaped_by_column[16];

/* By a mask of bytes to keep: the shuffle that moves them to the front. */
extern uint8_t compacting_shuffles[256][8];

extern void alphabets_init(void);

/* Only for encoding: it writes these two for "+" and "/".  The next call changes it. */
extern const Alphabet *alphabet_ending_in(char plus, char slash);

static inline uint8_t
sextet_of(const Alphabet *alphabet, char c)
{
	return alphabet->sextets[(uint8_t) c];
}

#endif
