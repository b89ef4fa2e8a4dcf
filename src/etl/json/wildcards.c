/*
 * Finds each wildcard's matches.  The record is valid, so reading a part cannot fail.
 */
#include "etl/json/wildcards.h"
#include "etl/json/tokens.h"

/* Where the first match starts, or NULL. */
static const char *
find_first(const JsonNode *wildcard)
{
	const char *at = wildcard->parent->value.text.data;

	if (at == NULL || *at == 'n')
		return NULL;
	if (*at != json_opener_around(wildcard))
		return wildcard->wildcard == JSON_EACH_ELEMENT_OR_SELF ? at : NULL;
	at = next_token(at + 1);
	return *at == ']' || *at == '}' ? NULL : at;
}

static void
read_match(Wildcard *w, const JsonCharset *charset)
{
	Span container = w->node.parent->value.text;
	JsonReader reader = record_reader_of(
		span_from(container, (size_t) (w->next - container.data)), charset);

	INVARIANT(w->next >= container.data && w->next < reader.end);
	if (w->node.wildcard == JSON_EACH_MEMBER)
		json_read_member(&reader, w->place, &w->node);
	else
	{
		json_read(&reader, &w->node);
		if (w->place != NULL)
			json_give_index(w->place, w->index);
	}
	w->index++;

	/* A lone value that was taken as an array of one has no next match. */
	w->next = reader.at < reader.end ? next_member(reader.at) : NULL;
	if (w->next == reader.end - 1)
		w->next = NULL;
}

void
wildcards_start(Wildcard *outermost, const JsonCharset *charset)
{
	for (Wildcard *w = outermost; w != NULL; w = w->inner)
	{
		w->index = 0;
		w->next = find_first(&w->node);
		if (w->next != NULL)
			read_match(w, charset);
		else
		{
			json_forget(&w->node);
			if (w->place != NULL)
				json_forget(&w->place->node);
		}
	}
}

const Wildcard *
wildcards_advance(Wildcard *innermost, const JsonCharset *charset)
{
	Wildcard *w = innermost;

	while (w != NULL && w->next == NULL)
		w = w->outer;
	if (w == NULL)
		return NULL;
	read_match(w, charset);
	wildcards_start(w->inner, charset);
	return w;
}
