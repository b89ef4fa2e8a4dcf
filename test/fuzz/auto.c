/*
 * Format "auto", on every kernel, against the reference.
 */
#include "fuzz.h"

static void
fuzz(Span input)
{
	Decoded repaired = check_decode(&formats[FORMAT_AUTO], input, input.length % 2);

	/* But for its spaces, it takes whatever another format takes. */
	if (span_find(input, 0, ' ') < input.length)
		return;
	for (const Format *format = formats; format < &formats[FORMAT_AUTO]; format++)
	{
		Decoded decoded = codec_decode(format, input, NULL);

		CHECK(decoded.fault != FAULT_NONE ||
			  (repaired.fault == FAULT_NONE && repaired.size == decoded.size));
	}
}
