/*
 * Chains as they stand in a query or a plan.  A "stand-in" is a SQL function of ours that
 * takes the place of a chain, and gives its very result or error.
 */
#ifndef FASTB64_ACCELERATE_CALLS_H
#define FASTB64_ACCELERATE_CALLS_H

#include "nodes/params.h"
#include "nodes/parsenodes.h"
#include "nodes/plannodes.h"

#include "accelerate/chain.h"

typedef struct Match
{
	Chain chain; /* an option that is not known yet is null here */
	Node *value;
	List *options; /* the expressions of all the steps' options, in order */
	bool knows_all_options;

	/* Set by choose_stand_in(). */
	FmgrInfo stand_in;
	List *arguments;
} Match;

/* The value of fastb64.accelerate. */
extern bool accelerate_is_on;

extern void accelerate_install_hook(void);

/* Whether it calls encode() or decode(), in any format. */
extern bool is_built_in_call(const Node *node);

/*
 * Whether the node ends a chain of up to "max_steps" that we can run, as far as its options are known.
 * "parameters" are those given to the planner, or NULL.  A stand-in's arguments are all
 * worked out before its first step, so the options of later steps must be unable to fail,
 * unless "takes_any_option" is set.
 */
extern bool match_chain(const Node *node, int max_steps, ParamListInfo parameters,
						bool takes_any_option, Match *match);

/* Fills in the chain's options from match->options. */
extern void fill_in_options(Match *match, ParamListInfo parameters);

/* Whether it is a constant, or a parameter that the planner will take for one. */
extern bool is_known(const Node *node, ParamListInfo parameters, NullableDatum *value);

/* False if this database has none for the match. */
extern bool choose_stand_in(Match *match);

/*
 * Nothing will check the rights on a built-in that is no longer called.  So this
 * says whether everyone may call both the stand-in and all that it stands in for.
 */
extern bool is_open_to_all(const Match *match);

/* Changes the query, as the planner does, but no expression that it points to. */
extern void fold_calls_in_query(Query *query, ParamListInfo parameters);

extern void replace_calls_in_plan(PlannedStmt *statement);

/* A call of a stand-in for the chain that ends at this node, or else the node itself. */
extern Node *replace_chain(Node *node, int max_steps, PlannedStmt *statement);

/* If the node builds json, a copy that gets its base64 as json.  Otherwise the node. */
extern Node *feed_json_builder(Node *node, PlannedStmt *statement);

#endif
