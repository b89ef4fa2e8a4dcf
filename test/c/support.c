#include "support.h"

#include "base/utf16.h"
#include "formats/explain.h"
#include "kernel/cpu.h"
#include "reference.h"

#include <sys/mman.h>
#include <unistd.h>

#define CANARY 0xA5
#define CANARY_LENGTH 128

size_t interrupt_checks;

static uint64_t random_state;

/* The case in hand, to show if it fails. */
static const char *case_format = "none";
static Span case_text;

void
check_failed(const char *condition, const char *file, int line)
{
	fprintf(stderr,
			"%s:%d: failed: %s\nkernel %s; last decoded, as %s, %zu bytes: \"%.*s\"\n",
			file, line, condition, active_kernel->name, case_format, case_text.length,
			(int) min_size(case_text.length, 400),
			case_text.length > 0 ? case_text.data : "");
	abort();
}

static void
count_interrupt_check(void)
{
	interrupt_checks++;
}

static const char *const *
invisible_characters(void)
{
	return invisible_in_utf8;
}

void
support_init(void)
{
	kernels_init();
	codec_host = (Host){count_interrupt_check, invisible_characters, write_utf8};
}

void *
allocate(size_t size)
{
	void *memory = malloc(size > 0 ? size : 1);

	CHECK(memory != NULL);
	return memory;
}

void
seed_random(uint64_t seed)
{
	random_state = seed;
}

/* The high half of a linear congruential generator. */
size_t
random_below(size_t limit)
{
	random_state = random_state * 6364136223846793005U + 1442695040888963407U;
	return (size_t) (random_state >> 32) % limit;
}

void
random_fill(uint8_t *dst, size_t size)
{
	for (size_t i = 0; i < size; i++)
		dst[i] = (uint8_t) random_below(256);
}

static Span
surroundings(const Guarded *buffer, bool after)
{
	const char *region = (const char *) buffer->region;
	size_t start = (size_t) (buffer->data - buffer->region);
	size_t end = start + buffer->size;
	size_t length = min_size(after ? GUARDED_CAPACITY - end : start, CANARY_LENGTH);

	return (Span){region + (after ? end : start - length), length};
}

uint8_t *
guarded_place(Guarded *buffer, size_t size, size_t placement)
{
	CHECK(size + PLACEMENTS <= GUARDED_CAPACITY);
	if (buffer->region == NULL)
	{
		size_t page = (size_t) sysconf(_SC_PAGESIZE);
		uint8_t *pages = mmap(NULL, GUARDED_CAPACITY + 2 * page, PROT_NONE,
							  MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);

		CHECK(pages != MAP_FAILED);
		buffer->region = pages + page;
		CHECK(mprotect(buffer->region, GUARDED_CAPACITY, PROT_READ | PROT_WRITE) == 0);
	}
	placement %= PLACEMENTS;
	buffer->data =
		buffer->region + (placement == 0 ? GUARDED_CAPACITY - size : placement - 1);
	buffer->size = size;
	memset(buffer->data, CANARY, size);
	for (int after = 0; after <= 1; after++)
		memset((char *) surroundings(buffer, after).data, CANARY,
			   surroundings(buffer, after).length);
	return buffer->data;
}

void
guarded_check_surroundings(const Guarded *buffer)
{
	for (int after = 0; after <= 1; after++)
	{
		Span canaries = surroundings(buffer, after);

		for (size_t i = 0; i < canaries.length; i++)
			CHECK((uint8_t) canaries.data[i] == CANARY);
	}
}

static Guarded input;
static Guarded output;

/* Input and output both touch a guard page, or else differ in alignment. */
static size_t
output_placement(size_t placement)
{
	return placement < 2 ? placement : placement * 7 + placement / PLACEMENTS;
}

void
check_encode(const Style *style, const uint8_t *src, size_t size, size_t placement)
{
	char *expected = allocate(4 * size + 16);
	size_t length = reference_encode(style, src, size, expected);

	CHECK(encoded_length(style, size) == length);

	/* Any CPU can run both of avx2's encoders. */
	cpu_blends_quickly = random_below(2);
	for (const Kernel **kernel = usable_kernels; *kernel != NULL; kernel++)
	{
		uint8_t *from = memcpy(guarded_place(&input, size, placement), src, size);
		char *to = (char *) guarded_place(&output, length, output_placement(placement));

		active_kernel = *kernel;
		CHECK(codec_encode(style, from, size, to) == length);
		CHECK(memcmp(to, expected, length) == 0);
		CHECK(memcmp(from, src, size) == 0);
		guarded_check_surroundings(&output);

		to = (char *) guarded_place(&output, length + IN_PLACE_MARGIN, placement);
		from = memcpy(to + length + IN_PLACE_MARGIN - size, src, size);
		CHECK(codec_encode(style, from, size, to) == length);
		CHECK(memcmp(to, expected, length) == 0);
		guarded_check_surroundings(&output);
	}
	free(expected);
}

static void
check_same(Decoded decoded, Decoded wanted, const uint8_t *bytes,
		   const uint8_t *expected)
{
	CHECK(decoded.fault == wanted.fault && decoded.size == wanted.size);
	CHECK(decoded.fault != FAULT_NONE || memcmp(bytes, expected, decoded.size) == 0);
	guarded_check_surroundings(&output);
}

Decoded
check_decode(const Format *format, Span text, size_t placement)
{
	uint8_t *expected = allocate(text.length);
	Span copy = {
		memcpy(guarded_place(&input, text.length, placement), text.data, text.length),
		text.length};
	size_t size;
	Decoded wanted;

	case_format = format->name;
	case_text = copy;
	active_kernel = &kernel_scalar;
	wanted = codec_decode(format, copy, NULL);
	CHECK((wanted.fault == FAULT_NONE) ==
		  reference_decode(format->name, text, expected, &size));
	if (wanted.fault == FAULT_NONE)
		CHECK(wanted.size == size);
	else
	{
		char *scratch = (char *) guarded_place(&output, text.length, placement);
		Explanation explanation = explain_fault(format, copy, wanted, scratch);

		CHECK(explanation.offset <
			  text.length + (explanation.complaint != FAULT_SYMBOL &&
							 explanation.complaint != FAULT_SPACE));
	}

	for (const Kernel **kernel = usable_kernels; *kernel != NULL; kernel++)
	{
		uint8_t *to =
			guarded_place(&output, bytes_in(text.length), output_placement(placement));
		size_t lead = placement % 2 == 0 ? 0 : placement % 7;

		active_kernel = *kernel;
		check_same(codec_decode(format, copy, to), wanted, to, expected);
		check_same(codec_decode(format, copy, NULL), wanted, to, expected);
		CHECK(memcmp(copy.data, text.data, text.length) == 0);

		to = guarded_place(&output, lead + text.length, placement);
		check_same(
			codec_decode(format,
						 (Span){memcpy(to + lead, text.data, text.length), text.length},
						 to),
			wanted, to, expected);
	}
	free(expected);
	return wanted;
}
