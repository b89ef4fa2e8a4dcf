/*
 * Values that can be read, but perhaps not as the user means.  Each column that has
 * such values gets one warning, at the end.
 */
#ifndef FASTB64_ROWS_DOUBTS_H
#define FASTB64_ROWS_DOUBTS_H

#include "rows/read_row.h"

#pragma GCC visibility push(hidden)

typedef struct Doubts Doubts;

extern Doubts *doubts_create(const RowReader *reader);

/* Call for each row that has been read. */
extern void doubts_note_row(Doubts *doubts);

/* Leaves out the warnings that earlier calls have "given", and returns those with its own. */
extern Bitmapset *doubts_report(const Doubts *doubts, Bitmapset *given);

#pragma GCC visibility pop

#endif
