/*
 * Chains of JSON's operators that end in decode().  The operators copy each value on the
 * way, and those of json read every string of the document.  We decode it where it lies.
 */
#include "pg/compat.h"

#include "catalog/pg_type.h"
#include "mb/pg_wchar.h"

#include "accelerate/chain.h"
#include "json/escapes.h"
#include "pg/json_field.h"

/* A longer path is left to the built-ins. */
#define MAX_PATH_LENGTH 24

struct Lookup
{
	const Format *format;
	bool is_jsonb;
	bool has_integer; /* as in "-> 0" */
	int operator_count;
	int path_length;
	uint8 steps_by_operator[MAX_STEPS];
	PathStep path[MAX_PATH_LENGTH];
};

/* The path that the operator's option stands for, or NULL if it is unusual. */
static PathStep *
path_of(const Step *step, PathStep *single, int *length)
{
	Datum option = step->options[0].value;

	*length = 1;
	if (step->options[0].isnull)
		return NULL;
	switch (step->built_in->option_type)
	{
		case INT4OID:
			/* No key has a zero byte, so this matches only in an array. */
			*single = (PathStep){{"\0", 1}, DatumGetInt32(option), .is_index = true};
			return single;
		case TEXTOID:
			*single = (PathStep){text_option(step, 0)};
			return single->key.data != NULL ? single : NULL;
		default:
			return size_of_value(option) <= SLICE_LENGTH
					   ? read_path(DatumGetArrayTypeP(option), length)
					   : NULL;
	}
}

Lookup *
prepare_lookup(const Chain *chain)
{
	Lookup *lookup = palloc(sizeof(Lookup));

	lookup->format = format_of(&chain->steps[chain->length - 1]);
	lookup->is_jsonb = chain->steps[0].built_in->value_type == JSONBOID;
	lookup->has_integer = false;
	lookup->operator_count = chain->length - 1;
	lookup->path_length = 0;
	for (int i = 0; i < lookup->operator_count; i++)
	{
		PathStep single;
		int length;
		const PathStep *steps = path_of(&chain->steps[i], &single, &length);

		if (steps == NULL || length > MAX_PATH_LENGTH - lookup->path_length)
			return NULL;
		for (int j = 0; j < length; j++)
		{
			/* For json, "#>" resolves a negative index by the first array at that depth. */
			if (steps[j].is_index && steps[j].index < 0 && !lookup->is_jsonb &&
				steps != &single)
				return NULL;
			lookup->path[lookup->path_length++] = steps[j];
		}
		lookup->steps_by_operator[i] = (uint8) length;
		lookup->has_integer |= chain->steps[i].built_in->option_type == INT4OID;
	}
	return lookup->format != NULL ? lookup : NULL;
}

/*
 * The operators of json raise an error for \u0000 or half a character anywhere in the
 * document.  Outside UTF-8, any \u may be one that the encoding lacks.
 */
static bool
has_refused_escape(Span json)
{
	unsigned int steps = 0;

	for (size_t at = 0, length; (at = span_find(json, at, '\\')) < json.length;
		 at += length)
	{
		length = json_escape_length(span_from(json, at));
		if (length == 0 || (length > 2 && GetDatabaseEncoding() != PG_UTF8))
			return true;
		count_step(&steps);
	}
	return false;
}

/* One operator at a time: where a key is repeated, each goes into the last one only. */
static Field
follow_json_operators(Lookup *lookup, Source document)
{
	PathStep *path = lookup->path;
	int last = lookup->operator_count - 1;

	for (int i = 0; i < last; path += lookup->steps_by_operator[i++])
	{
		document.part = json_find(document.part, path, lookup->steps_by_operator[i]);
		if (document.part.data == NULL)
			return (Field){document, .is_missing = true};
	}
	return find_in_json(document, path, lookup->steps_by_operator[last]);
}

/* Returns false if the operators might raise an error. */
static bool
find_field(Lookup *lookup, Source document, Field *field)
{
	Span json = document.part;
	size_t start;

	*field = (Field){document};
	if (lookup->is_jsonb)
	{
		*field = find_in_jsonb(document, lookup->path, lookup->path_length);
		return true;
	}
	if (GetDatabaseEncoding() != PG_UTF8 && has_refused_escape(json))
		return false;
	*field = follow_json_operators(lookup, document);
	if (field->source.part.data == NULL)
		return !has_refused_escape(json);

	/* The field itself need not be searched: with such an escape it does not decode. */
	start = source_part_offset(&field->source);
	return !has_refused_escape(span_between(json, 0, start)) &&
		   !has_refused_escape(span_from(json, start + field->source.part.length));
}

/*
 * The built-ins also get a field that is no string, since "->>" gives its text.  And they get
 * a missing element, since for jsonb "-> 0" of a scalar is that scalar.
 */
bool
attempt_lookup(Lookup *lookup, Datum value, NullableDatum *result)
{
	Field field;
	bool is_usual = find_field(lookup, source_fetch(value), &field);
	bytea *bytes = NULL;
	Span string;
	Decoded decoded;

	if (is_usual && field.source.part.data != NULL)
		is_usual =
			(bytes = decode_field(&field, lookup->format, &string, &decoded)) != NULL;
	else if (field.mismatch != NULL || (field.is_missing && lookup->has_integer))
		is_usual = false;

	if (bytes == NULL)
		source_release(&field.source);
	*result = (NullableDatum){PointerGetDatum(bytes), bytes == NULL};
	return is_usual;
}
