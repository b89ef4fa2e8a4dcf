/*
 * Paths and escapes in JSON, on any bytes.  The first few choose the path.
 */
#include "fuzz.h"

#include "json/escapes.h"
#include "json/find.h"

#define MAX_PATH 3

/* A string is first decoded with its escapes in, which must come to the same. */
static void
check_string(Span string)
{
	const Format *format = &formats[FORMAT_AUTO];
	char *unescaped = allocate(string.length);
	size_t length =
		json_unescape(string, unescaped, codec_host.write_character).text.length;
	uint8_t *bytes = allocate(bytes_in(string.length));
	Decoded raw = codec_decode(format, string, bytes);

	if (raw.fault == FAULT_NONE)
	{
		Decoded full =
			codec_decode(format, (Span){unescaped, length}, (uint8_t *) unescaped);

		CHECK(full.fault == FAULT_NONE && full.size == raw.size &&
			  memcmp(bytes, unescaped, raw.size) == 0);
	}
	free(bytes);
	free(unescaped);
}

static void
fuzz(Span input)
{
	static const char *const keys[] = {"a",	 "",   "0",		 "1",
									   "-1", "-2", "\u00E9", "\U0001F600"};
	PathStep path[MAX_PATH];
	Span document;
	Span found;

	if (input.length <= MAX_PATH)
		return;
	for (size_t i = 0; i < MAX_PATH; i++)
	{
		const char *key = keys[(uint8_t) input.data[i + 1] % countof(keys)];

		path[i] = (PathStep){span_of(key), .is_index = is_one_of(key[0], "01-"),
							 .index = (int) strtol(key, NULL, 10)};
	}
	document = span_from(input, MAX_PATH + 1);
	found = json_find(document, path, (uint8_t) input.data[0] % (MAX_PATH + 1));

	CHECK(found.data == NULL || lies_within(found, document));
	if (found.length >= 2 && found.data[0] == '"')
		check_string(span_between(found, 1, found.length - 1));
}
