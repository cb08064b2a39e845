/* Makes an executable stand alone: the goals are its own, and it ends with the messages and statuses of
 * `fpl eval`. This is no part of the runtime's unit. `standalone.py` adds the tables that it declares. */
#include "capacity.h"

enum { DONE, FAILED, WRONG, LIMIT, INTERRUPTED = 130 };
enum { MEGABYTE_BITS = 20, VALUE_MARK = 1 };

/* Each VALUE_MARK in `text` stands for the next value of the report. A last row has no text. */
typedef struct {
    Word site;
    const char *text;
} Message;

extern const Message messages[];
extern const Word own_request[];

static const char *own_name = "fpl";
static char *report_text, memory_message[100];
static size_t report_length;

/* Safe in a signal handler. */
static void complain(const char *kind, const char *text) {
    const char *parts[] = {own_name, ": ", kind, text, "\n"};
    for (size_t each = 0; each < sizeof parts / sizeof *parts; each++)
        if (write(STDERR_FILENO, parts[each], strlen(parts[each])) < 0) return;
}

static void explain_failure(void) {
    char *value;
    Word site = strtoull(report_text, &value, 10);
    const Message *message = messages;
    while (message->text && message->site != site) message++;
    for (const char *next = message->text ? message->text : "error[failure]\n"; *next; next++) {
        if (*next != VALUE_MARK) {
            fputc(*next, stderr);
        } else if (*value) {
            size_t length = strcspn(++value, "\n");
            fwrite(value, 1, length, stderr);
            value += length;
        }
    }
}

static void end_alone(Ending ending) {
    if (ending == EXIT_DONE || (ending == EXIT_ABANDONED && errno == EPIPE)) _exit(DONE);
    if (ending == EXIT_ABANDONED) {
        complain("error: cannot write the output: ", strerror(errno));
        _exit(FAILED);
    }
    end_line();
    if (ending == EXIT_OUT_OF_MEMORY || ending == EXIT_REFUSED_MEMORY) {
        const char *refusal = "stopped: the system has no more memory to give (see `ulimit -v`)";
        complain("error[limit]: ", ending == EXIT_OUT_OF_MEMORY ? memory_message : refusal);
        _exit(LIMIT);
    }
    fflush(host.report);
    if (ending == EXIT_FAILED) explain_failure();
    else complain("error: ", report_text);
    _exit(ending == EXIT_FAILED ? FAILED : WRONG);
}

static void on_interrupt(MAYBE_UNUSED int number) {
    end_line();
    complain("", "interrupted");
    _exit(INTERRUPTED);
}

static size_t megabytes_allowed(int count, char **arguments) {
    if (count <= 1) return (size_t)(capacity_bytes() >> MEGABYTE_BITS) / 2;
    if (count == 3 && strcmp(arguments[1], "--max-memory") == 0) {
        char *end;
        long long megabytes = strtoll(arguments[2], &end, 10), most = 1LL << 42;
        if (megabytes > 0 && !*end) return (size_t)(megabytes < most ? megabytes : most);
    }
    complain("error: ", "the only option is --max-memory MB, with a whole number above 0");
    _exit(WRONG);
}

#ifdef FPL_LINKED_GMP
#define DECLARE(name) void __##name(void);
#define LINK(name) host.gmp.name = __##name;
GMP_FUNCTIONS(DECLARE)
#else
#define LINK(name)
#endif

void start_host(int count, char **arguments) {
    if (count > 0) own_name = strrchr(arguments[0], '/') ? strrchr(arguments[0], '/') + 1 : arguments[0];
    size_t megabytes = megabytes_allowed(count, arguments);
    snprintf(memory_message, sizeof memory_message, "stopped at the memory limit of %zu MB (--max-memory)",
             megabytes);
    host.request = own_request;
    host.memory_limit = megabytes << MEGABYTE_BITS;
    host.end = end_alone;
    host.report = open_memstream(&report_text, &report_length);
    if (!host.report) out_of_memory();
    GMP_FUNCTIONS(LINK)
    signal(SIGPIPE, SIG_IGN);
    if (signal(SIGINT, on_interrupt) == SIG_IGN) signal(SIGINT, SIG_IGN);
}
