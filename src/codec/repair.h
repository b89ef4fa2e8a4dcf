/*
 * What format "auto" undoes: an enclosure (quotes, or a data URI's prefix), escapes,
 * invisible characters, and spaces that are only layout.
 */
#ifndef FASTB64_CODEC_REPAIR_H
#define FASTB64_CODEC_REPAIR_H

#include "base/blanks.h"
#include "kernel/alphabet.h"

/* A character, and the length of what stands for it in the text. */
typedef struct Symbol
{
	char character;
	size_t length;
} Symbol;

static inline bool
may_need_repair(char c)
{
	return c == '\\' || c == '%' || c == '&' || (uint8_t) c >= 0x80;
}

/*
 * Read the start of a text that is not empty.  An escape for a base64
 * character or a line break gives that, an invisible character gives a tab,
 * and anything else gives its first byte.
 */
extern Symbol read_repaired_symbol(Span text);

/* False only if the text cannot start with a blank, a quote, b' or "data:". */
static inline bool
may_be_enclosed(Span text)
{
	return text.length < 5 || text.data[4] == ':' ||
		   (sextet_of(&alphabet_either, text.data[0]) |
			sextet_of(&alphabet_either, text.data[1])) == NOT_A_SEXTET;
}

/* The text up to its closing quote, and where it starts after any prefix. */
extern Span strip_enclosure(Span text, size_t *start);

/*
 * A URL turns "+" into a space, so a space is only dropped where it looks like
 * layout: at either end of a line, or cutting it into equal runs of whole
 * groups, of which the last may be shorter.  A "cut" is spaces with characters on
 * both sides in one line, so "aGVs bG8h aGk=" has two cuts and three runs of 4.
 */
typedef struct Spaces
{
	size_t run;			   /* characters since the line's start or the last cut */
	size_t first_run;	   /* the length of this line's first run; 0 until a cut */
	size_t pending_offset; /* where spaces began after the last character, or 0 */
	size_t cut_offset;	   /* where the last cut began, for the error */

	/* The spaces before the padding of this piece, any of which may have been a "+". */
	size_t count;
	size_t first_offset;
} Spaces;

static inline void
spaces_note_filler(Spaces *spaces, char c, size_t offset, bool before_padding)
{
	if (c == '\n' || c == '\r')
		spaces->run = spaces->first_run = spaces->pending_offset = 0;
	if (c != ' ')
		return;
	if (spaces->run > 0 && spaces->pending_offset == 0)
		spaces->pending_offset = offset;
	if (before_padding && spaces->count++ == 0)
		spaces->first_offset = offset;
}

/* Note that "count" characters came.  False if the space at cut_offset is then no layout. */
static inline bool
spaces_allow_characters(Spaces *spaces, size_t count)
{
	if (spaces->pending_offset > 0 && count > 0)
	{
		spaces->cut_offset = spaces->pending_offset;
		spaces->pending_offset = 0;
		if (spaces->first_run == 0)
			spaces->first_run = spaces->run;
		if (spaces->run != spaces->first_run || spaces->run % 4 != 0)
			return false;
		spaces->run = 0;
	}
	spaces->run += count;
	return spaces->first_run == 0 || spaces->run <= spaces->first_run;
}

#endif
