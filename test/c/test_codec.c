/*
 * Compares the codec, on every kernel that this CPU can run, with the reference.
 *
 * usage: test_codec [RANDOM_CASES [SEED]]
 */
#include "reference.h"
#include "support.h"

#include "json/escapes.h"

#define MAX_SIZE (2 * SLICE_LENGTH + 20000)

static uint8_t bytes[MAX_SIZE];
static char text[GUARDED_CAPACITY];
static size_t random_cases = 20000;

static Span
encode_random(const Style *style, size_t size)
{
	random_fill(bytes, size);
	return (Span){text, reference_encode(style, bytes, size, text)};
}

static void
check_round_trip(const Format *format, const Style *style, size_t size,
				 size_t placement)
{
	Span encoded = encode_random(style, size);
	Decoded decoded = check_decode(format, encoded, placement);

	check_encode(style, bytes, size, placement);
	CHECK(decoded.fault == FAULT_NONE && decoded.size == size);
}

static void
every_length_against_both_guard_pages(void)
{
	for (const Format *format = formats; format < &formats[FORMAT_AUTO]; format++)
		for (size_t size = 0; size <= 640; size++)
		{
			check_round_trip(format, &format->writes, size, 0);
			check_round_trip(size % 2 ? &formats[FORMAT_AUTO] : format, &format->writes,
							 size, 1);
		}
}

static void
every_alignment(void)
{
	for (size_t placement = 0; placement < (size_t) 8 * PLACEMENTS; placement++)
		for (FormatId id = FORMAT_BASE64; id <= FORMAT_RFC4648; id++)
			check_round_trip(&formats[id], &formats[id].writes, random_below(3000),
							 placement);
}

static void
every_line_length(void)
{
	for (size_t length = 1; length <= 260; length++)
		for (size_t variant = 0; variant < 8; variant++)
		{
			Style style = {variant & 1 ? &alphabet_url_safe : &alphabet_standard,
						   length, .padded = variant & 2, .crlf = variant & 4};

			check_round_trip(&formats[variant & 2 ? FORMAT_AUTO : FORMAT_BASE64URL],
							 &style, random_below(1800) + 2000 * random_below(2),
							 random_below(2));
		}
}

static void
any_last_two_characters(void)
{
	for (size_t i = 0; i < (size_t) 127 * 8; i++)
	{
		char plus = (char) (1 + i % 127);
		char slash = (char) (1 + random_below(127));
		Style style = {alphabet_ending_in(plus, slash), i & 1 ? 76 : 0, .padded = i & 2,
					   .crlf = i & 4, .ends_full_lines = true};
		size_t size = 57 * random_below(50) + random_below(3);

		CHECK(style.alphabet->characters[62] == plus &&
			  style.alphabet->characters[63] == slash);
		random_fill(bytes, size);
		check_encode(&style, bytes, size, random_below(2));
	}
}

static void
every_byte_at_every_position(void)
{
	static const FormatId ids[] = {FORMAT_BASE64, FORMAT_RFC4648, FORMAT_JOSE,
								   FORMAT_AUTO};

	for (size_t i = 0; i < countof(ids); i++)
	{
		const Format *format = &formats[ids[i]];
		Span encoded = encode_random(
			&formats[ids[i] == FORMAT_AUTO ? FORMAT_MIME : ids[i]].writes, 210);

		/* Try every byte at each of the first 64 places, and every eighth at the rest. */
		for (size_t at = 0; at < encoded.length; at++)
			for (size_t byte = at < 64 ? 0 : at % 8; byte < 256;
				 byte += at < 64 ? 1 : 8)
			{
				char saved = text[at];
				Decoded decoded;

				text[at] = (char) byte;
				decoded = check_decode(format, encoded, 0);
				CHECK(byte < 0x80 ||
					  (decoded.fault == FAULT_SYMBOL && decoded.offset == at));
				text[at] = saved;
			}
	}
}

/* The last vector of a short value overlaps the one before, by any amount. */
static void
every_position_in_short_values(void)
{
	const Format *format = &formats[FORMAT_JOSE];

	for (size_t size = 1; size <= 110; size++)
		for (size_t at = 0; at < characters_for(size); at++)
		{
			Span encoded = encode_random(&format->writes, size);
			Decoded decoded;

			text[at] = '!';
			decoded = check_decode(format, encoded, at % 2);
			CHECK(decoded.fault == FAULT_SYMBOL && decoded.offset == at);
		}
}

/* Every text of up to seven symbols from a few that matter. */
static void
every_short_text(void)
{
	static const char symbols[] = "QR= \n";

	for (size_t length = 0, count = 1; length <= 7; length++, count *= 5)
		for (size_t number = 0; number < count; number++)
		{
			for (size_t i = 0, digits = number; i < length; i++, digits /= 5)
				text[i] = symbols[digits % 5];
			for (size_t id = length < 6 ? 0 : number % FORMAT_COUNT; id < FORMAT_COUNT;
				 id += length < 6 ? 1 : FORMAT_COUNT)
				check_decode(&formats[id], (Span){text, length}, 0);
		}
}

static void
insert(Span *encoded, size_t at, const char *addition)
{
	size_t length = strlen(addition);

	memmove(text + at + length, text + at, encoded->length - at);
	memcpy(text + at, addition, length);
	encoded->length += length;
}

static void
escape(Span *encoded, size_t at)
{
	static const char *const spellings[] = {"\\u%04x", "%%%02X", "&#%u;", "&#x%X;"};
	char spelled[16];

	snprintf(spelled, sizeof(spelled), spellings[random_below(countof(spellings))],
			 (uint8_t) text[at]);
	memmove(text + at, text + at + 1, --encoded->length - at);
	insert(encoded, at, spelled);
}

static void
damage(Span *encoded)
{
	static const char *const additions[] = {
		" ",	"    ", "\n",  "\r\n",	"\t",	  "\f",		"=",	  "==",
		"YQ==", "YWI=", "-",   "+",		"A",	  "!",		"\"",	  "\\",
		"%",	"\\/",	"\\n", "&#13;", "\uFEFF", "\u00A0", "\u200B", "\u2026"};
	size_t ends[] = {0, encoded->length};
	size_t at = random_below(3) == 0 ? ends[random_below(2)]
									 : random_below(encoded->length + 1);

	switch (random_below(9))
	{
		case 0:
			encoded->length = at;
			break;
		case 1:
			insert(encoded, 0, random_below(2) ? "'" : "b'");
			insert(encoded, encoded->length, "'");
			break;
		case 2:
			insert(encoded, 0, "data:image\\/png;base64,");
			break;
		case 3:
			for (; at < encoded->length; at += 12 + random_below(100))
				escape(encoded, at);
			break;
		case 4:
			for (size_t i = 0; i < encoded->length; i++)
				if (text[i] == '\n')
					text[i] = ' ';
			break;
		case 5:
			for (size_t gap = 1 + random_below(60); at < encoded->length;
				 at += 2 + random_below(gap))
				insert(encoded, at, random_below(2) ? "\n" : "\t");
			break;
		default:
			insert(encoded, at, additions[random_below(countof(additions))]);
	}
}

static void
randomly_damaged_texts(void)
{
	size_t accepted = 0;

	for (size_t i = 0; i < random_cases; i++)
	{
		const Format *format = &formats[random_below(FORMAT_AUTO)];
		Style style = format->writes;
		Span encoded;

		if (random_below(3) == 0)
			style.line_length = 4 * random_below(35);
		encoded = encode_random(&style, random_below(i % 32 == 0 ? 9000 : 400));
		for (size_t count = 1 + random_below(3); count > 0; count--)
			damage(&encoded);
		accepted += check_decode(i % 2 ? &formats[FORMAT_AUTO] : format, encoded,
								 random_below(2) ? i % 3 : i)
						.fault == FAULT_NONE;
	}
	CHECK(accepted > random_cases / 10 && accepted < random_cases * 9 / 10);
}

/* Pieces of a JSON string, and what each stands for.  The first six are base64's. */
static const char *const json_pieces[][2] = {
	{"A", "A"},			{"\\/", "/"},		   {"\\n", "\n"},
	{"\\r", "\r"},		{"\\u002B", "+"},	   {"\\u002b", "+"},
	{"u002B", "u002B"}, {"n/", "n/"},		   {"\\\\", "\\"},
	{"\\t", "\t"},		{"\\\"", "\""},		   {"\\u002F", "/"},
	{"\\u003b", ";"},	{"\\u012b", "\u012b"}, {"\\u102B", "\u102b"},
	{"\\x", "\\x"},		{"\\\xAF", "\\\xAF"},  {"\\u0000", "\\u0000"}};

static void
json_strings_with_escapes(void)
{
	static Guarded input, output;

	for (size_t i = 0; i < random_cases / 4; i++)
	{
		size_t rarity = 1 + random_below(30);
		char *string_end = text;
		char *meaning_end = (char *) bytes;
		size_t length;

		for (size_t count = random_below(i % 16 == 0 ? 3000 : 300); count > 0; count--)
		{
			size_t piece = random_below(rarity) > 0
							   ? 0
							   : random_below(i % 2 ? 6 : countof(json_pieces));

			string_end = stpcpy(string_end, json_pieces[piece][0]);
			meaning_end = stpcpy(meaning_end, json_pieces[piece][1]);
		}
		length = (size_t) (string_end - text);

		for (const Kernel **kernel = usable_kernels; *kernel != NULL; kernel++)
		{
			char *from = memcpy(guarded_place(&input, length, i % 3), text, length);
			char *places[] = {(char *) guarded_place(&output, length, i % 3), from};

			active_kernel = *kernel;
			for (size_t place = 0; place < countof(places); place++)
			{
				Span meaning = json_unescape((Span){from, length}, places[place],
											 codec_host.write_character)
								   .text;

				CHECK(meaning.length == (size_t) (meaning_end - (char *) bytes));
				CHECK(memcmp(meaning.data, bytes, meaning.length) == 0);
			}
			guarded_check_surroundings(&input);
			guarded_check_surroundings(&output);
		}
	}
}

static void
long_values_check_for_interrupts(void)
{
	static const size_t line_lengths[] = {0, 76, 20, 77, SLICE_LENGTH + 4};
	const Format *format = &formats[FORMAT_BASE64];

	for (size_t i = 0; i < countof(line_lengths); i++)
	{
		Style style = {&alphabet_standard, line_lengths[i], .padded = true};
		size_t size = MAX_SIZE - i;
		size_t length = encoded_length(&style, size);

		check_round_trip(format, &style, size, 0);
		interrupt_checks = 0;
		codec_encode(&style, bytes, size, text);
		CHECK(interrupt_checks >= 2);

		interrupt_checks = 0;
		codec_decode(format, (Span){text, length}, NULL);
		CHECK(interrupt_checks >= 2);
	}
}

int
main(int argc, char **argv)
{
#define TEST(function)                                                                 \
	{                                                                                  \
#function, function                                                            \
	}
	static const struct
	{
		const char *name;
		void (*run)(void);
	} tests[] = {
		TEST(every_length_against_both_guard_pages),
		TEST(every_alignment),
		TEST(every_line_length),
		TEST(any_last_two_characters),
		TEST(every_byte_at_every_position),
		TEST(every_position_in_short_values),
		TEST(every_short_text),
		TEST(randomly_damaged_texts),
		TEST(json_strings_with_escapes),
		TEST(long_values_check_for_interrupts),
	};

	support_init();
	if (argc > 1)
		random_cases = strtoul(argv[1], NULL, 10);
	seed_random(argc > 2 ? strtoul(argv[2], NULL, 10) : 1);

	printf("kernels:");
	for (const Kernel **kernel = usable_kernels; *kernel != NULL; kernel++)
		printf(" %s", (*kernel)->name);
	printf("\n");
	for (size_t i = 0; i < countof(tests); i++)
	{
		fflush(stdout);
		tests[i].run();
		printf("ok %s\n", tests[i].name);
	}
	return 0;
}
