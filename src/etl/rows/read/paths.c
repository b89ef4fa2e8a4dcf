/*
 * Builds trees from paths.  The server parses a jsonpath, and we take its keys, indexes
 * and wildcards.  ".key()" is our own, so it is cut off before the server sees the path.
 */
#include "pg/compat.h"

#include "parser/scansup.h"
#include "utils/fmgrprotos.h"
#include "utils/jsonpath.h"

#include "pg/json_encoding.h"
#include "etl/rows/read/paths.h"

#define KEY_METHOD ".key()"

static JsonNode *
add_step(JsonNode *parent, JsonNode step)
{
	JsonNode *child = palloc(sizeof(JsonNode));

	*child = step;
	return json_adopt(parent, child);
}

JsonNode *
add_name(JsonNode *parent, const char *name)
{
	return add_step(parent,
					(JsonNode){.key = key_for_name(span_of(name)), .is_lenient = true});
}

/* Negative for a subscript that is not one whole number. */
static int32
index_in(JsonPathItem *subscripts)
{
	JsonPathItem from;
	JsonPathItem to;
	const char *digits;

	if (subscripts->content.array.nelems != 1 ||
		jspGetArraySubscript(subscripts, &from, &to, 0) || from.type != jpiNumeric ||
		jspHasNext(&from))
		return -1;
	digits = DatumGetCString(
		DirectFunctionCall1(numeric_out, NumericGetDatum(jspGetNumeric(&from))));
	if (strlen(digits) > 9 || strspn(digits, "0123456789") < strlen(digits))
		return -1;
	return (int32) strtol(digits, NULL, 10);
}

static void
refuse_path(void)
{
	ereport(
		ERROR,
		(errcode(ERRCODE_INVALID_PARAMETER_VALUE),
		 errmsg(
			 "path must be \"$\" and then only keys, non-negative indexes and wildcards"),
		 errhint("A path looks like '$.a[0].\"b c\"', '$.a[*].b' or '$.a.*.b'.")));
}

/* A node that is in no tree yet. */
static JsonNode *
make_step(JsonPathItem *item)
{
	JsonNode *step = palloc0(sizeof(JsonNode));
	int32 number = item->type == jpiIndexArray ? index_in(item) : -1;

	if (item->type == jpiKey)
	{
		const char *key = jspGetString(item, &number);

		step->key = key_for_name((Span){key, (size_t) number});
	}
	else if (item->type == jpiAnyKey)
		step->wildcard = JSON_EACH_MEMBER;
	else if (item->type == jpiAnyArray)
		step->wildcard = JSON_EACH_ELEMENT_OR_SELF;
	else if (number >= 0)
		step->index = (uint32) number;
	else
		refuse_path();
	return step;
}

static void
name_path(void *path)
{
	if (geterrcode() == ERRCODE_SYNTAX_ERROR && strchr(path, '$') == NULL)
		errhint("A path starts with \"$\", as in '$.a.b'.");
	errcontext("JSON path \"%s\"", (const char *) path);
}

/* The path without the ".key()" that ends it, or NULL if none does. */
static char *
cut_key_method(const char *path)
{
	size_t length = strlen(path);

	while (length > 0 && scanner_isspace(path[length - 1]))
		length--;
	if (length < strlen(KEY_METHOD))
		return NULL;
	length -= strlen(KEY_METHOD);
	return starts_with(span_of(path + length), KEY_METHOD) ? pnstrdup(path, length)
														   : NULL;
}

/* Returns the steps after "$".  If ends_in_key is NULL, ".key()" is refused. */
static List *
parse_path(const char *path, bool *ends_in_key)
{
	ErrorContextCallback context = {error_context_stack, name_path, (void *) path};
	const char *before_key = cut_key_method(path);
	List *steps = NIL;
	JsonPathItem item;
	JsonPathItem next;

	error_context_stack = &context;
	jspInit(&item, DatumGetJsonPathP(DirectFunctionCall1(
					   jsonpath_in, CStringGetDatum(before_key ? before_key : path))));
	if (item.type != jpiRoot)
		refuse_path();
	for (; jspGetNext(&item, &next); item = next)
	{
		steps = lappend(steps, make_step(&next));
		if (list_length(steps) == JSON_MAX_DEPTH)
			ereport(ERROR,
					(errcode(ERRCODE_PROGRAM_LIMIT_EXCEEDED),
					 errmsg("path must have fewer than %d steps", JSON_MAX_DEPTH)));
	}

	if (before_key != NULL &&
		(ends_in_key == NULL ||
		 (steps != NIL && item.type != jpiAnyKey && item.type != jpiAnyArray)))
		ereport(ERROR,
				(errcode(ERRCODE_INVALID_PARAMETER_VALUE),
				 errmsg("\"" KEY_METHOD
						"\" must follow a wildcard or \"$\", in a column's path"),
				 errhint("Such a path looks like '$.a.*" KEY_METHOD "'.")));
	if (ends_in_key != NULL)
		*ends_in_key = before_key != NULL;
	error_context_stack = context.previous;
	return steps;
}

/* The wildcard that comes after "outer", which may be NULL.  All paths must share it. */
static Wildcard *
add_wildcard(PathTree *tree, Wildcard *outer, JsonNode *container, JsonWildcard kind,
			 const char *path)
{
	Wildcard **next = outer != NULL ? &outer->inner : &tree->outermost;

	if (*next == NULL)
	{
		*next = tree->innermost = palloc(sizeof(Wildcard));
		**next = (Wildcard){{.wildcard = kind, .parent = container},
							.path = path,
							.depth = ++tree->depth,
							.outer = outer};
	}
	if ((*next)->node.parent != container || (*next)->node.wildcard != kind)
		ereport(ERROR,
				(errcode(ERRCODE_INVALID_PARAMETER_VALUE),
				 errmsg("all wildcards must lie along one path"),
				 errdetail("The paths %s and %s go into different arrays or objects.",
						   (*next)->path, path),
				 errhint("Read the input once for each of these paths.")));
	return *next;
}

/* The node that gets the key or index of what "owner" matches. */
static JsonNode *
add_place(JsonPlace **place, JsonNode *owner)
{
	if (*place == NULL)
		*place = palloc0(sizeof(JsonPlace));
	(*place)->node.parent = owner;
	return &(*place)->node;
}

JsonNode *
add_path(PathTree *tree, const char *path, int *depth)
{
	bool ends_in_key;
	List *steps = parse_path(path, &ends_in_key);
	JsonNode *node = &tree->record;
	Wildcard *last = NULL;

	foreach_ptr (JsonNode, step, steps)
	{
		if (step->wildcard != JSON_NO_WILDCARD)
			last = add_wildcard(tree, last, node, step->wildcard, path);
		node =
			step->wildcard != JSON_NO_WILDCARD ? &last->node : json_adopt(node, step);
	}
	*depth = last != NULL ? last->depth : 0;
	if (ends_in_key)
		return add_place(last != NULL ? &last->place : &tree->place, node);
	return node;
}

JsonNode *
make_path_to_records(const char *path)
{
	List *steps = parse_path(path, NULL);
	JsonNode *root = palloc0(sizeof(JsonNode));
	JsonNode *node = root;

	foreach_ptr (JsonNode, step, steps)
		node = json_adopt(node, step);
	if (node->wildcard == JSON_NO_WILDCARD)
		add_step(node, (JsonNode){.wildcard = JSON_EACH_ELEMENT});
	return root;
}
