/*
 * Only ASCII has case here, and only the gaps between words may differ: "_id" is not
 * "id".  Between digits a gap is part of the name, so "q1_1" is not "q11".
 */
#include "json/keys.h"
#include "codec/host.h"

static inline bool
is_gap(char c)
{
	return c == '_' || c == '-' || c == ' ';
}

static bool
is_same_in_any_case(Span a, Span b)
{
	size_t same = 0;

	if (a.length != b.length)
		return false;
	while (same < a.length && ascii_lower(a.data[same]) == ascii_lower(b.data[same]))
		same++;
	return same == a.length;
}

static size_t
skip_gaps(Span key, size_t at)
{
	for (unsigned int steps = 0; at < key.length && is_gap(key.data[at]); at++)
		count_step(&steps);
	return at;
}

static bool
has_same_words(Span a, Span b)
{
	size_t i = skip_gaps(a, 0);
	size_t j = skip_gaps(b, 0);
	char last = '\0';

	if (!is_same_key(span_between(a, 0, i), span_between(b, 0, j)))
		return false;
	for (;; i++, j++)
	{
		Span rest_of_a = span_from(a, i);
		Span rest_of_b = span_from(b, j);

		i = skip_gaps(a, i);
		j = skip_gaps(b, j);
		if (i == a.length || j == b.length)
			return is_same_key(rest_of_a, rest_of_b);
		if (ascii_lower(a.data[i]) != ascii_lower(b.data[j]))
			return false;
		if (is_digit(last) && is_digit(a.data[i]) &&
			is_gap(rest_of_a.data[0]) != is_gap(rest_of_b.data[0]))
			return false;
		last = a.data[i];
	}
}

KeyMatch
match_other_key(Span name, Span key)
{
	if (is_same_in_any_case(name, key))
		return MATCH_CASE;
	return has_same_words(name, key) ? MATCH_WORDS : MATCH_NONE;
}
