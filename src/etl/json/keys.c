/*
 * Matches keys to names, ignoring ASCII case and the separators between words.  "_id"
 * is still not "id", and since digits are no words, "q1_1" is not "q11".
 */
#include "etl/json/keys.h"
#include "base/host.h"

static inline bool
is_separator(char c)
{
	static const bool separators[256] = {['_'] = true, ['-'] = true, [' '] = true};

	return separators[(uint8_t) c];
}

/* Bit 5 is all that tells a letter's cases apart. */
uint64_t
hash_of_key(Span key)
{
	uint64_t hash = 0;
	unsigned int steps = 0;

	for (size_t at = 0; at < key.length; at++, count_step(&steps))
		if (!is_separator(key.data[at]))
			hash = hash * 257 + ((uint8_t) key.data[at] | 0x20);
	return hash_of_number(hash);
}

/* Has no branch on the case, which may be unpredictable. */
static inline bool
is_same_in_any_case(char a, char b)
{
	int is_letter = (uint8_t) ((a | 0x20) - 'a') < 26;

	return ((a ^ b) & ~(is_letter << 5)) == 0;
}

static inline size_t
count_same_in_any_case(Span a, Span b)
{
	size_t most = min_size(a.length, b.length);
	size_t same = 0;

	while (same < most && is_same_in_any_case(a.data[same], b.data[same]))
		same++;
	return same;
}

static inline Span
after_separators(Span key)
{
	for (unsigned int steps = 0; key.length > 0 && is_separator(key.data[0]);
		 count_step(&steps))
		key = span_from(key, 1);
	return key;
}

/* At each difference, skip the separators in both; what follows must then match. */
KeyMatch
match_other_key(Span name, Span key)
{
	const char *first_word = after_separators(name).data;

	for (KeyMatch match = MATCH_CASE;; match = MATCH_WORDS)
	{
		size_t same = count_same_in_any_case(name, key);
		Span rest_of_name = span_from(name, same);
		Span rest_of_key = span_from(key, same);

		if (rest_of_name.length == 0 && rest_of_key.length == 0)
			return match;
		name = after_separators(rest_of_name);
		key = after_separators(rest_of_key);
		if (same == 0 || rest_of_name.data <= first_word || name.length == 0 ||
			key.length == 0)
			return MATCH_NONE;
		if (is_digit(rest_of_name.data[-1]) && is_digit(name.data[0]) &&
			(name.data == rest_of_name.data || key.data == rest_of_key.data))
			return MATCH_NONE;
	}
}
