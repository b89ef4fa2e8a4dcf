/*
 * A "chain" is a series of built-in calls, each of which takes the result of the one before
 * as its first argument.  Their other arguments are called "options".  We speed up these:
 *
 *   encode(), then any of replace(), translate() and the like, and perhaps to_json()
 *   any of JSON's operators, such as -> and ->>, then decode()
 *
 * Whatever is unusual, or might be refused, goes to the built-ins themselves.  So their
 * errors, and their reading of text that we refuse, need no imitation.
 */
#ifndef FASTB64_ACCELERATE_CHAIN_H
#define FASTB64_ACCELERATE_CHAIN_H

#include "utils/fmgroids.h"
#include "utils/memutils.h"

#include "pg/value.h"

#if PG_VERSION_NUM < 140000
#define F_ENCODE F_BINARY_ENCODE
#define F_DECODE F_BINARY_DECODE
#define F_REPLACE F_REPLACE_TEXT
#define F_REGEXP_REPLACE_TEXT_TEXT_TEXT_TEXT F_TEXTREGEXREPLACE
#define F_RTRIM_TEXT_TEXT F_RTRIM
#endif

#define MAX_OPTIONS 3

/* The value, and a name and options for each step, must fit the arguments of one call. */
#define MAX_STEPS ((FUNC_MAX_ARGS - 1) / (1 + MAX_OPTIONS))

/* Base64 in lines is less than 1.5 times as long as its bytes, so this many fit. */
#define MAX_TO_ENCODE (MaxAllocSize / 3 * 2)

typedef struct BuiltIn
{
	const char *name;
	Oid function;
	PGFunction code;
	Oid value_type;
	Oid result_type;
	Oid option_type;
	int option_count;
} BuiltIn;

typedef struct Step
{
	const BuiltIn *built_in;
	NullableDatum options[MAX_OPTIONS];
} Step;

typedef struct Chain
{
	int length;
	Oid collation;
	Step steps[MAX_STEPS];
} Chain;

/* These give NULL for one that no chain has. */
extern const BuiltIn *built_in_by_oid(Oid function);
extern const BuiltIn *built_in_by_name(Span name, Oid value_type);

extern bool may_follow(const BuiltIn *first, const BuiltIn *second);

/* The encode() that starts the steps, or the decode() that ends them.  Else NULL. */
extern const Step *conversion_of(const Chain *chain);

/* NULL unless the option of that encode() or decode() names base64 of this server. */
extern const Format *format_of(const Step *step);

/* The option's text.  Its data is NULL if it is null, or too long to be worth reading. */
extern Span text_option(const Step *step, int number);

/* encode() or decode().  NULL if the value is for the built-in to judge. */
extern struct varlena *attempt_conversion(Oid function, Datum value,
										  const Format *format);

/* Works out what depends on the options alone.  NULL if it takes the built-ins. */
extern void *prepare_chain(const Chain *chain);

/* Gives the chain's result, or returns false if the value is for the built-ins. */
extern bool attempt_chain(const Chain *chain, void *prepared, Datum value,
						  NullableDatum *result);

/* Calls each built-in in turn, but for the base64 that we can convert. */
extern NullableDatum run_steps(const Chain *chain, Datum value);

/* The two kinds of chain, for prepare_chain() and attempt_chain(). */
typedef struct Encoding Encoding;
extern Encoding *prepare_encoding(const Chain *chain);
extern text *attempt_encoding(const Encoding *encoding, Datum value);

typedef struct Lookup Lookup;
extern Lookup *prepare_lookup(const Chain *chain);
extern bool attempt_lookup(Lookup *lookup, Datum value, NullableDatum *result);

/* to_json() of text.  That function itself needs a call in a plan, to learn the type. */
extern Datum text_to_json(PG_FUNCTION_ARGS);

#endif
