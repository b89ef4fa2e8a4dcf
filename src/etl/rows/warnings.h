/*
 * Values that can be read, but perhaps not as the user means.  Each column that has
 * such values gets one warning, at the end.
 */
#ifndef FASTB64_ETL_ROWS_WARNINGS_H
#define FASTB64_ETL_ROWS_WARNINGS_H

#include "etl/rows/hints.h"

typedef struct Warnings Warnings;

extern Warnings *warnings_create(const RowReader *reader, const Hints *hints);

/* Call for each row that has been read. */
extern void warnings_note_row(Warnings *warnings);

/*
 * Call at the end.  Leaves out the warnings that are in "given", which is NULL or an
 * earlier call's result.  Returns that set with the new ones added.
 */
extern Bitmapset *warnings_report(const Warnings *warnings, Bitmapset *given);

/* The rules for a column of base64 follow.  They hold for CSV as for JSON. */

/* What a column's values so far say of whether it is hex.  It starts zeroed. */
typedef struct HexTally
{
	bool is_ruled_out; /* by a value that is not hex */
	uint64 digits;
	char only_digit; /* if all are the same, as in "AAAA", the base64 of zeros */
} HexTally;

/* Takes a column's next value.  Returns whether those so far look like hex. */
extern bool tally_hex(HexTally *tally, Span string);
extern void warn_of_hex_as_base64(const char *name, const char *hint);

/* A word that programs write in place of a value, and that is valid base64. */
extern bool is_word_as_base64(Span string);
extern void warn_of_word_as_base64(const char *name, uint64 line, const char *hint);

#endif
