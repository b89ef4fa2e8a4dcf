/*
 * What users are told about bad input.  It is always SQLSTATE 22023, and never
 * repeats the input, which may be a secret or a gigabyte.
 */
#ifndef FASTB64_PG_ERRORS_H
#define FASTB64_PG_ERRORS_H

#include "nodes/nodes.h"

#include "formats/explain.h"
#include "pg/charset.h"
#include "pg/value.h"

#define errcode_for_bad_input() errcode(ERRCODE_INVALID_PARAMETER_VALUE)
#define errhint_if_any(hint) ((hint) != NULL ? errhint("%s", hint) : 0)

typedef struct Refusal
{
	int position; /* in characters, from 1 */
	const char *message;
	const char *character_name; /* the rest may be NULL */
	const char *hint;
	const char *json_path;
} Refusal;

/* As explain_fault(), but the hint is complete. */
extern Explanation explain_refusal(const Format *format, Span text, Decoded decoded);

/* The explanation's offset is into "whole". */
extern Refusal refusal_from(Explanation explanation, const Format *format, Span whole);

/* Both of those in turn. */
extern Refusal refusal_of(Decoded decoded, const Format *format, Span text);

/* Only returns if error_context asks for soft errors. */
extern void refuse(Refusal refusal, Node *error_context);

extern void refuse_name(const char *kind, Span name, const char *hint)
	__attribute__((noreturn));
extern void refuse_format_name(Span name) __attribute__((noreturn));

extern bytea *decode_or_refuse(Datum value, const Format *format);

#endif
