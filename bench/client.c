/*
 * A client that sends one statement at a time, and measures what each costs its backend.
 *
 * usage: client ROUNDS REPEATS prepared|unprepared [NAME OPTIONS STATEMENT PARAMETER]...
 *
 * Each contender has a backend of its own, started with its OPTIONS.  PARAMETER is a query
 * for the value of $1, or is empty.  In each round the contenders take turns in random
 * order.  A turn prints the name and, for one request, the backend's CPU seconds, the
 * seconds of latency and the page faults; then the idle backend's private megabytes.
 *
 * All must get the same result but "raw binary", which uses the binary protocol.
 */
#include <libpq-fe.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

#define MAX_CONTENDERS 8

/* A prepared statement gets its generic plan, if at all, on the sixth. */
#define WARMING_REQUESTS (is_prepared ? 7 : 2)

typedef struct Contender
{
	const char *name;
	const char *statement;
	PGconn *connection;
	PGresult *parameter;
	int is_binary;
} Contender;

typedef struct Usage
{
	double cpu_seconds;
	double page_faults;
	double megabytes;
} Usage;

static bool is_prepared;

static __attribute__((noreturn)) void
fail(const char *subject, const char *message)
{
	(void) fprintf(stderr, "%s: %s\n", subject, message);
	exit(1);
}

static PGresult *
checked(const Contender *contender, PGresult *result)
{
	if (PQresultStatus(result) != PGRES_TUPLES_OK &&
		PQresultStatus(result) != PGRES_COMMAND_OK)
		fail(contender->name, PQerrorMessage(contender->connection));
	return result;
}

static Contender
connect_contender(char **arguments)
{
	const char *keywords[] = {"options", NULL};
	const char *values[] = {arguments[1], NULL};
	Contender c = {arguments[0], arguments[2], PQconnectdbParams(keywords, values, 0),
				   .is_binary = strcmp(arguments[0], "raw binary") == 0};

	/* From another backend, so that this one's malloc learns only from the race. */
	if (arguments[3][0] != '\0')
	{
		Contender other = {c.name, .connection = PQconnectdb("")};

		c.parameter =
			checked(&other, PQexecParams(other.connection, arguments[3], 0, NULL, NULL,
										 NULL, NULL, c.is_binary));
		PQfinish(other.connection);
	}
	if (is_prepared)
		PQclear(checked(&c, PQprepare(c.connection, "race", c.statement, 0, NULL)));
	return c;
}

static PGresult *
send_request(const Contender *c)
{
	int count = c->parameter != NULL;
	const char *value = count > 0 ? PQgetvalue(c->parameter, 0, 0) : NULL;
	int length = count > 0 ? PQgetlength(c->parameter, 0, 0) : 0;

	if (is_prepared)
		return checked(c, PQexecPrepared(c->connection, "race", count, &value, &length,
										 &c->is_binary, c->is_binary));
	return checked(c, PQexecParams(c->connection, c->statement, count, NULL, &value,
								   &length, &c->is_binary, c->is_binary));
}

static bool
have_same_value(const PGresult *a, const PGresult *b)
{
	return PQntuples(a) == PQntuples(b) &&
		   (PQntuples(a) == 0 || strcmp(PQgetvalue(a, 0, 0), PQgetvalue(b, 0, 0)) == 0);
}

static void
warm_and_compare(const Contender *contenders, int count)
{
	PGresult *expected = send_request(&contenders[0]);

	for (const Contender *c = contenders; c < contenders + count; c++)
		for (int i = 0; i < WARMING_REQUESTS; i++)
		{
			PGresult *result = send_request(c);

			if (!c->is_binary && !have_same_value(result, expected))
				fail(c->name, "its result differs from the first contender's");
			PQclear(result);
		}
	PQclear(expected);
}

/* What follows the label in a file of the backend's.  The next call overwrites it. */
static const char *
read_after(const Contender *c, const char *name, const char *label)
{
	static char text[8192];
	char path[64];
	const char *found;
	FILE *file;

	(void) snprintf(path, sizeof(path), "/proc/%d/%s", PQbackendPID(c->connection),
					name);
	file = fopen(path, "r");
	if (file == NULL)
		fail(path, "cannot be read");
	text[fread(text, 1, sizeof(text) - 1, file)] = '\0';
	(void) fclose(file);
	found = strstr(text, label);
	if (found == NULL)
		fail(path, "has an unknown layout");
	return found + strlen(label);
}

/* A backend frees memory after it has answered, so wait until it sleeps. */
static Usage
usage_when_idle(const Contender *c)
{
	const char *field;
	Usage usage;

	do
		field = read_after(c, "stat", ") ");
	while (*field != 'S');
	for (int spaces = 0; spaces < 7; field++)
		spaces += *field == ' ';
	usage.page_faults = strtod(field, NULL);
	usage.megabytes = strtod(read_after(c, "status", "RssAnon:"), NULL) / 1024;
	usage.cpu_seconds = strtod(read_after(c, "schedstat", ""), NULL) / 1e9;
	return usage;
}

static double
now(void)
{
	struct timespec time;

	clock_gettime(CLOCK_MONOTONIC, &time);
	return (double) time.tv_sec + (double) time.tv_nsec / 1e9;
}

static void
take_turn(const Contender *c, int repeats)
{
	Usage before = usage_when_idle(c);
	double seconds = -now();
	Usage after;

	for (int i = 0; i < repeats; i++)
		PQclear(send_request(c));
	seconds += now();
	after = usage_when_idle(c);
	printf("%s\t%g\t%g\t%g\t%g\n", c->name,
		   (after.cpu_seconds - before.cpu_seconds) / repeats, seconds / repeats,
		   (after.page_faults - before.page_faults) / repeats, after.megabytes);
}

static void
shuffle(Contender *contenders, int count)
{
	for (int i = 1; i < count; i++)
	{
		long other = random() % (i + 1);
		Contender moved = contenders[i];

		contenders[i] = contenders[other];
		contenders[other] = moved;
	}
}

int
main(int argc, char **argv)
{
	Contender contenders[MAX_CONTENDERS];
	int count = argc / 4 - 1;

	if (argc % 4 != 0 || count < 1 || count > MAX_CONTENDERS)
		fail(argv[0], "wrong number of arguments");
	is_prepared = strcmp(argv[3], "prepared") == 0;
	for (ptrdiff_t i = 0; i < count; i++)
		contenders[i] = connect_contender(argv + 4 + 4 * i);
	warm_and_compare(contenders, count);

	/* The first round keeps the order given, since the report takes the first for ours. */
	for (long rounds = strtol(argv[1], NULL, 10); rounds > 0; rounds--)
	{
		for (int i = 0; i < count; i++)
			take_turn(&contenders[i], (int) strtol(argv[2], NULL, 10));
		shuffle(contenders, count);
	}
	for (int i = 0; i < count; i++)
		PQfinish(contenders[i].connection);
	return 0;
}
