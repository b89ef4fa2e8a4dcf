/*
 * Converts JSON numbers to floats, faster than the C library.
 */
#ifndef FASTB64_ETL_JSON_NUMBERS_H
#define FASTB64_ETL_JSON_NUMBERS_H

#include "base/span.h"

/* 1.50e-3 has the digits 150 and the exponent -5. */
typedef struct Decimal
{
	uint64_t digits;
	int exponent;
	bool is_negative;
	bool is_exact; /* false if the number does not fit the fields above */
} Decimal;

/* Reads the valid number, not NaN or an infinity, at "at".  Returns its end. */
extern const char *read_decimal(const char *at, const char *end, Decimal *result);

/*
 * These take the same, and give what strtof() and strtod() would.  They return NULL
 * where the caller must use those: near the midpoint of two floats, and outside the
 * range of normal ones.  read_float() also does so wherever rounding to a double first
 * could change the result.
 */
extern const char *read_float(const char *at, const char *end, float *result);
extern const char *read_double(const char *at, const char *end, double *result);

#endif
