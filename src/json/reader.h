/*
 * Reads JSON that nobody has checked.  In one pass it takes exactly what the
 * server's json type takes, unless asked for NaN too.
 */
#ifndef FASTB64_JSON_READER_H
#define FASTB64_JSON_READER_H

#include "base/host.h"
#include "json/scan.h"

/* How deeply arrays and objects may nest.  A path must have fewer steps. */
#define JSON_MAX_DEPTH 1000

/* A fault this near the end of the text may go away when more of it comes. */
#define JSON_LOOKAHEAD 8

typedef enum JsonFault
{
	JSON_NO_FAULT,
	JSON_CUT_SHORT,
	JSON_NO_VALUE,
	JSON_NO_KEY,
	JSON_NO_COLON,
	JSON_NO_OBJECT_END,
	JSON_NO_ARRAY_END,
	JSON_NO_END, /* this one and those above mean an unexpected token */
	JSON_BAD_NUMBER,
	JSON_BAD_ESCAPE,
	JSON_CONTROL_CHARACTER,
	JSON_BAD_ENCODING,
	JSON_TOO_DEEP,
	JSON_COMMENT,
	JSON_TRAILING_COMMA,
	JSON_MARKDOWN,

	/* Only the loader reports these two, about the path to its records. */
	JSON_NO_RECORDS,
	JSON_REPEATED_RECORDS
} JsonFault;

/* Traits: flags for what a value's strings and numbers may contain. */
#define JSON_HAS_ESCAPES 1
#define JSON_HAS_NON_ASCII 2
#define JSON_HAS_NON_FINITE 4

/* The text's encoding, which only the host knows. */
typedef struct JsonCharset
{
	int id;

	/* The length of one or more valid non-ASCII characters at the start, or 0. */
	size_t (*valid_length)(int id, Span text);

	/* The key, unescaped and in the paths' encoding; data is NULL if it cannot be. */
	Span (*read_key)(int id, Span string);
} JsonCharset;

typedef struct JsonReader
{
	const char *at;
	const char *end;
	const JsonCharset *charset; /* NULL if the text is known to be well encoded */
	bool takes_non_finite;		/* NaN, Infinity and -Infinity, as Python writes them */

	bool has_met_non_finite;
	bool has_met_non_ascii; /* only valid characters count */
	uint64_t line_breaks;
	const char *line_start; /* after the last of them */
	JsonFault fault;		/* found at the place "at" */
	int traits;
	unsigned int steps;
	Window window;
} JsonReader;

static inline JsonReader
json_reader_of(Span text, const JsonCharset *charset)
{
	return (JsonReader){text.data, text.data + text.length, charset};
}

extern void json_skip_whitespace(JsonReader *reader);

/* Whether all that is left is one value. */
extern bool json_read_document(JsonReader *reader);

/* For a fault at the start of the text: the one that names what stands there, if any. */
extern JsonFault json_name_fault(JsonFault fault, Span text, bool follows_comma);

/* A sentence. */
extern const char *json_describe(JsonFault fault);

/* LF, CRLF and CR each end a line. */
static inline bool
ends_line(const char *at, const char *end)
{
	return *at == '\n' || (*at == '\r' && (end - at == 1 || at[1] != '\n'));
}

#endif
