/*
 * Builds the tree that the server's parser would, but with strings left in the text.
 * The server makes the numbers, and writes the stored form.
 */
#include "pg/compat.h"

#include "miscadmin.h"
#include "utils/builtins.h"
#include "utils/jsonb.h"
#include "utils/memutils.h"

#include "etl/json/tokens.h"
#include "etl/rows/read/values.h"

/* jsonb is at most six times as long as its text, so this keeps it below 256 MB. */
#define LONGEST_SAFE_JSONB ((size_t) 32 << 20)

/* Past this length the tree is freed, which takes a memory context of its own. */
#define LONGEST_SMALL_JSONB 8192

/* Up to this many keys are sorted by insertion. */
#define FEW_KEYS 32

#define FIRST_STACK_SIZE (64 * sizeof(JsonbPair))

typedef struct Builder
{
	const char *end;
	unsigned int steps;

	/* The elements and pairs of the containers that are still open. */
	char *stack;
	size_t used;
	size_t size;
} Builder;

static void
move_stack(Builder *b, size_t size)
{
	b->stack = memcpy(palloc(size), b->stack, b->used);
	b->size = size;
}

static inline void *
push(Builder *b, size_t size)
{
	if (unlikely(b->used + size > b->size))
	{
		/* The first stack is a local array, which repalloc() cannot grow. */
		if (b->size == FIRST_STACK_SIZE)
			move_stack(b, 2 * b->size);
		else
			b->stack = repalloc(b->stack, b->size *= 2);
	}
	count_step(&b->steps);
	b->used += size;
	return b->stack + b->used - size;
}

/*
 * Takes the members from "base" up off the stack.  A large container is not copied: it
 * keeps this memory, and the stack moves.
 */
static inline void *
pop(Builder *b, size_t base)
{
	char *members = b->stack + base;
	size_t size = b->used - base;

	b->used = base;
	if (size <= base + 16 * FIRST_STACK_SIZE)
		return memcpy(palloc(size), members, size);
	move_stack(b, base + 2 * FIRST_STACK_SIZE);
	return members;
}

/* jsonb's order: the shorter key first. */
static inline int
compare_keys(const JsonbPair *a, const JsonbPair *b)
{
	const char *x = a->key.val.string.val;
	const char *y = b->key.val.string.val;
	int length = a->key.val.string.len;

	if (length != b->key.val.string.len)
		return length - b->key.val.string.len;
	if (length > 0 && *x != *y)
		return (uint8) *x - (uint8) *y;
	return memcmp(x, y, (size_t) length);
}

static int
compare_pairs(const void *first, const void *second)
{
	const JsonbPair *a = first;
	const JsonbPair *b = second;
	int order = compare_keys(a, b);

	CHECK_FOR_INTERRUPTS();
	return order != 0 ? order : (int) a->order - (int) b->order;
}

/* Both of these sort the pairs, keep the last of each key, and return how many are left. */
static int
sort_many(JsonbPair *pairs, int count)
{
	int kept = 0;

	qsort(pairs, (size_t) count, sizeof(JsonbPair), compare_pairs);
	for (int i = 0; i < count; i++)
		if (i == count - 1 || compare_keys(&pairs[i], &pairs[i + 1]) != 0)
			pairs[kept++] = pairs[i];
	return kept;
}

static inline int
sort_few(const JsonbPair *pairs, int count, JsonbPair *dst)
{
	const JsonbPair *sorted[FEW_KEYS];
	int kept = 0;

	for (int i = 0; i < count; i++)
	{
		int place = i;

		for (; place > 0 && compare_keys(sorted[place - 1], &pairs[i]) > 0; place--)
			sorted[place] = sorted[place - 1];
		sorted[place] = &pairs[i];
	}
	for (int i = 0; i < count; i++)
		if (i == count - 1 || compare_keys(sorted[i], sorted[i + 1]) != 0)
			dst[kept++] = *sorted[i];
	return kept;
}

static size_t
write_if_utf8(uint32_t code_point, char *dst)
{
	return GetDatabaseEncoding() == PG_UTF8 ? charset_write_character(code_point, dst)
											: 0;
}

/* Each build function returns the value's end, or NULL to leave it to jsonb_in(). */
static inline const char *
build_string(Builder *b, const char *at, JsonbValue *value)
{
	bool has_escapes;
	Span string = string_at(at, b->end, &has_escapes);

	at = string.data + string.length + 1;
	if (has_escapes)
	{
		Unescaped unescaped =
			json_unescape(string, palloc(string.length), write_if_utf8);

		string = unescaped.text;
		at = unescaped.is_whole ? at : NULL;
	}
	value->type = jbvString;
	value->val.string.val = unconstify(char *, string.data);
	value->val.string.len = (int) string.length;
	return at;
}

static inline const char *
build_number(Builder *b, const char *at, JsonbValue *value)
{
	value->type = jbvNumeric;
	return is_finite_number((Span){at, 1})
			   ? take_plain_numeric(at, b->end, &value->val.numeric)
			   : NULL;
}

/* NOLINTBEGIN(misc-no-recursion): the stack is checked */

static const char *build_array(Builder *b, const char *at, JsonbValue *array);
static const char *build_object(Builder *b, const char *at, JsonbValue *object);

/* "value" is on the stack, which the members of a container may move. */
static inline const char *
build_value(Builder *b, const char *at, JsonbValue *value)
{
	if (*at == '"')
		return build_string(b, at, value);
	if (*at == '{' || *at == '[')
	{
		size_t place = (size_t) ((char *) value - b->stack);
		JsonbValue container;

		if (stack_is_too_deep())
			return NULL;
		at = *at == '{' ? build_object(b, at, &container)
						: build_array(b, at, &container);
		memcpy(b->stack + place, &container, sizeof(container));
		return at;
	}
	if (*at < 'a')
		return build_number(b, at, value);
	value->type = *at == 'n' ? jbvNull : jbvBool;
	value->val.boolean = *at == 't';
	return at + (*at == 'f' ? strlen("false") : strlen("true"));
}

static const char *
build_array(Builder *b, const char *at, JsonbValue *array)
{
	size_t base = b->used;
	int count = 0;

	for (at = next_token(at + 1); *at != ']'; at = next_member(at), count++)
		if ((at = build_value(b, at, push(b, sizeof(JsonbValue)))) == NULL)
			return NULL;
	array->type = jbvArray;
	array->val.array.nElems = count;
	array->val.array.elems = pop(b, base);
	array->val.array.rawScalar = false;
	return at + 1;
}

static const char *
build_object(Builder *b, const char *at, JsonbValue *object)
{
	size_t base = b->used;
	JsonbPair *pairs;
	int count = 0;

	for (at = next_token(at + 1); *at != '}'; at = next_member(at), count++)
	{
		JsonbPair *pair = push(b, sizeof(JsonbPair));

		pair->order = (uint32) count;
		at = build_string(b, at, &pair->key);
		if (at != NULL)
			at = build_value(b, next_token(next_token(at) + 1), &pair->value);
		if (at == NULL)
			return NULL;
	}
	if (count <= FEW_KEYS)
	{
		pairs = palloc(b->used - base);
		count = sort_few((JsonbPair *) (b->stack + base), count, pairs);
		b->used = base;
	}
	else
	{
		pairs = pop(b, base);
		count = sort_many(pairs, count);
	}
	object->type = jbvObject;
	object->val.object.nPairs = count;
	object->val.object.pairs = pairs;
	return at + 1;
}

/* NOLINTEND(misc-no-recursion) */

bool
read_plain_jsonb(Span json, Datum *result)
{
	JsonbPair first_stack[FIRST_STACK_SIZE / sizeof(JsonbPair)];
	Builder b = {json.data + json.length, 0, (char *) first_stack, 0, FIRST_STACK_SIZE};
	MemoryContext caller_context = CurrentMemoryContext;
	MemoryContext tree_context = NULL;
	bool is_plain;

	if (json.length > LONGEST_SAFE_JSONB)
		return false;
	if (json.length > LONGEST_SMALL_JSONB)
	{
		tree_context =
			AllocSetContextCreate(caller_context, "jsonb tree", ALLOCSET_DEFAULT_SIZES);
		MemoryContextSwitchTo(tree_context);
	}
	is_plain = build_value(&b, json.data, push(&b, sizeof(JsonbValue))) != NULL;
	MemoryContextSwitchTo(caller_context);
	if (is_plain)
		*result = PointerGetDatum(JsonbValueToJsonb((JsonbValue *) b.stack));
	if (tree_context != NULL)
		MemoryContextDelete(tree_context);
	return is_plain;
}
