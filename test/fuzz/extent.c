/*
 * The quick scan must never say that a value goes on when the reader finds its end.
 * The first byte chooses where the text is cut.
 */
#include "fuzz.h"
#include "json_host.h"

#include "etl/json/splitter.h"

static void
fuzz(Span input)
{
	Extent extent = {0};
	JsonReader reader;
	Span text;

	if (input.length < 2)
		return;
	text = span_from(input, 1);
	reader = record_reader_of(text, &test_charset);
	if (json_goes_on(&extent,
					 span_between(text, 0, (uint8_t) input.data[0] % text.length)) &&
		json_goes_on(&extent, text))
		CHECK(!json_read(&reader, NULL));
}
