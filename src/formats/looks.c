/*
 * Tells base64 from plain text, such as a word, a path, a date or hex.
 *
 * A lax format reads almost any letters, so decoding proves nothing.  But base64 changes
 * between capitals, small letters and digits at every other character, and people do not.
 */
#include "codec/repair.h"
#include "formats/looks.h"

#define SAMPLE_LENGTH 1024

Span
hex_digits_of(Span text)
{
	Span digits = span_from(text, starts_with_any_case(text, "0x") ? 2 : 0);
	unsigned int steps = 0;

	for (size_t at = 0; at < digits.length; at++, count_step(&steps))
		if (read_hex(span_from(digits, at), 1) < 0)
			return (Span){NULL, 0};
	return digits;
}

#define CAPITALS "ABCDEFGHIJKLMNOPQRSTUVWXYZ"
#define SMALL_LETTERS "abcdefghijklmnopqrstuvwxyz"
#define DIGITS "0123456789"

/*
 * Whether a word of mixed case is a name.  "getUserID2" has the parts "get", "User", "ID"
 * and "2".  A name has few parts for its length.  Digits before the end count twice,
 * and so do small letters with no vowel.
 */
static bool
is_camel_case(const char *word)
{
	size_t parts = 0;

	for (const char *at = word; *at != '\0'; parts++)
	{
		size_t capitals = strspn(at, CAPITALS);
		size_t small = strspn(at + capitals, SMALL_LETTERS);
		size_t digits = strspn(at, DIGITS);

		/* In "XMLParser", the last capital starts the next part. */
		if (capitals > 1 && small > 0)
		{
			at += capitals - 1;
			continue;
		}
		parts += digits > 0 && at[digits] != '\0';
		parts += small > 0 && strcspn(at, "aeiouyAEIOUY") >= capitals + small;
		at += digits + capitals + small;
	}
	return 4 * parts <= strlen(word) + 5;
}

/* How strongly a run of letters and digits speaks for base64, or if negative, against. */
static int
weigh_word(const char *word)
{
	int length = (int) strlen(word);
	bool is_hex = hex_digits_of(span_of(word)).data != NULL;

	/* "AAAA" is the base64 of zeros, and "eyJ" starts a JSON object. */
	if ((strstr(word, "AAAA") != NULL && !is_hex) || starts_with(span_of(word), "eyJ"))
		return 2 * length;

	/* Base64 often has three characters of one case by chance. */
	if (is_hex || !strpbrk(word, SMALL_LETTERS) || !strpbrk(word + 1, CAPITALS))
		return length > 3 ? -3 * (length - 3) : 0;
	return is_camel_case(word) ? -length : 2 * length;
}

bool
looks_encoded(Span text)
{
	char word[SAMPLE_LENGTH + 1];
	size_t length = 0;
	char previous = '\0';
	int weight = 0;

	if (text.length > 0 && text.length % 4 == 0 && text.data[text.length - 1] == '=')
		return true;
	text.length = min_size(text.length, SAMPLE_LENGTH);
	for (size_t at = 0; at < text.length;)
	{
		Symbol symbol = read_repaired_symbol(span_from(text, at));
		char c = symbol.character;

		at += symbol.length;
		if (is_alphanumeric(c))
			word[length++] = c;
		if (!is_alphanumeric(c) || at == text.length)
		{
			word[length] = '\0';
			weight += weigh_word(word);
			length = 0;
		}

		/* These decide only where the words are too short to tell, as in "YQ=" and "-_8". */
		weight += (c == '=' && at == text.length) || (previous == '-' && c == '_') ||
				  (previous == '+' && c == '/');
		previous = c;
	}
	return weight > 0;
}
