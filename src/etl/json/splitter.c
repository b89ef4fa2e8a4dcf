/*
 * The splitter.  Each step reads one token or one record, and takes it from the
 * text only once more text could not change what it read.
 */
#include "etl/json/splitter.h"

#define RECORD_SEPARATOR '\x1E' /* RFC 7464 */
#define BYTE_ORDER_MARK "\xEF\xBB\xBF"

/* This ends COPY's data in a script, and psql before 18 sends it to the server too. */
#define END_MARKER "\\."

/* The result of a step that took a token which is not a record. */
#define SPLIT_GOES_ON ((Split) (SPLIT_END + 1))

static inline bool
may_change(const Splitter *s, const char *at)
{
	return !s->is_last && s->text.data + s->text.length - at < JSON_LOOKAHEAD;
}

static inline void
take(Splitter *s, size_t length)
{
	s->text = span_from(s->text, length);
	s->line_length += length;
}

static inline void
take_byte(Splitter *s)
{
	const char *at = s->text.data;

	s->indent += s->indent == s->line_length && (*at == ' ' || *at == '\t');
	take(s, 1);
	if (ends_line(at, s->text.data + s->text.length))
	{
		s->line_breaks++;
		s->line_length = s->indent = 0;
	}
}

static inline uint64_t
line_length_at(const Splitter *s, const JsonReader *r)
{
	return r->line_breaks > 0 ? (uint64_t) (r->at - r->line_start)
							  : s->line_length + (uint64_t) (r->at - s->text.data);
}

static inline void
take_what_was_read(Splitter *s, const JsonReader *r)
{
	s->line_length = line_length_at(s, r);
	s->line_breaks += r->line_breaks;
	s->has_met_non_ascii |= r->has_met_non_ascii;
	s->indent = r->line_breaks > 0 ? 0 : s->indent;
	s->text = span_from(s->text, (size_t) (r->at - s->text.data));
}

static Split
report_fault(Splitter *s, const JsonReader *r)
{
	if (may_change(s, r->at))
		return SPLIT_NEEDS_MORE;
	s->fault = r->fault;
	s->has_met_non_ascii |= r->has_met_non_ascii;
	s->record_indent = s->indent;
	s->fault_byte = line_length_at(s, r) + 1;
	s->fault_line = s->line_breaks + r->line_breaks + 1;
	return s->depth == 0 && s->records_path == NULL ? SPLIT_BROKEN_RECORD
													: SPLIT_BROKEN_STREAM;
}

static Split
fail_here(Splitter *s, JsonFault fault)
{
	return report_fault(s,
						&(JsonReader){.at = s->text.data,
									  .fault = json_name_fault(fault, s->text, false)});
}

static bool
is_separator(char c)
{
	return c == ',' || c == RECORD_SEPARATOR;
}

static bool
is_end_marker(Span text)
{
	Span rest = span_from(text, min_size(text.length, strlen(END_MARKER)));

	rest = span_from(rest, starts_with(rest, "\r"));
	return starts_with(text, END_MARKER) && rest.length == starts_with(rest, "\n");
}

/* Skips what lies between tokens.  False if more text is needed to find the next. */
static inline bool
take_filler(Splitter *s)
{
	for (unsigned int steps = 0; s->text.length > 0; count_step(&steps))
	{
		char c = s->text.data[0];

		if (c == '{')
			return true;
		if (c != '\n' && may_change(s, s->text.data))
			return false;

		if (is_whitespace(c) || (s->depth == 0 && is_separator(c)))
			take_byte(s);
		else if (s->depth == 0 && starts_with(s->text, BYTE_ORDER_MARK))
			take(s, strlen(BYTE_ORDER_MARK));
		else if (s->depth == 0 && is_end_marker(s->text))
			take(s, s->text.length);
		else
			return true;
	}
	return s->is_last;
}

/* Takes the value that the reader has read, unless more text could change it. */
static inline Split
end_value(Splitter *s, JsonReader *r, bool is_valid, Split split)
{
	if (!is_valid)
		return report_fault(s, r);

	/* Nothing shows where a scalar ends but what follows it. */
	if (r->at[-1] != '}')
	{
		if (may_change(s, r->at))
			return SPLIT_NEEDS_MORE;
		r->fault = json_name_fault(JSON_NO_END,
								   (Span){r->at, (size_t) (r->end - r->at)}, false);
		if (s->depth == 0 && r->at < r->end && !is_whitespace(*r->at) &&
			!is_separator(*r->at))
			return report_fault(s, r);
	}
	take_what_was_read(s, r);
	s->expecting = EXPECTING_COMMA;
	return split;
}

static inline Split
take_record(Splitter *s, uint64_t index)
{
	JsonReader r = record_reader_of(s->text, s->charset);

	if (s->place != NULL)
		json_give_index(s->place, index);
	return end_value(s, &r, json_read(&r, s->columns), SPLIT_RECORD);
}

/* Takes a scalar, or opens an array or object.  node is NULL off the path. */
static Split
enter_value(Splitter *s, const JsonNode *node, Split split)
{
	JsonReader r = record_reader_of(s->text, s->charset);
	char c = s->text.data[0];

	if (c != '{' && c != '[')
		return end_value(s, &r, json_read(&r, NULL), split);
	if (s->depth == JSON_MAX_DEPTH)
		return fail_here(s, JSON_TOO_DEEP);

	s->levels[s->depth++] = (Level){.is_array = c == '[', .node = node};
	s->expecting = EXPECTING_FIRST_MEMBER;
	take(s, 1);
	return split;
}

static bool
is_below_wildcard(const JsonNode *node)
{
	while (node != NULL && node->wildcard == JSON_NO_WILDCARD)
		node = node->parent;
	return node != NULL;
}

static Split
report_no_records(Splitter *s, const JsonNode *node)
{
	s->fault = JSON_NO_RECORDS;
	s->has_lone_object =
		node->children->wildcard == JSON_EACH_ELEMENT && s->text.data[0] == '{';
	if (!is_below_wildcard(node))
		s->record_line = s->top_level_line;
	return SPLIT_NO_RECORDS;
}

/* A value lacks the path's next key or index.  Below a wildcard that is allowed. */
static Split
miss_step(Splitter *s, const JsonNode *node)
{
	if (!is_below_wildcard(node))
		return report_no_records(s, node);
	s->has_missed_next |= node == s->furthest;
	return SPLIT_GOES_ON;
}

/* Goes into a value that matched "node", a step of the path to the records. */
static inline Split
follow_path(Splitter *s, const JsonNode *node, uint64_t index)
{
	char c = s->text.data[0];

	for (; node->children != NULL; node = node->children, index = 0)
	{
		const JsonNode *next = node->children;

		if (node->parent == s->furthest)
		{
			s->furthest = node;
			s->has_missed_next = false;
		}
		if (c == json_opener_around(next))
			return enter_value(s, node, SPLIT_GOES_ON);
		if (c == 'n')
			return enter_value(s, NULL, SPLIT_GOES_ON);

		/* An array or object of the wrong kind may hide records; a scalar cannot. */
		if (next->wildcard != JSON_EACH_ELEMENT_OR_SELF)
			return enter_value(s, NULL,
							   next->wildcard == JSON_NO_WILDCARD && c != '{' &&
									   c != '['
								   ? miss_step(s, node)
								   : report_no_records(s, node));
	}
	return take_record(s, index);
}

static Split
take_key(Splitter *s, Level *level)
{
	JsonReader r = record_reader_of(s->text, s->charset);
	const JsonNode *wanted = level->node != NULL ? level->node->children : NULL;
	bool wants_any = wanted != NULL && wanted->wildcard != JSON_NO_WILDCARD;
	Span key;

	/* A record's key is taken with it, since the text before a record is not kept. */
	if (wants_any && wanted->children == NULL)
		return end_value(s, &r, json_read_member(&r, s->place, s->columns),
						 SPLIT_RECORD);
	if (!json_read_key(&r, &key))
		return report_fault(s, &r);
	if (may_change(s, r.at))
		return SPLIT_NEEDS_MORE;

	s->next_node = wants_any ? wanted : NULL;
	if (wanted != NULL && is_same_key(wanted->key, key))
	{
		if (level->has_matched)
			return fail_here(s, JSON_REPEATED_RECORDS);
		level->has_matched = true;
		s->next_node = wanted;
	}
	take_what_was_read(s, &r);
	s->expecting = EXPECTING_VALUE;
	return SPLIT_GOES_ON;
}

static Split
take_element(Splitter *s, Level *level)
{
	const JsonNode *wanted = level->node != NULL ? level->node->children : NULL;

	if (wanted == NULL ||
		(wanted->wildcard == JSON_NO_WILDCARD && wanted->index != level->index))
		return enter_value(s, NULL, SPLIT_GOES_ON);
	level->has_matched = true;
	return follow_path(s, wanted, level->index);
}

static Split
close_level(Splitter *s, const Level *level)
{
	s->depth--;
	s->expecting = EXPECTING_COMMA;
	take(s, 1);
	if (level->node == NULL || level->has_matched ||
		level->node->children->wildcard != JSON_NO_WILDCARD)
		return SPLIT_GOES_ON;
	return miss_step(s, level->node);
}

static Split
step_inside(Splitter *s, Level *level)
{
	char c = s->text.data[0];
	bool closes = c == (level->is_array ? ']' : '}');

	if (closes &&
		(s->expecting == EXPECTING_FIRST_MEMBER || s->expecting == EXPECTING_COMMA))
		return close_level(s, level);
	if (s->expecting == EXPECTING_COMMA)
	{
		if (c != ',')
			return fail_here(s,
							 level->is_array ? JSON_NO_ARRAY_END : JSON_NO_OBJECT_END);
		level->index++;
		s->expecting = level->is_array ? EXPECTING_VALUE : EXPECTING_KEY;
		take(s, 1);
		return SPLIT_GOES_ON;
	}

	if (closes && (level->is_array || s->expecting == EXPECTING_KEY))
		return fail_here(s, JSON_TRAILING_COMMA);
	if (level->is_array)
		return take_element(s, level);
	if (s->expecting != EXPECTING_VALUE)
		return take_key(s, level);
	return s->next_node != NULL ? follow_path(s, s->next_node, 0)
								: enter_value(s, NULL, SPLIT_GOES_ON);
}

static inline Split
step(Splitter *s)
{
	static JsonNode element = {.wildcard = JSON_EACH_ELEMENT};
	static const JsonNode top_level_array = {.children = &element};

	if (!take_filler(s))
		return SPLIT_NEEDS_MORE;
	if (s->text.length == 0)
		return s->depth == 0 ? SPLIT_END : fail_here(s, JSON_CUT_SHORT);

	s->record_line = s->line_breaks + 1;
	if (s->depth > 0)
		return step_inside(s, &s->levels[s->depth - 1]);
	s->top_level_line = s->record_line;
	if (s->records_path != NULL)
		return follow_path(s, s->records_path, 0);
	return s->text.data[0] == '[' ? enter_value(s, &top_level_array, SPLIT_GOES_ON)
								  : take_record(s, s->record_count);
}

Split
splitter_next(Splitter *splitter)
{
	unsigned int steps = 0;
	Split split;

	while ((split = step(splitter)) == SPLIT_GOES_ON)
		count_step(&steps);
	splitter->record_count += split == SPLIT_RECORD || split == SPLIT_BROKEN_RECORD;
	return split;
}

static bool
is_at_record(const Splitter *s)
{
	if (s->text.length > 0 && s->text.data[0] == RECORD_SEPARATOR)
		return true;
	return s->line_length == s->indent && s->indent <= s->record_indent &&
		   (starts_with(s->text, "{") || starts_with(s->text, BYTE_ORDER_MARK "{") ||
			is_end_marker(s->text));
}

bool
splitter_skip_broken(Splitter *splitter, Span *piece)
{
	const char *start = splitter->text.data;
	unsigned int steps = 0;
	bool is_over = false;

	while (!is_over && splitter->text.length > 0 &&
		   !may_change(splitter, splitter->text.data))
	{
		take_byte(splitter);
		is_over = is_at_record(splitter);
		count_step(&steps);
	}
	*piece = (Span){start, (size_t) (splitter->text.data - start)};
	return is_over || splitter->is_last;
}
