/*
 * The general decoder.  The kernel gathers sextets into a buffer, the "stage", which
 * is packed into bytes when it is full.  Whatever stops the kernel is dealt with here.
 * Every fault is found here, so kernels cannot disagree about one.
 */
#include "codec/general.h"
#include "codec/repair.h"

/* The stage is packed once it holds this much, so it never holds twice that. */
#define GATHER_LENGTH ((size_t) 4096)

typedef struct Decoder
{
	const Format *format;
	Span text;
	uint8_t *dst;
	size_t in;
	size_t out;
	Decoded result;

	/* A piece is characters and then their padding.  Most texts are one. */
	size_t pads;
	size_t excess_pad_offset;
	size_t piece_offset;
	size_t first_piece_pads; /* what later groups must have, as in decode(); or 0 */

	Spaces *spaces;

	/* Until a piece ends only whole groups are packed, so staged % 4 is the place in one. */
	size_t staged;
	uint8_t *stage;
} Decoder;

static bool
fail(Decoder *d, Fault fault, size_t offset)
{
	d->result = fault_at(fault, offset);
	return false;
}

static void
pack_stage(Decoder *d, size_t count)
{
	INVARIANT(count % 4 != 1 && d->out + bytes_in(count) <= bytes_in(d->in));
	if (d->dst != NULL)
		active_kernel->pack(d->stage, count, d->dst + d->out);
	d->out += bytes_in(count);
	d->staged -= count;
}

static void
make_room_in_stage(Decoder *d)
{
	size_t whole = d->staged / 4 * 4;

	pack_stage(d, whole);
	memcpy(d->stage, d->stage + whole, 4);
}

static inline bool
count_characters(Decoder *d, size_t count)
{
	if (d->format->filler == FILLER_REPAIRED &&
		!spaces_allow_characters(d->spaces, count))
		return fail(d, FAULT_SPACE, d->spaces->cut_offset);
	return true;
}

/* A character has come after padding. */
static bool
start_next_piece(Decoder *d)
{
	if (d->format->after_padding == AFTER_PADDING_ANY_PIECES &&
		d->excess_pad_offset > 0)
		return fail(d, FAULT_PADDING, d->excess_pad_offset);
	if (d->format->after_padding == AFTER_PADDING_NOTHING ||
		!padding_allows(PADDING_COMPLETE, d->staged, d->pads))
		return fail(d, FAULT_AFTER_PADDING, d->in);

	if (d->format->after_padding == AFTER_PADDING_PADDED_GROUPS)
		d->first_piece_pads = d->pads;
	pack_stage(d, d->staged);
	d->piece_offset = d->in;
	d->pads = 0;
	d->spaces->count = 0;
	return true;
}

static bool
take_sextet(Decoder *d, uint8_t sextet)
{
	if (d->pads > 0 && !start_next_piece(d))
		return false;
	if (d->first_piece_pads > 0 && d->staged == 3)
		return fail(d, FAULT_AFTER_PADDING, d->piece_offset);
	d->stage[d->staged++] = sextet;
	return count_characters(d, 1);
}

static bool
take_pad(Decoder *d)
{
	size_t place = d->staged % 4;
	bool is_excess = place == 0 || place + d->pads >= 4;

	if (place == 1 || d->format->padding == PADDING_ABSENT)
		return fail(d, FAULT_PADDING, d->in);
	if (is_excess && (d->format->padding != PADDING_ANY || d->out + d->staged == 0))
		return fail(d, FAULT_PADDING, d->in);
	if (d->first_piece_pads > 0 && place + d->first_piece_pads != 4)
		return fail(d, FAULT_AFTER_PADDING, d->piece_offset);

	if (is_excess && d->excess_pad_offset == 0)
		d->excess_pad_offset = d->in;
	d->pads++;
	return count_characters(d, 1);
}

static bool
take_filler(Decoder *d, char c)
{
	Filler filler = d->format->filler;

	if (filler == FILLER_NONE ||
		!(is_whitespace(c) || (c == '\f' && filler != FILLER_WHITESPACE)))
		return fail(d, FAULT_SYMBOL, d->in);
	if (filler == FILLER_REPAIRED)
		spaces_note_filler(d->spaces, c, d->in, d->pads == 0);
	return true;
}

static bool
take_symbol(Decoder *d)
{
	Symbol symbol = {d->text.data[d->in], 1};
	uint8_t sextet;
	bool taken;

	if (d->format->filler == FILLER_REPAIRED && may_need_repair(symbol.character))
		symbol = read_repaired_symbol(span_from(d->text, d->in));
	sextet = sextet_of(d->format->reads, symbol.character);

	if (sextet != NOT_A_SEXTET)
		taken = take_sextet(d, sextet);
	else if (symbol.character == '=')
		taken = take_pad(d);
	else
		taken = take_filler(d, symbol.character);
	d->in += symbol.length;
	return taken;
}

static bool
read_to_end(Decoder *d)
{
	bool skip_whitespace = skips_whitespace(d->format);
	unsigned int steps = 0;

	while (d->in < d->text.length)
	{
		count_step(&steps);
		if (d->staged >= GATHER_LENGTH)
			make_room_in_stage(d);

		INVARIANT(d->staged < GATHER_LENGTH); /* or gather() could overrun the stage */
		if (d->pads == 0 && d->first_piece_pads == 0)
		{
			size_t length = min_size(d->text.length - d->in, GATHER_LENGTH);
			Progress done = active_kernel->gather(d->text.data + d->in, length,
												  d->stage + d->staged,
												  d->format->reads, skip_whitespace);

			d->in += done.read;
			d->staged += done.written;
			if (!count_characters(d, done.written))
				return false;
			if (done.read == length)
			{
				codec_host.check_for_interrupts();
				continue;
			}
		}
		if (!take_symbol(d))
			return false;
	}
	return true;
}

static Decoded
finish(Decoder *d)
{
	const Format *format = d->format;
	size_t place = d->staged % 4;

	if (!padding_allows(PADDING_COMPLETE, place, d->pads) &&
		padding_allows(PADDING_COMPLETE, place + d->spaces->count, d->pads))
		return fault_at(FAULT_SPACE, d->spaces->first_offset);
	if (!padding_allows(format->padding, place, d->pads))
		return fault_at(place == 1 ? FAULT_LONE_CHARACTER : FAULT_MISSING_PADDING,
						d->text.length);

	/* Canonical formats have no filler, so the character is before the pads. */
	if (place > 0 && !spare_bits_allowed(format, place, d->stage[d->staged - 1]))
		return fault_at(FAULT_SPARE_BITS, d->text.length - d->pads - 1);

	pack_stage(d, d->staged);
	return (Decoded){.size = d->out};
}

static __attribute__((noinline)) Decoded
decode_by_symbols(const Cursor *start, uint8_t *stage)
{
	Spaces spaces = {.run = start->column};
	Decoder d = {start->format, start->text,	   start->dst,	  start->in,
				 start->out,	.spaces = &spaces, .stage = stage};

	return read_to_end(&d) ? finish(&d) : d.result;
}

Decoded
decode_general(const Cursor *start)
{
	_Alignas(64) uint8_t stage[2 * GATHER_LENGTH + KERNEL_OVERRUN];
	Span rest = span_from(start->text, start->in);
	Progress done;
	size_t pads;

	INVARIANT(start->out % 3 == 0 && start->column % 4 == 0);

	/* Most short texts are characters and whitespace, and then their padding. */
	rest.length = length_without_final_break(rest);
	if (!skips_whitespace(start->format) || rest.length < 2 ||
		rest.length > GATHER_LENGTH)
		return decode_by_symbols(start, stage);
	pads = count_final_pads(rest);
	done = active_kernel->gather(rest.data, rest.length - pads, stage,
								 start->format->reads, true);
	if (done.read < rest.length - pads ||
		!padding_allows(start->format->padding, done.written, pads))
		return decode_by_symbols(start, stage);

	if (start->dst != NULL)
		active_kernel->pack(stage, done.written, start->dst + start->out);
	return (Decoded){.size = start->out + bytes_in(done.written)};
}
