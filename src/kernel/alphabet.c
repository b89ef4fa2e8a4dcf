/*
 * Builds the alphabets' tables, once, when the library is loaded.
 *
 * The 16-byte tables see ASCII as a chart: a character's high nibble is its
 * row and its low nibble its column.
 */
#include "kernel/alphabet.h"

#define LETTERS_AND_DIGITS                                                             \
	"ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789"
#define STANDARD LETTERS_AND_DIGITS "+/"
#define URL_SAFE LETTERS_AND_DIGITS "-_"

Alphabet alphabet_standard;
Alphabet alphabet_url_safe;
Alphabet alphabet_either;

uint8_t compacting_shuffles[256][8];

/*
 * A character is valid if its row's bit is in rows_by_column.  Rows 4 and 6
 * hold the same columns and share a bit.  Rows that hold no character share
 * one that no column has.
 */
const uint8_t bit_by_row[16] = {0x80, 0x80, 0x10, 0x20, 0x40, 0x02, 0x40, 0x08,
								0x80, 0x80, 0x80, 0x80, 0x80, 0x80, 0x80, 0x80};

/* Entry 0 is not zero, or a zero byte would match it and pass for an escape. */
const uint8_t escape_by_column[16] = {0xFF, ['/' & 0x0F] = '/', ['n' & 0x0F] = 'n',
									  ['r' & 0x0F] = 'r'};
const uint8_t unescaped_by_column[16] = {
	['/' & 0x0F] = '/', ['n' & 0x0F] = '\n', ['r' & 0x0F] = '\r', ['u' & 0x0F] = '+'};

/* Sextets in one range are all the same distance from their characters. */
static int
range_of_sextet(int sextet)
{
	return (sextet > 25) + (sextet > 51 ? sextet - 51 : 0);
}

static uint32_t
word_of_bytes(uint32_t group, uint8_t fourth)
{
	const uint8_t bytes[4] = {(uint8_t) (group >> 16), (uint8_t) (group >> 8),
							  (uint8_t) group, fourth};
	uint32_t word;

	memcpy(&word, bytes, sizeof(word));
	return word;
}

static void
learn_to_read(Alphabet *alphabet, const char *characters)
{
	for (int sextet = 0; sextet < 64; sextet++)
	{
		uint8_t c = (uint8_t) characters[sextet];

		alphabet->sextets[c] = (uint8_t) sextet;
		alphabet->rows_by_column[c & 0x0F] |= bit_by_row[c >> 4];
		for (int place = 0; place < 4; place++)
			alphabet->shares[place][c] =
				word_of_bytes((uint32_t) sextet << (18 - 6 * place), 0);
	}
}

/*
 * The characters of a row are the same distance from their sextets, but for
 * "+", "-" and "/" in row 2 and "_" in row 5.  So that distance is looked up by
 * (row + rows_by_column) % 16, which spares a table.  The bits of rows 5 and 7
 * are placed to help, and the two spare bits nudge the last columns apart:
 *
 *   columns  adds  slots of rows 2 to 7
 *   0 to A   10     -  13  14  15   0   1
 *   B C E     0     2   -   4   -   6   -
 *   D         1     3   -   5   -   7   -    with "-" and "_"; else D is as B,
 *   F         6     8   -  10  11  12   -    and F takes its place
 */
static void
build_offsets_to_sextet(Alphabet *alphabet)
{
	bool is_url_safe = sextet_of(alphabet, '_') != NOT_A_SEXTET;

	alphabet->rows_by_column[0xD] |= is_url_safe ? 1 : 0;
	alphabet->rows_by_column[0xF] |= is_url_safe ? 4 : 1;
	for (int c = 0; c < 128; c++)
		if (alphabet->sextets[c] != NOT_A_SEXTET)
			alphabet
				->offsets_to_sextet[((c >> 4) + alphabet->rows_by_column[c & 0x0F]) %
									16] = (uint8_t) (alphabet->sextets[c] - c);
}

static void
build_alphabet(Alphabet *alphabet, const char *characters, const char *also_read)
{
	memcpy(alphabet->characters, characters, 64);
	for (int bits = 0; bits < 4096; bits++)
	{
		alphabet->pairs[bits][0] = characters[bits >> 6];
		alphabet->pairs[bits][1] = characters[bits & 63];
	}
	for (int sextet = 0; sextet < 64; sextet++)
		alphabet->offsets_to_ascii[range_of_sextet(sextet)] =
			(uint8_t) (characters[sextet] - sextet);

	memset(alphabet->sextets, NOT_A_SEXTET, sizeof(alphabet->sextets));
	memset(alphabet->shares, 0xFF, sizeof(alphabet->shares));
	learn_to_read(alphabet, characters);
	learn_to_read(alphabet, also_read);
	build_offsets_to_sextet(alphabet);
}

const Alphabet *
alphabet_ending_in(char plus, char slash)
{
	static Alphabet alphabet;

	if (alphabet.characters[0] == '\0')
		alphabet = alphabet_standard;
	for (int sextet = 62; sextet < 64; sextet++)
	{
		char c = (char) (sextet == 62 ? plus : slash);

		if (alphabet.characters[sextet] == c)
			continue;
		alphabet.characters[sextet] = c;
		alphabet.offsets_to_ascii[range_of_sextet(sextet)] = (uint8_t) (c - sextet);
		for (int other = 0; other < 64; other++)
			alphabet.pairs[sextet << 6 | other][0] =
				alphabet.pairs[other << 6 | sextet][1] = c;
	}
	return &alphabet;
}

static void
build_compacting_shuffles(void)
{
	for (int mask = 0; mask < 256; mask++)
	{
		int kept = 0;

		for (int byte = 0; byte < 8; byte++)
			if (mask & (1 << byte))
				compacting_shuffles[mask][kept++] = (uint8_t) byte;
	}
}

void
alphabets_init(void)
{
	build_alphabet(&alphabet_standard, STANDARD, STANDARD);
	build_alphabet(&alphabet_url_safe, URL_SAFE, URL_SAFE);
	build_alphabet(&alphabet_either, STANDARD, URL_SAFE);
	build_compacting_shuffles();
}
