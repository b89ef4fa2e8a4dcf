/*
 * The result of decoding: a size, or a fault and its place.
 */
#ifndef FASTB64_CODEC_FAULT_H
#define FASTB64_CODEC_FAULT_H

#include <stddef.h>

typedef enum Fault
{
	FAULT_NONE,
	FAULT_SYMBOL,		   /* a character that the format has no use for */
	FAULT_PADDING,		   /* "=" where none can be */
	FAULT_AFTER_PADDING,   /* a character where only "=" or the end can be */
	FAULT_MISSING_PADDING, /* the text ends before its padding does */
	FAULT_LONE_CHARACTER,  /* the last group has too few bits for a byte */
	FAULT_SPARE_BITS,	   /* the last character has bits set that are in no byte */
	FAULT_SPACE			   /* a space that may have been a "+" */
} Fault;

typedef struct Decoded
{
	Fault fault;
	union
	{
		size_t size;   /* of the result, with FAULT_NONE */
		size_t offset; /* of the fault, in bytes from 0 */
	};
} Decoded;

static inline Decoded
fault_at(Fault fault, size_t offset)
{
	return (Decoded){.fault = fault, .offset = offset};
}

#endif
