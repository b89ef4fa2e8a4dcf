/*
 * The splitter.  Each step reads one token or one record, and takes it from the
 * text only once more text could not change what it read.
 */
#include "json/splitter.h"

#define RECORD_SEPARATOR '\x1E' /* RFC 7464 */
#define BYTE_ORDER_MARK "\xEF\xBB\xBF"

/* It ends data in a script, and psql before 18 sends it on. */
#define END_MARKER "\\."

/* What a step comes to, if not one of the others: a token that is no record. */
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

/* Up to the next token, or the end.  False if more text is needed to get there. */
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

/* A whole value: a record if there are columns to fill. */
static inline Split
take_value(Splitter *s, JsonNode *columns)
{
	JsonReader r = record_reader_of(s->text, s->charset);

	if (!json_read(&r, columns))
		return report_fault(s, &r);

	/* Nothing shows where a scalar ends but what follows it. */
	if (s->text.data[0] != '{')
	{
		if (may_change(s, r.at))
			return SPLIT_NEEDS_MORE;
		r.fault =
			json_name_fault(JSON_NO_END, (Span){r.at, (size_t) (r.end - r.at)}, false);
		if (s->depth == 0 && r.at < r.end && !is_whitespace(*r.at) &&
			!is_separator(*r.at))
			return report_fault(s, &r);
	}
	take_what_was_read(s, &r);
	s->expecting = EXPECTING_COMMA;
	return columns != NULL ? SPLIT_RECORD : SPLIT_GOES_ON;
}

static bool
holds_records(const Level *level)
{
	return level->node != NULL && level->node->children == NULL;
}

/* A value that is no record.  node is its place on the path to them, or NULL. */
static Split
enter_value(Splitter *s, const JsonNode *node)
{
	char c = s->text.data[0];
	bool needs_object = node != NULL && node->children && node->children->key.data;

	if (node != NULL && c != (needs_object ? '{' : '['))
		return fail_here(s, JSON_NO_RECORDS);
	if (c != '{' && c != '[')
		return take_value(s, NULL);
	if (s->depth == JSON_MAX_DEPTH)
		return fail_here(s, JSON_TOO_DEEP);

	s->levels[s->depth++] = (Level){.is_array = c == '[', .node = node};
	s->expecting = EXPECTING_FIRST_MEMBER;
	take(s, 1);
	return SPLIT_GOES_ON;
}

static Split
take_key(Splitter *s, Level *level)
{
	JsonReader r = record_reader_of(s->text, s->charset);
	const JsonNode *wanted = level->node != NULL ? level->node->children : NULL;
	Span key;

	if (!json_read_key(&r, &key))
		return report_fault(s, &r);
	if (may_change(s, r.at))
		return SPLIT_NEEDS_MORE;

	s->next_node = wanted != NULL && is_same_key(wanted->key, key) ? wanted : NULL;
	if (s->next_node != NULL && level->has_led_on)
		return fail_here(s, JSON_REPEATED_RECORDS);
	level->has_led_on |= s->next_node != NULL;
	take_what_was_read(s, &r);
	s->expecting = EXPECTING_VALUE;
	return SPLIT_GOES_ON;
}

static Split
take_element(Splitter *s, Level *level)
{
	const JsonNode *wanted = level->node != NULL ? level->node->children : NULL;

	if (holds_records(level))
		return take_value(s, s->columns);
	if (wanted == NULL || wanted->index != level->index)
		return enter_value(s, NULL);
	level->has_led_on = true;
	return enter_value(s, wanted);
}

static Split
step_inside(Splitter *s, Level *level)
{
	char c = s->text.data[0];

	if (c == (level->is_array ? ']' : '}') &&
		(s->expecting == EXPECTING_FIRST_MEMBER || s->expecting == EXPECTING_COMMA))
	{
		if (level->node != NULL && !holds_records(level) && !level->has_led_on)
			return fail_here(s, JSON_NO_RECORDS);
		s->depth--;
		s->expecting = EXPECTING_COMMA;
	}
	else if (s->expecting == EXPECTING_COMMA)
	{
		if (c != ',')
			return fail_here(s,
							 level->is_array ? JSON_NO_ARRAY_END : JSON_NO_OBJECT_END);
		level->index++;
		s->expecting = level->is_array ? EXPECTING_VALUE : EXPECTING_KEY;
	}
	else if (c == (level->is_array ? ']' : '}') &&
			 (level->is_array || s->expecting == EXPECTING_KEY))
		return fail_here(s, JSON_TRAILING_COMMA);
	else if (level->is_array)
		return take_element(s, level);
	else if (s->expecting == EXPECTING_VALUE)
		return enter_value(s, s->next_node);
	else
		return take_key(s, level);

	take(s, 1);
	return SPLIT_GOES_ON;
}

static inline Split
step(Splitter *s)
{
	static const JsonNode top_level_array = {0};

	if (!take_filler(s))
		return SPLIT_NEEDS_MORE;
	if (s->text.length == 0)
		return s->depth == 0 ? SPLIT_END : fail_here(s, JSON_CUT_SHORT);

	s->record_line = s->line_breaks + 1;
	if (s->depth > 0)
		return step_inside(s, &s->levels[s->depth - 1]);
	if (s->records_path != NULL)
		return enter_value(s, s->records_path);
	return s->text.data[0] == '[' ? enter_value(s, &top_level_array)
								  : take_value(s, s->columns);
}

Split
splitter_next(Splitter *splitter)
{
	unsigned int steps = 0;
	Split split;

	while ((split = step(splitter)) == SPLIT_GOES_ON)
		count_step(&steps);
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
