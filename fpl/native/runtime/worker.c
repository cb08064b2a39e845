/* A process that stays alive and answers one request after another. `requests.py` gives their format.
 *
 * Standard input is the socket of its channel, and standard output the file that holds the shared memory.
 * A failure leaves it running. Running out of memory ends it, and the host ends it to stop an evaluation.
 */
#include "internal.h"

#include "channel.h"

typedef enum {
    CALLS, ITEMS, NEXT_ITEM, CLOSE_ITEMS, FACTS, PART, LAST_PART, RESULT, NO_RESULT, JSON_LINES
} Request;
enum { ANSWER = 0, ANSWER_PART = 4, EXTERN_CALL, NO_ANSWER }; /* `caller.h` has the numbers between */

/* The words that CALLS and ITEMS start with. */
enum { KIND, COUNT, ARGUMENTS, DEMANDS, OUTPUTS, TABLE_WORDS, TABLE };

enum { WORKER_SPIN = 200000, ALERT_MILLISECONDS = 100, REST_MILLISECONDS = 5000 };
enum { UNTIDY_BYTES = 32 << 20, OWN_BYTES = 4 << 20 /* what a worker takes for the least of calls */ };

static Channel *channel;
static pid_t first_parent;
static pthread_mutex_t rest = PTHREAD_MUTEX_INITIALIZER; /* held to keep the watchdog asleep too */
static atomic_size_t latest_resident;
static atomic_bool has_leftovers; /* if memory then runs out, it may be the fault of earlier requests */

static char *parts, *report_text;
static size_t parts_size, parts_capacity, report_size;

/* Of the answer: the bytes in the channel, all so far, and those of the calls that have finished. */
static size_t unsent, answered, finished_bytes;
static Word finished_calls;

/* ---- Turns ---- */

/* Gives back what earlier requests left, once that is much. Only between requests. */
static void tidy(void) {
    static size_t tidy_bytes;
    if (latest_resident <= tidy_bytes + lesser(UNTIDY_BYTES, host.memory_limit / 4)) return;
    if (roots > start_of(ROOTS)) return; /* the memory is an open list's */
    sweep_bigs();
    release_stacks();
    latest_resident = tidy_bytes = resident_bytes();
}

static void await_turn(bool is_between_requests) {
    if (!spin_for_turn(channel, WORKER, WORKER_SPIN)) {
        Wait outcome = sleep_for_turn(channel, WORKER, ALERT_MILLISECONDS);
        if (outcome == STILL_WAITING) {
            if (is_between_requests) tidy();
            pthread_mutex_lock(&rest);
            while (outcome == STILL_WAITING && getppid() == first_parent)
                outcome = sleep_for_turn(channel, WORKER, REST_MILLISECONDS);
            pthread_mutex_unlock(&rest);
        }
        if (outcome != MY_TURN) end_run(EXIT_ABANDONED);
    }
    atomic_store_explicit(&channel->has_begun, true, memory_order_relaxed);
}

static void reply(int kind) {
    channel->reply = kind;
    channel->size = unsent;
    unsent = 0;
    pass_turn(channel, WORKER);
}

/* The host takes each part with an empty request, which leaves the one in hand as it is. */
static void add_to_answer(const char *bytes, size_t count) {
    for (answered += count;;) {
        size_t part = lesser(count, MESSAGE_BYTES - unsent);
        memcpy(channel->answer + unsent, bytes, part);
        unsent += part, bytes += part, count -= part;
        if (count == 0) return;
        reply(ANSWER_PART);
        await_turn(false);
    }
}

/* It lasts until the next one is taken. */
static const Word *take_request(bool is_between_requests) {
    const Word *request = (const Word *)channel->request;
    if (parts_capacity > UNTIDY_BYTES / 8) free(parts), parts = NULL, parts_capacity = 0;
    for (parts_size = 0;; reply(ANSWER), is_between_requests = false) {
        await_turn(is_between_requests);
        if (request[KIND] != PART && request[KIND] != LAST_PART) return request;
        size_t size = channel->size - sizeof(Word);
        if (parts_size + size > parts_capacity) parts = resized(parts, parts_capacity = 2 * (parts_size + size));
        memcpy(parts + parts_size, request + 1, size);
        parts_size += size;
        if (request[KIND] == LAST_PART) return (const Word *)parts;
    }
}

/* ---- Requests ---- */

/* Pushes the goal's outputs for the arguments at `next`, and returns the end of those. */
static const Word *start_goal(const Word *request, const Word *next) {
    if (heap_is_full()) collect();
    tend_bigs();
    for (Word each = request[ARGUMENTS]; each > 0; each--) next = read_value(next);
    build(request + TABLE);
    for (Word demands = request[DEMANDS]; demands > 0; demands--) evaluated(pop());
    return next;
}

/* The result of an extern takes the place of the request, so a goal that can call one comes alone. */
static void answer_calls(const Word *request) {
    const Word *next = request + TABLE + request[TABLE_WORDS];
    for (Word count = request[COUNT], outputs = request[OUTPUTS]; finished_calls < count; finished_calls++) {
        next = start_goal(request, next);
        for (Word each = 0; each < outputs; each++) write_value(pop());
        flush_output();
        finished_bytes = answered;
    }
}

/* The list is the one root. At its end the answer is empty. */
static void answer_item(Word skipped) {
    for (Word list; (list = evaluated(pop())) != NIL_WORD; skipped--) {
        push(fields_of(list)[1]);
        if (skipped > 0) continue;
        write_value(fields_of(list)[0]);
        return flush_output();
    }
}

__attribute__((weak)) void answer_json_lines(MAYBE_UNUSED const Word *request) {
    give_up("this executable reads no JSON");
}

static void answer_request(const Word *request) {
    Word count;
    switch ((Request)request[KIND]) {
    case CALLS: return answer_calls(request);
    case ITEMS:
        count = request[COUNT];
        start_goal(request, request + TABLE + request[TABLE_WORDS]);
        return answer_item(count);
    case NEXT_ITEM: return answer_item(0);
    case CLOSE_ITEMS: return;
    case FACTS: return store ? store->change_facts(request + 1) : forget_all_constants();
    case JSON_LINES: return answer_json_lines(request + 1);
    default: give_up("the worker was sent a request out of turn");
    }
}

/* The arguments go after what there is of the answer, and the host takes them off it again. */
Word call_extern(Word number, Word arguments) {
    if (!channel) give_up("an extern can be called only from Python");
    flush_output();
    size_t start = answered;
    for (; arguments != NIL_WORD; arguments = pop()) {
        push(fields_of(arguments)[1]);
        write_value(fields_of(arguments)[0]);
    }
    flush_output();
    add_to_answer((const char *)(Word[]){start, (Word)integer_of(number)}, 2 * sizeof(Word));
    answered = start;
    reply(EXTERN_CALL);
    const Word *result = take_request(false);
    if (result[KIND] != RESULT) end_run(EXIT_FAILED);
    read_value(result + 1);
    tend_bigs();
    return checked(pop());
}

/* After what there is of the answer come the report, and four words that tell them apart. */
static void report_stop(Ending why_stopped) {
    flush_output();
    Word closing[] = {finished_bytes, answered, finished_calls, why_stopped};
    fflush(host.report);
    add_to_answer(report_text, (size_t)ftell(host.report));
    rewind(host.report);
    add_to_answer((const char *)closing, sizeof closing);
    reply(NO_ANSWER);
}

/* The host gives a request that is to start again to another worker. */
static void review_store(const Word *request) {
    static bool has_evaluated;
    Leftovers leftovers = has_evaluated ? store->leftovers() : FEW_LEFTOVERS;
    has_evaluated |= request[KIND] != FACTS;
    has_leftovers = leftovers != FEW_LEFTOVERS;
    if (leftovers == TOO_MANY_LEFTOVERS && request[KIND] != CLOSE_ITEMS) out_of_memory();
}

static void answer_requests(void) {
    for (;; reply(ANSWER)) {
        const Word *request = take_request(true);
        answered = finished_bytes = finished_calls = 0;
        if (request[KIND] != NEXT_ITEM) roots = start_of(ROOTS);
        if (request[KIND] != NEXT_ITEM && store) review_store(request);
        tidy();
        answer_request(request);
    }
}

static void serve(void) {
    for (;;) report_stop(attempt(answer_requests));
}

/* ---- The process ---- */

static void end_worker(Ending ending) {
    bool lacks_memory = ending == EXIT_OUT_OF_MEMORY || ending == EXIT_REFUSED_MEMORY;
    atomic_store(&channel->last_words, lacks_memory && has_leftovers ? EXIT_START_AGAIN : ending);
    _exit(ending);
}

static void watch(void) {
    struct pollfd hangup = {.fd = STDIN_FILENO};
    size_t allowed = host.memory_limit + OWN_BYTES;
    while (poll(&hangup, 1, WATCH_MILLISECONDS) <= 0 && getppid() == first_parent) {
        pthread_mutex_lock(&rest);
        pthread_mutex_unlock(&rest);
        if ((latest_resident = resident_bytes()) > allowed) out_of_memory();
    }
    end_run(EXIT_ABANDONED);
}

void start_worker(size_t memory_limit) {
    first_parent = getppid();
    channel = mmap(NULL, sizeof(Channel), PROT_READ | PROT_WRITE, MAP_SHARED, STDOUT_FILENO, 0);
    host.report = open_memstream(&report_text, &report_size);
    if (channel == MAP_FAILED || !host.report) _exit(EXIT_REFUSED_MEMORY);
    channel->waiters[WORKER].socket = STDIN_FILENO;
    host.memory_limit = memory_limit;
    host.serve = serve, host.watch = watch, host.send = add_to_answer, host.end = end_worker;
}
