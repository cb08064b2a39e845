/* Makes an executable stand alone: it ends with the messages and statuses of `fpl eval`.
 * This is no part of the runtime's unit. `standalone.py` adds the tables that it declares. */
#include "capacity.h"

enum { DONE, FAILED, WRONG, LIMIT, INTERRUPTED = 130 };
enum { MEGABYTE_BITS = 20, VALUE_MARK = 1 };

/* Each VALUE_MARK stands for the next value of the report. `brief` is one line. A last row has no text. */
typedef struct {
    Word site;
    const char *text, *brief;
} Message;

extern const Message messages[];

static const char *own_name = "fpl";
static char *report_text, memory_message[100];
static size_t report_length;

/* Safe in a signal handler. */
static void complain(const char *kind, const char *text) {
    const char *parts[] = {own_name, ": ", kind, text, "\n"};
    for (size_t each = 0; each < sizeof parts / sizeof *parts; each++)
        if (write(STDERR_FILENO, parts[each], strlen(parts[each])) < 0) return;
}

static void explain_failure(FILE *stream, bool is_brief) {
    char *value;
    Word site = strtoull(report_text, &value, 10);
    const Message *message = messages;
    while (message->text && message->site != site) message++;
    const char *next = is_brief ? message->brief : message->text;
    for (next = next ? next : "error[failure]\n"; *next; next++) {
        if (*next != VALUE_MARK) {
            fputc(*next, stream);
        } else if (*value) {
            size_t length = strcspn(++value, "\n");
            fwrite(value, 1, length, stream);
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
    if (ending == EXIT_FAILED) explain_failure(stderr, false);
    else complain("error: ", report_text);
    _exit(ending == EXIT_FAILED ? FAILED : WRONG);
}

static void on_interrupt(MAYBE_UNUSED int number) {
    end_line();
    complain("", "interrupted");
    _exit(INTERRUPTED);
}

/* The value of `--max-memory`, or 0 if it is no whole number above 0. */
static size_t megabytes_in(const char *text) {
    char *end;
    long long megabytes = strtoll(text, &end, 10), most = 1LL << 42;
    return megabytes > 0 && !*end ? (size_t)(megabytes < most ? megabytes : most) : 0;
}

#ifdef FPL_LINKED_GMP
#define DECLARE(name) void __##name(void);
#define LINK(name) host.gmp.name = __##name;
GMP_FUNCTIONS(DECLARE)
#else
#define LINK(name)
#endif

static void take_own_name(int count, char **arguments) {
    if (count > 0) own_name = strrchr(arguments[0], '/') ? strrchr(arguments[0], '/') + 1 : arguments[0];
}

/* `most_memory` is the value of `--max-memory`, if that was given. */
static void stand_alone(const char *most_memory) {
    size_t megabytes = most_memory ? megabytes_in(most_memory) : (size_t)(capacity_bytes() >> MEGABYTE_BITS) / 2;
    snprintf(memory_message, sizeof memory_message, "stopped at the memory limit of %zu MB (--max-memory)",
             megabytes);
    host.memory_limit = megabytes << MEGABYTE_BITS;
    host.end = end_alone;
    host.report = open_memstream(&report_text, &report_length);
    if (!host.report) out_of_memory();
    GMP_FUNCTIONS(LINK)
    signal(SIGPIPE, SIG_IGN);
    if (signal(SIGINT, on_interrupt) == SIG_IGN) signal(SIGINT, SIG_IGN);
}
