/*
 * What to tell the user about a value that was refused, or that may have been misread.
 * For COPY, a hint ends with the option that loads the record, ready to paste.
 */
#ifndef FASTB64_ETL_ROWS_HINTS_H
#define FASTB64_ETL_ROWS_HINTS_H

#include "etl/rows/read/read_row.h"

/* A string of fewer hex digits could be base64 by chance. */
#define TELLING_HEX_DIGITS 16

typedef struct Hints Hints;

/* Looks up what hints will need, since an error is no time to read the catalogs. */
extern Hints *prepare_hints(const RowReader *reader);

/* For a column that has a default, but gets null where its key is missing. */
extern void note_unused_default(Hints *hints, int column_index);

/*
 * For an error context callback.  "failed" is the column that was being read or set, or
 * NULL.  Each adds a hint to the error, if one suits.
 */
extern void explain_bad_value(const Hints *hints, const Column *failed);
extern void explain_null_violation(const Hints *hints, const Column *failed);

/* For the column's value in this record, which was refused or may be misread.  May be NULL. */
extern const char *hint_for_value(const Hints *hints, const Column *column);

/* For an object that a column of text has taken. */
extern const char *hint_for_object_as_text(const Hints *hints, const Column *column);

/* Whether programs write it in place of a value, as they do "n/a" and "null". */
extern bool is_word_for_nothing(Span string);

/* For a word that may stand for null.  The word must have no quote and no brace. */
extern const char *hint_for_word(const Hints *hints, const Column *column, Span word);

/* For a json or jsonb column whose values are JSON in base64 of that format. */
extern const char *hint_for_encoded_json(const Hints *hints, const Column *column,
										 const Format *format, bool is_compressed);

/* For a column whose base64 looks like hex. */
extern const char *hint_for_hex(const Hints *hints, const Column *column);

#endif
