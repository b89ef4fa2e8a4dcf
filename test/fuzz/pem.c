/*
 * PEM armor.
 */
#include "fuzz.h"

#include "codec/pem.h"

static void
fuzz(Span input)
{
	size_t offset = 0;
	PemBlock block;

	for (size_t before = 0; pem_next_block(input, &offset, &block) == PEM_BLOCK;
		 before = offset)
	{
		CHECK(offset > before && offset <= input.length);
		CHECK(lies_within(block.label, span_between(input, before, offset)) &&
			  pem_label_is_valid(block.label));
		CHECK(lies_within(block.body, span_between(input, before, offset)));
		check_decode(&formats[FORMAT_BASE64], block.body, 0);
	}
	CHECK(offset <= input.length);
}
