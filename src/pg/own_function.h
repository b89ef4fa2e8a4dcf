/*
 * Finds our SQL functions, in whatever schema the extension is.
 */
#ifndef FASTB64_PG_OWN_FUNCTION_H
#define FASTB64_PG_OWN_FUNCTION_H

/* InvalidOid if this database has none of that name and code. */
extern Oid find_own_function(const char *name, PGFunction code);

/*
 * What a hint must start with if it calls our function of that name with that many
 * arguments: a sentence and a space that say how to get it, or "" if this database has it.
 */
extern const char *step_before_calling(const char *name, int argument_count);

#endif
