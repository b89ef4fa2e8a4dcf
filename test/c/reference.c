#include "reference.h"
#include "support.h"

#include <ctype.h>
#include <strings.h>

#define COMMON "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789"
#define STANDARD COMMON "+/"
#define URL_SAFE COMMON "-_"

size_t
reference_encode(const Style *style, const uint8_t *src, size_t size, char *dst)
{
	char characters[] = STANDARD;
	size_t count = (size * 8 + 5) / 6;
	size_t total = style->padded ? (count + 3) / 4 * 4 : count;
	size_t length = 0;

	if (style->alphabet == &alphabet_url_safe)
		memcpy(characters, URL_SAFE, sizeof(characters));
	else if (style->alphabet != &alphabet_standard)
		memcpy(characters + 62, style->alphabet->characters + 62, 2);
	for (size_t i = 0; i < total; i++)
	{
		int sextet = 0;

		for (size_t bit = 6 * i; bit < 6 * i + 6; bit++)
			sextet =
				sextet * 2 + (bit / 8 < size ? src[bit / 8] >> (7 - bit % 8) & 1 : 0);
		dst[length++] = (char) (i < count ? characters[sextet] : '=');

		if (style->line_length > 0 && (i + 1) % style->line_length == 0 &&
			(style->ends_full_lines ? i < size / 3 * 4 : i + 1 < total))
		{
			if (style->crlf)
				dst[length++] = '\r';
			dst[length++] = '\n';
		}
	}
	return length;
}

static void
remove_all(char *string, const char *unwanted)
{
	char *dst = string;

	for (; *string != '\0'; string++)
		if (strchr(unwanted, *string) == NULL)
			*dst++ = *string;
	*dst = '\0';
}

/* Spanning by hand: under ASan, strspn() reads the whole string on each call. */
static size_t
leading(const char *string, const char *set)
{
	size_t length = 0;

	while (string[length] != '\0' && strchr(set, string[length]) != NULL)
		length++;
	return length;
}

static bool
is_complete(size_t characters, size_t pads)
{
	return characters % 4 != 1 && pads == (4 - characters % 4) % 4;
}

static void
append_bytes(const char *characters, size_t count, uint8_t *dst, size_t *size)
{
	unsigned int bits = 0;
	int held = 0;

	for (size_t i = 0; i < count; i++)
	{
		const char *alphabet =
			strchr(STANDARD, characters[i]) != NULL ? STANDARD : URL_SAFE;

		bits =
			(bits << 6 | (unsigned int) (strchr(alphabet, characters[i]) - alphabet)) &
			0xFFFF;
		held += 6;
		if (held >= 8)
		{
			held -= 8;
			dst[(*size)++] = (uint8_t) (bits >> held);
		}
	}
}

/* Pieces of characters and then padding, with nothing else among them. */
static bool
decode_pieces(const char *format, const char *string, uint8_t *dst, size_t *size)
{
	bool is_auto = strcmp(format, "auto") == 0;
	bool is_url = strcmp(format, "base64url") == 0;
	bool is_web = strcmp(format, "web") == 0;
	size_t first_pads = 0;

	while (*string != '\0')
	{
		size_t count = leading(string, is_auto || is_url ? STANDARD "-_" : STANDARD);
		size_t pads = leading(string + count, "=");
		bool is_last = string[count + pads] == '\0';

		if (count == 0 || count % 4 == 1 || (!is_last && (pads == 0 || is_web)))
			return false;
		if (!is_complete(count, pads) &&
			!(is_last && (is_auto || (pads == 0 && (is_url || is_web)))))
			return false;
		if (first_pads > 0 && !is_auto &&
			(count > 3 || (pads > 0 && pads != first_pads)))
			return false;
		append_bytes(string, count, dst, size);
		first_pads = pads;
		string += count + pads;
	}
	return true;
}

/* A strict format accepts a text only if encoding the result gives it back. */
static bool
decode_strictly(const char *format, const char *string, uint8_t *dst, size_t *size)
{
	Style style = {strcmp(format, "rfc4648") == 0 ? &alphabet_standard
												  : &alphabet_url_safe,
				   .padded = strcmp(format, "jose") != 0};
	char *again = allocate(strlen(string) + 8);
	bool is_same;

	append_bytes(string, leading(string, STANDARD "-_"), dst, size);
	again[reference_encode(&style, dst, *size, again)] = '\0';
	is_same = strcmp(again, string) == 0;
	free(again);
	return is_same;
}

static void
turn_invisibles_to_tabs(char *string)
{
	static const char *const invisibles[] = {"\uFEFF", "\u00A0", "\u2007", "\u200B",
											 "\u202F", "\u2060", "\f"};

	for (; *string != '\0'; string++)
		for (size_t i = 0; i < countof(invisibles); i++)
			if (*string == invisibles[i][0] &&
				strncmp(string, invisibles[i], strlen(invisibles[i])) == 0)
				memset(string, '\t', strlen(invisibles[i]));
}

/* The length of prefix, then fewest to most digits, then suffix; or 0. */
static size_t
match_number(const char *string, const char *prefix, int base, size_t fewest,
			 size_t most, const char *suffix, long *number)
{
	char digits[8] = {0};
	size_t count = 0;

	if (strncmp(string, prefix, strlen(prefix)) != 0)
		return 0;
	string += strlen(prefix);
	while (count < most &&
		   (base == 16 ? isxdigit((uint8_t) *string) : isdigit((uint8_t) *string)))
		digits[count++] = *string++;
	if (count < fewest || strncmp(string, suffix, strlen(suffix)) != 0)
		return 0;
	*number = strtol(digits, NULL, base);
	return strlen(prefix) + count + strlen(suffix);
}

static size_t
match_escape(const char *string, char *meaning)
{
	long c = 0;
	size_t length = match_number(string, "\\u", 16, 4, 4, "", &c) +
					match_number(string, "%", 16, 2, 2, "", &c) +
					match_number(string, "&#", 10, 1, 7, ";", &c) +
					match_number(string, "&#x", 16, 1, 7, ";", &c) +
					match_number(string, "&#X", 16, 1, 7, ";", &c);

	if (string[0] == '\\' && leading(string + 1, "/nr") > 0)
	{
		c = string[1] == 'n' ? '\n' : string[1] == 'r' ? '\r' : '/';
		length = 2;
	}
	if (c <= 0 || c > '~' || strchr(STANDARD "-_=\r\n", (int) c) == NULL)
		return 0;
	*meaning = (char) c;
	return length;
}

static void
undo_escapes(char *string)
{
	char *dst = string;

	while (*string != '\0')
	{
		char c = *string;
		size_t length = strchr("\\%&", c) != NULL ? match_escape(string, &c) : 0;

		*dst++ = c;
		string += length > 0 ? length : 1;
	}
	*dst = '\0';
}

static char *
inside_quotes(char *string)
{
	char *first = string + leading(string, " \t\r\n");
	char *end = string + strlen(string);

	first += *first == 'b';
	while (end > string && strchr(" \t\r\n", end[-1]) != NULL)
		end--;
	if ((*first != '"' && *first != '\'') || end < first + 2 || end[-1] != *first)
		return string;
	end[-1] = '\0';
	return first + 1;
}

static char *
after_data_uri_prefix(char *string)
{
	char *first = string + leading(string, " \t\r\n");
	char *comma = strchr(first, ',');
	char unused;

	if (strncasecmp(first, "data:", 5) != 0 || comma == NULL || comma - first < 7 ||
		strncasecmp(comma - 7, ";base64", 7) != 0)
		return string;
	for (const char *c = first; c < comma; c++)
		if (*c == '\\' && match_escape(c, &unused) == 0)
			return string;
	return comma + 1;
}

static bool
spaces_are_layout(const char *string)
{
	size_t first_word = 0;

	while (*string != '\0')
	{
		size_t word;
		bool is_last;

		string += leading(string, " ");
		word = leading(string, STANDARD "-_=");
		string += word;
		string += leading(string, " ");
		is_last = leading(string, STANDARD "-_=") == 0;

		if (first_word == 0)
			first_word = word;
		if (is_last ? word > first_word : word != first_word || word % 4 != 0)
			return false;
		if (is_last && *string != '\0')
		{
			first_word = 0;
			string++;
		}
	}
	return true;
}

/* Is the last piece's padding complete only if its spaces are read as "+"? */
static bool
needs_spaces_as_plus(const char *string)
{
	size_t characters = 0, spaces = 0, pads = 0;

	for (; *string != '\0'; string++)
	{
		if (*string == '=')
			pads++;
		else if (*string == ' ')
			spaces += pads == 0;
		else if (*string != '\r' && *string != '\n')
		{
			if (pads > 0)
				characters = spaces = pads = 0;
			characters++;
		}
	}
	return !is_complete(characters, pads) && is_complete(characters + spaces, pads);
}

static bool
decode_auto(char *string, uint8_t *dst, size_t *size)
{
	turn_invisibles_to_tabs(string);
	string = after_data_uri_prefix(inside_quotes(string));
	undo_escapes(string);
	remove_all(string, "\t");
	if (!spaces_are_layout(string) || needs_spaces_as_plus(string))
		return false;
	remove_all(string, " \r\n");
	return decode_pieces("auto", string, dst, size);
}

bool
reference_decode(const char *format, Span text, uint8_t *dst, size_t *size)
{
	char *string = allocate(text.length + 1);
	bool is_valid;

	/* A zero byte is no better and no worse than any other bad character. */
	for (size_t i = 0; i < text.length; i++)
		string[i] = (char) (text.data[i] != '\0' ? text.data[i] : '!');
	string[text.length] = '\0';
	*size = 0;

	if (strcmp(format, "auto") == 0)
		is_valid = decode_auto(string, dst, size);
	else if (strncmp(format, "rfc4648", 7) == 0 || strcmp(format, "jose") == 0)
		is_valid = decode_strictly(format, string, dst, size);
	else
	{
		remove_all(string, strcmp(format, "web") == 0 ? " \t\r\n\f" : " \t\r\n");
		is_valid = decode_pieces(format, string, dst, size);
	}
	free(string);
	return is_valid;
}
