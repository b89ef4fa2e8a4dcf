/*
 * Running work that may fail, and going on afterwards.
 */
#ifndef FASTB64_ETL_PG_CATCH_H
#define FASTB64_ETL_PG_CATCH_H

/* Runs work in a subtransaction.  If it fails, undoes it and returns the error. */
extern ErrorData *catch_error(void (*work)(void *), void *argument);

/*
 * The same with no subtransaction, so nothing is undone.  Wherever bad data can make
 * the work fail, it must hold nothing but memory.  The caller must raise again any
 * error that has another cause, and at once: a page may still be locked.
 */
extern ErrorData *catch_without_rollback(void (*work)(void *), void *argument);

#endif
