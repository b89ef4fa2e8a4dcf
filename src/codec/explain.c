/*
 * Finds the likely cause of a fault.  Hints never quote the text.
 */
#include "codec/explain.h"
#include "codec/repair.h"

#define TRY_AUTO " Decode it with format \"auto\"."

/* The cause, where the way the text begins gives it away. */
static const char *
hint_for_enclosure(const Format *format, Span text)
{
	Span start = span_from(text, skip_blanks(text, 0));
	bool repairs = format->filler == FILLER_REPAIRED;
	size_t inner_start;
	bool is_stripped =
		strip_enclosure(text, &inner_start).length < text.length || inner_start > 0;

	if (repairs && is_stripped)
		return NULL;
	if (starts_with(start, "-----BEGIN"))
		return "The text has PEM armor. Decode it with fast_decode_pem().";
	if (starts_with(start, "\\x"))
		return "The text looks like the hex form of bytea. Cast it to bytea, or if a bytea holds the base64, pass encode(value, 'escape').";
	if (starts_with_any_case(start, "data:"))
		return "The text is a data URI. Decode it with fast_decode_data_uri().";
	if (starts_with(start, "\"") || starts_with(start, "'") ||
		starts_with(start, "b'") || starts_with(start, "b\""))
		return is_stripped
				   ? "The text is in quotes. Use ->> in place of -> on JSON, or decode it with format \"auto\"."
				   : "The text opens with a quote that is not closed at its end. It may be cut short.";
	return NULL;
}

static const char *
hint_for_symbol(const Format *format, Span rest)
{
	char c = rest.data[0];

	if (c == '-' || c == '_')
		return "The text uses the URL-safe alphabet. Decode it with format \"base64url\".";
	if (c == '+' || c == '/')
		return "The text uses the standard alphabet. Decode it with format \"base64url\", which reads both.";
	if (is_whitespace(c))
		return "This format allows no whitespace. Formats \"base64\" and \"base64url\" skip it.";
	if (c == '\f' || invisible_length(rest) > 0)
		return "The text has an invisible character in it." TRY_AUTO;
	if (format->filler != FILLER_REPAIRED && read_repaired_symbol(rest).length > 1)
		return "The text has JSON, URL or XML escapes left in it." TRY_AUTO;
	if (starts_with(rest, "%25") || starts_with(rest, "\\\\") ||
		starts_with(rest, "&amp;"))
		return "The text was escaped twice. Undo the escapes once, then decode it with format \"auto\".";
	if (starts_with(rest, "...") || starts_with(rest, "\xE2\x80\xA6"))
		return "The text seems to have been cut short for display.";
	if (c == '.')
		return "If the text is a JWT, decode one part of it, such as split_part(token, '.', 2), with format \"jose\".";
	return NULL;
}

static const char *
hint_for_padding(const Format *format, Span text, size_t offset)
{
	unsigned int steps = 0;

	if (format->padding == PADDING_ABSENT)
		return "This format allows no padding. Decode it with format \"base64url\".";
	for (; offset < text.length &&
		   (text.data[offset] == '=' || is_whitespace(text.data[offset]));
		 offset++)
		count_step(&steps);
	if (offset < text.length)
		return "Padding can only end a group. A field's name may be left in the text.";
	if (codec_decode(&formats[FORMAT_AUTO], text, NULL).fault == FAULT_NONE)
		return "The text has too much padding." TRY_AUTO;
	return "Characters are missing before the padding.";
}

static Explanation
explain_as_found(const Format *format, Span text, Decoded decoded)
{
	size_t offset = decoded.offset;

	switch (decoded.fault)
	{
		case FAULT_PADDING:
			return (Explanation){COMPLAINT_UNEXPECTED_PAD, offset,
								 hint_for_padding(format, text, offset)};
		case FAULT_AFTER_PADDING:
			return (Explanation){
				COMPLAINT_DATA_AFTER_PADDING, offset,
				codec_decode(&formats[FORMAT_AUTO], text, NULL).fault == FAULT_NONE
					? "The text is several encoded pieces joined together." TRY_AUTO
					: "The text is damaged, or is joined from pieces that are not all rightly padded."};
		case FAULT_MISSING_PADDING:
			return (Explanation){
				COMPLAINT_INVALID_END, offset,
				"The text is missing padding, or is cut short. If it is whole, decode it with format \"base64url\" (no padding) or \"auto\" (any padding)."};
		case FAULT_LONE_CHARACTER:
			return (Explanation){
				COMPLAINT_INVALID_END, offset,
				"The last group has a single character, so the text is cut short or has a stray character."};
		case FAULT_SPARE_BITS:
			return (Explanation){
				COMPLAINT_INVALID_END, offset,
				"The last character has spare bits set, which no encoder writes. Formats \"base64\" and \"base64url\" ignore them."};
		case FAULT_SPACE:
			return (Explanation){
				COMPLAINT_INVALID_SYMBOL, offset,
				"The space may be a \"+\" that was lost in a URL: if so, use replace(text, ' ', '+'). If it is only layout, use replace(text, ' ', '')."};
		case FAULT_SYMBOL:
		case FAULT_NONE:
			break;
	}
	return (Explanation){COMPLAINT_INVALID_SYMBOL, offset,
						 hint_for_symbol(format, span_from(text, offset))};
}

/*
 * After its first padding the built-in only checks each symbol, and that the
 * groups come out whole.  So where we stop, it may go on to refuse the text
 * for a later reason, and then its message is the one to give.
 */
static Explanation
explain_as_built_in(const Format *format, Span text, Decoded decoded)
{
	Explanation ours = explain_as_found(format, text, decoded);
	unsigned int steps = 0;
	size_t symbols = 0;

	if (span_find(text, 0, '=') >= decoded.offset || decoded.fault == FAULT_SYMBOL)
		return ours;

	for (size_t offset = 0; offset < text.length; offset++)
	{
		char c = text.data[offset];

		if (c == '=' || sextet_of(format->reads, c) != NOT_A_SEXTET)
			symbols++;
		else if (!is_whitespace(c))
			return explain_as_found(format, text, fault_at(FAULT_SYMBOL, offset));
		count_step(&steps);
	}
	if (!padding_allows(format->padding, symbols, 0))
		ours.complaint = COMPLAINT_INVALID_END;
	return ours;
}

Explanation
explain_fault(const Format *format, Span text, Decoded decoded)
{
	const char *enclosure_hint = hint_for_enclosure(format, text);
	Explanation explanation = format->sequel == SEQUEL_PADDED_ALIKE
								  ? explain_as_built_in(format, text, decoded)
								  : explain_as_found(format, text, decoded);

	if (enclosure_hint != NULL)
		explanation.hint = enclosure_hint;
	return explanation;
}
