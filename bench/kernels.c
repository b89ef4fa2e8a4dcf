/*
 * Times the codec on each kernel beside its peers, and prints a line for
 * report.pl for each contender in each round.
 *
 * usage: kernels ROUNDS [FILE...]
 */
#include "reference.h"
#include "simdutf_peer.h"
#include "support.h"

#include <modp_b64.h>
#include <time.h>

#define SECONDS_PER_TURN 0.002

/* More than a branch predictor can learn. */
#define ORDER_LENGTH 65536
#define MAX_INPUTS 1024

typedef struct Shape
{
	const char *name;
	size_t line_length;
	bool crlf;
	bool scattered; /* 3% of the text is whitespace, anywhere */
} Shape;

typedef struct Case
{
	const char *name;
	const Shape *shape;
	Style style;
	bool decodes;
	size_t count;
	Span inputs[MAX_INPUTS];
	Span results[MAX_INPUTS];
	double mean_size; /* of the binary side */
	uint16_t order[ORDER_LENGTH];
	char *output;
} Case;

typedef size_t (*Convert)(const Case *c, Span input, char *dst);

static size_t
by_fastb64(const Case *c, Span input, char *dst)
{
	if (c->decodes)
		return codec_decode(&formats[FORMAT_BASE64], input, (uint8_t *) dst).size;
	return codec_encode(&c->style, (const uint8_t *) input.data, input.length, dst);
}

#ifdef WITH_RELEASE

/* Release 1.0, whose types are laid out as today's are, but for its kernels. */
extern const Format released_formats[];
extern Alphabet released_alphabet_standard;
extern Host released_codec_host;
extern const void *released_active_kernel;
extern void released_kernels_init(void);
extern const void *released_kernel_by_name(const char *name);
extern __typeof__(codec_decode) released_codec_decode;
extern __typeof__(codec_encode) released_codec_encode;

static Style released_style;

static size_t
by_release(const Case *c, Span input, char *dst)
{
	if (c->decodes)
		return released_codec_decode(released_formats, input, (uint8_t *) dst).size;
	return released_codec_encode(&released_style, (const uint8_t *) input.data,
								 input.length, dst);
}

static bool
select_release(const Case *c)
{
	if (released_active_kernel == NULL)
		released_kernels_init();
	released_codec_host = codec_host;
	released_active_kernel = released_kernel_by_name(active_kernel->name);
	released_style = c->style;
	released_style.alphabet = &released_alphabet_standard;
	return true;
}

#endif

static size_t
by_simdutf(const Case *c, Span input, char *dst)
{
	return c->decodes ? simdutf_peer_decode(input.data, input.length, dst)
					  : simdutf_peer_encode(input.data, input.length, dst,
											c->style.line_length);
}

static size_t
by_chrome(const Case *c, Span input, char *dst)
{
	return c->decodes ? modp_b64_decode(dst, input.data, input.length)
					  : modp_b64_encode(dst, input.data, input.length);
}

static size_t
by_memcpy(const Case *c, Span input, char *dst)
{
	(void) c;
	memcpy(dst, input.data, input.length);
	return input.length;
}

static double
now(void)
{
	struct timespec time;

	clock_gettime(CLOCK_MONOTONIC, &time);
	return (double) time.tv_sec + (double) time.tv_nsec / 1e9;
}

static double
seconds_per_call(const Case *c, Convert convert, size_t calls)
{
	double started;

	/* Each starts with the caches as it leaves them, not as another did. */
	convert(c, c->inputs[0], c->output);
	started = now();
	for (size_t i = 0; i < calls; i++)
		convert(c, c->inputs[c->order[i % ORDER_LENGTH]], c->output);
	return (now() - started) / (double) calls;
}

static void
check_outputs(const Case *c, Convert convert)
{
	for (size_t i = 0; i < c->count; i++)
	{
		memset(c->output, 0, c->results[i].length);
		CHECK(convert(c, c->inputs[i], c->output) == c->results[i].length);
		CHECK(memcmp(c->output, c->results[i].data, c->results[i].length) == 0);
	}
}

static void
race(const Case *c, long rounds)
{
	bool is_one_line = c->shape->line_length == 0 && !c->shape->scattered;
	struct
	{
		const char *name;
		Convert convert;
		bool can_run;
		size_t calls;
	} contenders[] = {
		{"fastb64", by_fastb64, true, 0},
		{"simdutf", by_simdutf,
		 simdutf_peer_select(active_kernel->name) && (c->decodes || !c->shape->crlf),
		 0},
#ifdef WITH_RELEASE
		{"1.0", by_release, select_release(c), 0},
#endif
		{"Chrome", by_chrome, is_one_line, 0},
		{"memcpy", by_memcpy, is_one_line, 0},
	};

	for (long round = 0; round < rounds; round++)
		for (size_t i = 0; i < countof(contenders); i++)
		{
			Convert convert = contenders[i].convert;

			if (!contenders[i].can_run)
				continue;
			if (round == 0 && convert != by_memcpy)
				check_outputs(c, convert);
			if (round == 0)
				contenders[i].calls =
					1 + (size_t) (SECONDS_PER_TURN /
								  seconds_per_call(c, convert,
												   1 + (size_t) (1e5 / c->mean_size)));
			printf("%s %s\t%s\t%s\t%s\t%g\t%g\n", active_kernel->name,
				   c->decodes ? "decode" : "encode", c->name, c->shape->name,
				   contenders[i].name,
				   seconds_per_call(c, convert, contenders[i].calls), c->mean_size);
		}
}

static Span
text_of(const Case *c, Span bytes)
{
	char *text = allocate(encoded_length(&c->style, bytes.length));
	size_t length =
		reference_encode(&c->style, (const uint8_t *) bytes.data, bytes.length, text);
	char *spaced;
	size_t count = 0;

	if (!c->shape->scattered)
		return (Span){text, length};
	spaced = allocate(2 * length);
	for (size_t i = 0; i < length; i++)
	{
		if (random_below(97) < 3)
			spaced[count++] = " \t\r\n"[random_below(4)];
		spaced[count++] = text[i];
	}
	free(text);
	return (Span){spaced, count};
}

/* A file's bytes, or with data NULL, random ones; short ones vary in size. */
static Span
bytes_like(Span model)
{
	size_t size = model.length;
	char *bytes;

	if (model.data == NULL && size <= 1024)
		size = size * 3 / 4 + random_below(size / 2 + 1);
	bytes = allocate(size);
	if (model.data != NULL)
		memcpy(bytes, model.data, size);
	else
		random_fill((uint8_t *) bytes, size);
	return (Span){bytes, size};
}

static void
run_shape(const char *name, Span model, const Shape *shape, long rounds)
{
	static Case c;
	Span bytes[MAX_INPUTS];
	Span texts[MAX_INPUTS];
	char *buffer = allocate(2 * model.length + 256);

	c = (Case){.name = name,
			   .shape = shape,
			   .style = {&alphabet_standard, shape->line_length, .padded = true,
						 .crlf = shape->crlf}};

	/* After a varlena's header, as in the server. */
	c.output = buffer + 4;

	/* Only with scattered whitespace do branches depend on more than the size. */
	c.count =
		min_size(MAX_INPUTS, 1 + (shape->scattered ? 400000 : 16000) / model.length);
	for (size_t i = 0; i < c.count; i++)
	{
		bytes[i] = bytes_like(model);
		texts[i] = text_of(&c, bytes[i]);
		c.mean_size += (double) bytes[i].length / (double) c.count;
	}
	for (size_t i = 0; i < ORDER_LENGTH; i++)
		c.order[i] = (uint16_t) random_below(c.count);

	for (int decodes = shape->scattered; decodes <= 1; decodes++)
	{
		c.decodes = decodes;
		memcpy(c.inputs, decodes ? texts : bytes, c.count * sizeof(Span));
		memcpy(c.results, decodes ? bytes : texts, c.count * sizeof(Span));
		for (const Kernel **kernel = usable_kernels; *kernel != NULL; kernel++)
		{
			active_kernel = *kernel;
			race(&c, rounds);
		}
	}

	for (size_t i = 0; i < c.count; i++)
	{
		free((char *) bytes[i].data);
		free((char *) texts[i].data);
	}
	free(buffer);
}

static void
run(const char *name, Span model, long rounds)
{
	static const Shape shapes[] = {
		{.name = "one line"},
		{"76 LF", .line_length = 76},
		{"76 CRLF", 76, .crlf = true},
		{"64 LF", .line_length = 64},
		{"3% whitespace", .scattered = true},
	};

	fprintf(stderr, "kernels: %s\n", name);
	for (size_t i = 0; i < countof(shapes); i++)
		if (model.length >= 128 || shapes[i].line_length == 0)
			run_shape(name, model, &shapes[i], rounds);
}

static void
run_file(const char *path, long rounds)
{
	FILE *file = fopen(path, "rb");
	const char *slash = strrchr(path, '/');
	char *bytes;
	long size;

	CHECK(file != NULL && fseek(file, 0, SEEK_END) == 0);
	size = ftell(file);
	CHECK(size >= 0 && fseek(file, 0, SEEK_SET) == 0);
	bytes = allocate((size_t) size);
	CHECK(fread(bytes, 1, (size_t) size, file) == (size_t) size);
	fclose(file);
	run(slash != NULL ? slash + 1 : path, (Span){bytes, (size_t) size}, rounds);
	free(bytes);
}

int
main(int argc, char **argv)
{
	static const size_t sizes[] = {8,	16,		 32,	   64,		  128,
								   256, 1 << 10, 16 << 10, 256 << 10, 16 << 20};
	long rounds = argc > 1 ? strtol(argv[1], NULL, 10) : 1;

	support_init();
	printf("# simdutf %s\n", simdutf_peer_version());
	for (size_t i = 0; i < countof(sizes); i++)
	{
		int unit = (sizes[i] >= 1 << 10) + (sizes[i] >= 1 << 20);
		char name[32];

		snprintf(name, sizeof(name), "%zu %s", sizes[i] >> (10 * unit),
				 (const char *[]){"B", "KiB", "MiB"}[unit]);
		run(name, (Span){NULL, sizes[i]}, rounds);
	}
	for (int i = 2; i < argc; i++)
		run_file(argv[i], rounds);
	return 0;
}
