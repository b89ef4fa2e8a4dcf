/*
 * The functions that fastb64.accelerate puts in place of built-in calls.  Each
 * takes the call's first argument, and gives its very result or error.
 */
#ifndef FASTB64_STAND_INS_H
#define FASTB64_STAND_INS_H

extern PGDLLEXPORT Datum fastb64_accelerated_encode(PG_FUNCTION_ARGS);
extern PGDLLEXPORT Datum fastb64_accelerated_decode(PG_FUNCTION_ARGS);
extern PGDLLEXPORT Datum fastb64_accelerated_encode_url(PG_FUNCTION_ARGS);
extern PGDLLEXPORT Datum fastb64_accelerated_decode_url(PG_FUNCTION_ARGS);

/* For encode(), and the call around it that takes out its line breaks. */
extern PGDLLEXPORT Datum fastb64_accelerated_encode_replace(PG_FUNCTION_ARGS);
extern PGDLLEXPORT Datum fastb64_accelerated_encode_translate(PG_FUNCTION_ARGS);

/* For calls that may or may not be one of those.  These take all the arguments. */
extern PGDLLEXPORT Datum fastb64_accelerated_encode_any(PG_FUNCTION_ARGS);
extern PGDLLEXPORT Datum fastb64_accelerated_decode_any(PG_FUNCTION_ARGS);
extern PGDLLEXPORT Datum fastb64_accelerated_encode_replace_any(PG_FUNCTION_ARGS);
extern PGDLLEXPORT Datum fastb64_accelerated_encode_translate_any(PG_FUNCTION_ARGS);

#pragma GCC visibility push(hidden)

/* The first six, but they return NULL where those would call the built-in. */
extern text *attempt_encode(Datum data);
extern bytea *attempt_decode(Datum encoded);
extern text *attempt_encode_url(Datum data);
extern bytea *attempt_decode_url(Datum encoded);
extern text *attempt_encode_replace(Datum data);
extern text *attempt_encode_translate(Datum data);

#pragma GCC visibility pop

#endif
