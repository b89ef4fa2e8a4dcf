/*
 * Walks the stored form, which utils/jsonb.h describes and pg_upgrade keeps from
 * changing.  A container has an entry for each child, and then the children's data.  An
 * object's keys come before all its values.
 */
#include "pg/compat.h"

#include "miscadmin.h"
#include "utils/builtins.h"
#include "utils/jsonb.h"

#include "pg/fetch.h"
#include "etl/rows/write/write.h"

typedef struct Walk
{
	StringInfo json;
	const char *end; /* of the document */
} Walk;

/* The next child of a container. */
typedef struct Cursor
{
	const JEntry *entry;
	const char *data; /* of all the children */
	uint32 offset;
} Cursor;

static void
write_numeric(StringInfo json, const char *numeric)
{
	char *digits =
		DatumGetCString(DirectFunctionCall1(numeric_out, PointerGetDatum(numeric)));

	write_span(json, span_of(digits));
	pfree(digits);
}

/* NOLINTBEGIN(misc-no-recursion): the stack is checked */

static void write_container(const Walk *w, const JsonbContainer *container);

static inline void
write_child(const Walk *w, Cursor *c)
{
	JEntry entry = *c->entry++;
	uint32 start = c->offset;

	JBE_ADVANCE_OFFSET(c->offset, entry);
	if (JBE_ISSTRING(entry))
		write_string(w->json, (Span){c->data + start, c->offset - start}, w->end);
	else if (JBE_ISNUMERIC(entry))
		write_numeric(w->json, c->data + INTALIGN(start));
	else if (JBE_ISCONTAINER(entry))
		write_container(w, (const JsonbContainer *) (c->data + INTALIGN(start)));
	else if (JBE_ISBOOL_FALSE(entry))
		write_span(w->json, span_of("false"));
	else
		write_span(w->json, (Span){JBE_ISNULL(entry) ? "null" : "true", 4});
}

static void
write_container(const Walk *w, const JsonbContainer *container)
{
	bool is_object = JsonContainerIsObject(container);
	size_t count = JsonContainerSize(container);
	const JEntry *entries = container->children;
	Cursor keys = {entries, (const char *) (entries + (is_object ? 2 * count : count))};
	Cursor values = keys;

	check_stack_depth();
	if (JsonContainerIsScalar(container))
	{
		write_child(w, &values);
		return;
	}
	for (; is_object && values.entry < entries + count; values.entry++)
		JBE_ADVANCE_OFFSET(values.offset, *values.entry);

	*extend(w->json, 1) = is_object ? '{' : '[';
	for (size_t i = 0; i < count; i++)
	{
		CHECK_FOR_INTERRUPTS();
		if (i > 0)
			write_span(w->json, span_of(", "));
		if (is_object)
		{
			write_child(w, &keys);
			write_span(w->json, span_of(": "));
		}
		write_child(w, &values);
	}
	*extend(w->json, 1) = is_object ? '}' : ']';
}

/* NOLINTEND(misc-no-recursion) */

void
write_jsonb(StringInfo json, Datum value)
{
	const Jsonb *document = DatumGetJsonbP(PointerGetDatum(fetch_if_needed(value)));
	Walk walk = {json, (const char *) document + VARSIZE(document)};

	write_container(&walk, &document->root);
}
