/*
 * Checks a record's JSON, and in the same pass notes where the columns' values lie.  The
 * paths to those values are given as a tree of nodes.
 */
#ifndef FASTB64_ETL_JSON_NODES_H
#define FASTB64_ETL_JSON_NODES_H

#include "etl/json/keys.h"
#include "json/reader.h"

typedef struct JsonValue
{
	Span text; /* data is NULL if the value is missing */
	int traits;
} JsonValue;

typedef enum JsonWildcard
{
	JSON_NO_WILDCARD,
	JSON_EACH_MEMBER,
	JSON_EACH_ELEMENT,
	JSON_EACH_ELEMENT_OR_SELF /* some writers drop the brackets around a single one */
} JsonWildcard;

/* A step of one or more paths.  The root stands for the whole value. */
typedef struct JsonNode
{
	Span key;			   /* data NULL for an element of an array */
	uint32_t index;		   /* of that element */
	JsonWildcard wildcard; /* json_read() ignores it: see wildcards.h, splitter.h */

	struct JsonNode *parent;
	struct JsonNode *children;
	struct JsonNode *sibling;
	uint64_t key_filter; /* key_filter_bit() of each child, to skip other keys */

	/* A search tree of the same children: two bits of the hash choose each branch. */
	struct JsonNode *tree;
	struct JsonNode *branches[4];
	uint64_t hash;
	struct JsonNode *next_with_hash;

	JsonValue value; /* what json_read() found */
	KeyMatch match;

	bool shares_hash; /* with any sibling */

	/*
	 * If a record lacks this very key, the best match will do: see keys.h.  Such a node
	 * has no children, and gets its value even if a path's node gets the same one.
	 */
	bool is_lenient;
} JsonNode;

/* Receives the key or index at which a value was found, as a JSON string or number. */
typedef struct JsonPlace
{
	JsonNode node;
	char digits[20];
} JsonPlace;

/* A reader that also takes NaN and the infinities, as records may have them. */
static inline JsonReader
record_reader_of(Span text, const JsonCharset *charset)
{
	return (JsonReader){text.data, text.data + text.length, charset, true};
}

/* These two take a valid JSON value. */
static inline bool
is_non_finite(Span value)
{
	char first = value.data[value.data[0] == '-'];

	return first == 'N' || first == 'I';
}

static inline bool
is_finite_number(Span value)
{
	return is_digit(value.data[value.data[0] == '-']);
}

/* The bracket that opens the array or object in which the step is taken. */
static inline char
json_opener_around(const JsonNode *step)
{
	return step->key.data != NULL || step->wildcard == JSON_EACH_MEMBER ? '{' : '[';
}

/* Adds the child and returns it.  If the parent has that step already, returns that. */
extern JsonNode *json_adopt(JsonNode *parent, JsonNode *child);

/*
 * Step over whitespace and one value; false on a fault.  If root is not NULL,
 * the reader needs a charset, and each node gets its value.  Of repeated keys
 * the last counts.
 */
extern bool json_read(JsonReader *reader, JsonNode *root);

/* Like json_read(), for a key and its value.  "place" gets the key, unless NULL. */
extern bool json_read_member(JsonReader *reader, JsonPlace *place, JsonNode *root);

extern void json_give_index(JsonPlace *place, uint64_t index);

/* Leaves the node and those below it with no value. */
extern void json_forget(JsonNode *node);

/* Step over a key and its colon.  With no charset, *key still has its escapes. */
extern bool json_read_key(JsonReader *reader, Span *key);

#endif
