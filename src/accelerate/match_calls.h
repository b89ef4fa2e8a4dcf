/*
 * Which calls have a stand-in, in a query or in its plan.
 */
#ifndef FASTB64_MATCH_CALLS_H
#define FASTB64_MATCH_CALLS_H

#include "nodes/params.h"
#include "nodes/primnodes.h"

#pragma GCC visibility push(hidden)

/*
 * For built_in(x, format), or with a remover, remover(that, E'\n', '').  One with no
 * format is given all the arguments, and looks at them each time it runs.
 */
typedef struct StandIn
{
	Oid remover;
	Oid built_in;
	const char *format;
	const char *name;
	PGFunction code;
	struct varlena *(*attempt)(Datum x); /* NULL where "code" calls the built-in */
} StandIn;

typedef struct Match
{
	const StandIn *stand_in;
	Node *argument;		   /* x */
	List *other_arguments; /* for a stand-in with no format */
} Match;

/* Whether it calls encode() or decode(), in any format. */
extern bool is_built_in_call(const Node *node);

/* Here and below, "parameters" are those given to the planner, or NULL. */
extern bool match_call(const Node *node, ParamListInfo parameters, Match *match);

/* In a plan: a call that may turn out to be such a one, once its arguments are known. */
extern bool match_undecided_call(const Node *node, Match *match);

/*
 * The text or bytea of a constant, or of a parameter that the planner will take
 * for one.  It may need fetching.  NULL for a null, and for any other expression.
 */
extern struct varlena *known_value(const Node *node, ParamListInfo parameters);

/* False if this database has none. */
extern bool find_function(const StandIn *stand_in, FmgrInfo *function);

/*
 * Nothing will check the rights on a built-in that is no longer called.  So this
 * says whether everyone may call both the function and all that it stands in for.
 */
extern bool is_open_to_all(const StandIn *stand_in, Oid function);

#pragma GCC visibility pop

#endif
