/*
 * The formats of base64, such as "mime".  One table drives the encoder and decoder.
 */
#ifndef FASTB64_CODEC_FORMAT_H
#define FASTB64_CODEC_FORMAT_H

#include "base/host.h"
#include "base/span.h"
#include "kernel/kernel.h"

/* A bit for one way to end: a last group of so many characters, then so many "=". */
#define ENDING(characters, pads) (1 << (4 * (characters) + (pads)))

/* The endings that a format allows.  More than three "=" count as three. */
typedef enum Padding
{
	PADDING_COMPLETE = ENDING(0, 0) | ENDING(2, 2) | ENDING(3, 1),
	PADDING_ABSENT = ENDING(0, 0) | ENDING(2, 0) | ENDING(3, 0),
	PADDING_COMPLETE_OR_ABSENT = PADDING_COMPLETE | PADDING_ABSENT,
	PADDING_ANY = 15 * (ENDING(0, 0) | ENDING(2, 0) | ENDING(3, 0))
} Padding;

/* What may come after a padded group. */
typedef enum AfterPadding
{
	AFTER_PADDING_NOTHING,
	AFTER_PADDING_PADDED_GROUPS, /* each padded like the first, as in decode() */
	AFTER_PADDING_ANY_PIECES
} AfterPadding;

/* What may stand between characters. */
typedef enum Filler
{
	FILLER_NONE,
	FILLER_WHITESPACE,
	FILLER_WHITESPACE_AND_FORM_FEED,
	FILLER_REPAIRED /* see repair.h */
} Filler;

typedef struct Format
{
	const char *name;
	Style writes;

	const Alphabet *reads;
	Padding padding;
	AfterPadding after_padding;
	Filler filler;
	bool canonical; /* the last character's spare bits must be zero */
} Format;

typedef enum FormatId
{
	FORMAT_BASE64,
	FORMAT_BASE64URL,
	FORMAT_RFC4648,
	FORMAT_RFC4648URL,
	FORMAT_JOSE,
	FORMAT_MIME,
	FORMAT_WEB,
	FORMAT_AUTO,
	FORMAT_COUNT
} FormatId;

extern const Format formats[FORMAT_COUNT];

/* Ignores case; NULL if there is none. */
extern const Format *format_by_name(Span name);

static inline bool
padding_allows(Padding padding, size_t characters, size_t pads)
{
	return (padding & ENDING(characters % 4, min_size(pads, 3))) != 0;
}

#endif
