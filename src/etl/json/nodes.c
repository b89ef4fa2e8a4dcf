/*
 * Finds the paths' values in a record.  Only they are followed by recursion.  All else is
 * skipped by json/grammar.h, which passes and returns places as these functions do.
 */
#include "etl/json/nodes.h"
#include "json/grammar.h"

static inline const char *
read_key(JsonReader *r, const char *at, Span *key)
{
	r->traits = 0;
	at = skip_key(r, at, key);
	if (at != NULL && r->traits != 0 && r->charset != NULL)
		*key = r->charset->read_key(r->charset->id, *key);
	return at;
}

/* Where the first child with that hash is, or would go. */
static inline JsonNode **
place_in_tree(JsonNode *parent, uint64_t hash)
{
	JsonNode **place = &parent->tree;

	for (uint64_t bits = hash; *place != NULL && (*place)->hash != hash; bits <<= 2)
		place = &(*place)->branches[bits >> 62];
	return place;
}

JsonNode *
json_adopt(JsonNode *parent, JsonNode *child)
{
	bool has_key = child->key.data != NULL;
	JsonNode **place;

	child->hash = has_key ? hash_of_key(child->key) : hash_of_number(child->index);
	for (place = place_in_tree(parent, child->hash); *place != NULL;
		 place = &(*place)->next_with_hash)
	{
		JsonNode *other = *place;

		if (other->is_lenient == child->is_lenient &&
			(has_key ? is_same_key(other->key, child->key) : other->key.data == NULL))
			return other;
		other->shares_hash = child->shares_hash = true;
	}
	*place = child;

	place = &parent->children;
	while (*place != NULL)
		place = &(*place)->sibling;
	if (has_key)
		parent->key_filter |= key_filter_bit(child->key);
	child->parent = parent;
	return *place = child;
}

/* NOLINTBEGIN(misc-no-recursion): no deeper than the longest path */

static void
forget_children(JsonNode *node)
{
	for (JsonNode *child = node->children; child != NULL; child = child->sibling)
	{
		child->value.text.data = NULL;
		child->match = MATCH_NONE;
		if (child->children != NULL)
			forget_children(child);
	}
}

static const char *read_members(JsonReader *r, const char *at, JsonNode *node,
								int room);

static inline const char *
read_node(JsonReader *r, const char *at, JsonNode *node, int room)
{
	const char *start = at;

	r->traits = 0;
	at = node->children != NULL ? read_members(r, at, node, room)
								: skip_value(r, at, room);
	if (at != NULL)
		node->value = (JsonValue){{start, (size_t) (at - start)}, r->traits};
	node->match = MATCH_EXACT;
	return at;
}

static void
offer(JsonNode *node, JsonValue value, KeyMatch match)
{
	if (match < node->match)
		return;
	node->value = value;
	node->match = match;
}

/*
 * Offers the value to the lenient children whose names resemble the key, from "first",
 * which has the key's hash.  One that differs only in case always gets the offer.  One
 * that differs in its separators gets it only if no other child matches at all.
 */
static void
offer_other_key(JsonReader *r, JsonNode *first, Span key, JsonValue value)
{
	JsonNode *by_words = NULL;
	int matches = 0;

	for (JsonNode *child = first; child != NULL; child = child->next_with_hash)
	{
		KeyMatch match =
			child->is_lenient ? match_other_key(child->key, key) : MATCH_NONE;

		matches += match != MATCH_NONE;
		if (match == MATCH_CASE)
			offer(child, value, match);
		else if (match == MATCH_WORDS)
			by_words = child;
		count_step(&r->steps);
	}
	if (matches == 1 && by_words != NULL)
		offer(by_words, value, MATCH_WORDS);
}

static __attribute__((noinline)) const char *
read_unexpected_key(JsonReader *r, const char *at, JsonNode *parent, Span key,
					JsonNode **expected, int room)
{
	JsonNode *first = *place_in_tree(parent, hash_of_key(key));
	JsonNode *by_name = NULL;
	JsonNode *by_path = NULL;
	const char *start = at;
	JsonValue value;

	for (JsonNode *child = first; child != NULL; child = child->next_with_hash)
		if (is_same_key(child->key, key))
		{
			*(child->is_lenient ? &by_name : &by_path) = child;
			*expected = child->sibling;
		}

	r->traits = 0;
	at = by_path != NULL ? read_node(r, at, by_path, room) : skip_value(r, at, room);
	if (at == NULL)
		return NULL;
	value = (JsonValue){{start, (size_t) (at - start)}, r->traits};
	if (by_name != NULL)
		offer(by_name, value, MATCH_EXACT);
	else
		offer_other_key(r, first, key, value);
	return at;
}

/* Keys tend to come in the columns' order, so try the node after the last one first. */
static inline const char *
read_pair(JsonReader *r, const char *at, JsonNode *parent, JsonNode **expected,
		  int room)
{
	JsonNode *child = *expected;
	Span key = {NULL, 0};

	at = read_key(r, at, &key);
	if (at == NULL)
		return NULL;
	if (child != NULL && is_same_key(child->key, key) && !child->shares_hash)
	{
		*expected = child->sibling;
		return read_node(r, at, child, room);
	}
	if (key.data == NULL || (parent->key_filter & key_filter_bit(key)) == 0)
		return skip_value(r, at, room);
	return read_unexpected_key(r, at, parent, key, expected, room);
}

static inline const char *
read_element(JsonReader *r, const char *at, JsonNode *parent, uint32_t index, int room)
{
	JsonNode *child = *place_in_tree(parent, hash_of_number(index));

	while (child != NULL && child->key.data != NULL)
		child = child->next_with_hash;
	return child != NULL ? read_node(r, at, child, room) : skip_value(r, at, room);
}

static const char *
read_members(JsonReader *r, const char *at, JsonNode *node, int room)
{
	char opener = peek(r, at);
	JsonNode *expected = node->children;

	forget_children(node);
	if (opener != '{' && opener != '[')
		return skip_scalar(r, at);

	at = skip_whitespace(r, at + 1);
	if (peek(r, at) == closer_of(opener))
		return at + 1;
	for (uint32_t index = 0;; index++, count_step(&r->steps))
	{
		at = opener == '{' ? read_pair(r, at, node, &expected, room - 1)
						   : read_element(r, at, node, index, room - 1);
		if (at == NULL)
			return NULL;
		at = skip_whitespace(r, at);
		if (peek(r, at) != ',')
			break;
		at = skip_whitespace(r, at + 1);
	}
	r->traits = JSON_HAS_ESCAPES | JSON_HAS_NON_ASCII |
				(r->has_met_non_finite ? JSON_HAS_NON_FINITE : 0);
	return peek(r, at) == closer_of(opener) ? at + 1
											: fail_to_close(r, at, closer_of(opener));
}

/* NOLINTEND(misc-no-recursion) */

static bool
move_to(JsonReader *r, const char *at)
{
	if (at != NULL)
		r->at = at;
	return at != NULL;
}

bool
json_read(JsonReader *reader, JsonNode *root)
{
	const char *at = skip_whitespace(reader, reader->at);

	return move_to(reader, root != NULL ? read_node(reader, at, root, JSON_MAX_DEPTH)
										: skip_value(reader, at, JSON_MAX_DEPTH));
}

bool
json_read_member(JsonReader *reader, JsonPlace *place, JsonNode *root)
{
	Span key = {NULL, 0};
	const char *at;

	reader->traits = 0;
	at = skip_key(reader, reader->at, &key);
	if (at == NULL)
		return false;
	if (place != NULL)
		place->node.value = (JsonValue){{reader->at, key.length + 2}, reader->traits};
	return move_to(reader, read_node(reader, at, root, JSON_MAX_DEPTH));
}

void
json_give_index(JsonPlace *place, uint64_t index)
{
	char *end = place->digits + sizeof(place->digits);
	char *at = end;

	do
		*--at = (char) ('0' + index % 10);
	while ((index /= 10) > 0);
	place->node.value = (JsonValue){{at, (size_t) (end - at)}};
}

void
json_forget(JsonNode *node)
{
	node->value.text.data = NULL;
	forget_children(node);
}

bool
json_read_key(JsonReader *reader, Span *key)
{
	return move_to(reader, read_key(reader, reader->at, key));
}
