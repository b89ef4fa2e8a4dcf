/*
 * What the codec and the JSON reader need from the program that they run in.
 * They know nothing of PostgreSQL, allocate nothing, and return errors as values.
 */
#ifndef FASTB64_BASE_HOST_H
#define FASTB64_BASE_HOST_H

#include <stddef.h>
#include <stdint.h>

#define MAX_CHARACTER_LENGTH 4

/* Writes a code point past ASCII in up to that many bytes, and returns how many. */
typedef size_t (*WriteCharacter)(uint32_t code_point, char *dst);

typedef struct Host
{
	/* Called often during long work.  It may raise an error, and not return. */
	void (*check_for_interrupts)(void);

	/* The byte-order mark and the no-break and zero-width spaces, then NULL. */
	const char *const *(*invisible_characters)(void);

	/* Writes in the text's encoding.  It too may raise an error. */
	WriteCharacter write_character;
} Host;

/* Must be filled in before anything else is called. */
extern Host codec_host;

/* Kernels get this much at a time, with a check for interrupts in between. */
#ifndef SLICE_LENGTH
#define SLICE_LENGTH ((size_t) 1 << 20)
#endif

/* For loops that take small steps: count one, and check every so often. */
static inline void
count_step(unsigned int *steps)
{
	if (++*steps % 4096 == 0)
		codec_host.check_for_interrupts();
}

#endif
