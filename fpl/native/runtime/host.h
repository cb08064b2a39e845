/* What differs between a child of `fpl eval`, a worker and a stand-alone executable. */
#ifndef FPL_HOST_H
#define FPL_HOST_H

/* A child's exit status. It also closes the report, after a zero byte, where `run.py` reads it. */
typedef enum {
    EXIT_DONE = 0, EXIT_FAILED = 10, EXIT_OUT_OF_MEMORY = 11, EXIT_GAVE_UP = 12, EXIT_ABANDONED = 13,
    EXIT_REFUSED_MEMORY = 14, /* by the system, before the limit was reached */
    EXIT_START_AGAIN = 15     /* only after an `attempt` that failed: the same goal will get further next time */
} Ending;

/* GMP's symbols, less their two leading underscores. */
#define GMP_FUNCTIONS(X) \
    X(gmpz_add) X(gmpz_sub) X(gmpz_mul) X(gmpz_fdiv_q) X(gmpz_fdiv_r) X(gmpz_gcd) X(gmpz_get_str) \
    X(gmp_set_memory_functions)
#define GMP_FIELD(name) GmpFunction name;
typedef void (*GmpFunction)(void);

typedef struct {
    const Word *request; /* in the format of `goals.py` */
    const Word *facts;   /* if there are any, in the format of `native_facts.py` */
    size_t memory_limit;
    FILE *report;        /* for what `fail.c` has to say */
    void (*end)(Ending); /* if there is one, it takes the place of the parent, and does not return */
    void (*serve)(void), (*watch)(void); /* if there are any, the work of the two threads. Neither returns */
    void (*send)(const char *, size_t);  /* if there is one, it takes the place of standard output */
    struct { GMP_FUNCTIONS(GMP_FIELD) } gmp;
} Host;

extern Host host;

enum { WATCH_MILLISECONDS = 5 };

/* Fills in `host`. The runtime's own reads standard input, and `standalone.h` replaces it when linked in. */
void start_host(int count, char **arguments);
void start_worker(size_t memory_limit);
ENDS_THE_RUN void end_run(Ending ending);

#endif
