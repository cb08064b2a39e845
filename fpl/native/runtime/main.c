/* Takes goals from the host, in the format of `goals.py`, and gives it their answers.
 *
 * A thread with a very large stack evaluates. The main thread is a watchdog: it passes on output, holds
 * the run to its memory limit, and ends a child when standard input closes, as it does if the parent dies.
 */
#include "internal.h"

/* The words that a request starts with. */
enum { MEMORY_LIMIT, FORM, GOAL_COUNT, WORD_COUNT, HEADER_WORDS };
enum { TEXT_FORM, NUMERALS_FORM, VALUES_FORM, ITEMS_FORM, ITEM_LINES_FORM };

Host host;
static Word *sent_facts; /* they follow the request, if the program has a store */

void end_run(Ending ending) {
    leave_attempt(ending);
    if (host.end) host.end(ending);
    while (write(STDERR_FILENO, (char[]){0, (char)ending}, 2) < 0 && errno == EINTR) continue;
    _exit(ending);
}

static void read_exactly(void *buffer, size_t bytes) {
    for (char *next = buffer, *end = next + bytes; next < end;) {
        ssize_t count = read(STDIN_FILENO, next, (size_t)(end - next));
        if (count > 0) next += count;
        else if (count == 0 || errno != EINTR) give_up("the goals did not arrive on standard input");
    }
}

__attribute__((weak)) void start_host(int count, char **arguments) {
    signal(SIGINT, SIG_IGN); /* Ctrl-C is for the parent to act on */
    if (count == 3 && strcmp(arguments[1], "--worker") == 0) return start_worker(strtoull(arguments[2], NULL, 10));
    host.report = stderr;
    Word header[HEADER_WORDS];
    read_exactly(header, sizeof header);
    Word *request = resized(NULL, sizeof header + header[WORD_COUNT] * sizeof(Word));
    memcpy(request, header, sizeof header);
    read_exactly(request + HEADER_WORDS, header[WORD_COUNT] * sizeof(Word));
    host.request = request;
    host.memory_limit = header[MEMORY_LIMIT];
    if (!store) return;
    Word size;
    read_exactly(&size, sizeof size);
    host.facts = sent_facts = resized(NULL, (1 + size) * sizeof(Word));
    *sent_facts = size;
    read_exactly(sent_facts + 1, size * sizeof(Word));
}

/* Returns the end of the list. Its pairs refer to earlier ones by their places in `sorts`. */
static const Word *read_sorts(const Word *next, Sort **sorts) {
    size_t count = *next++;
    Sort *read = *sorts = resized(NULL, count * sizeof(Sort));
    read[PLAIN_SORT] = PLAIN_SORT;
    read[CHARACTER_SORT] = CHARACTER_SORT;
    for (size_t each = CHARACTER_SORT + 1; each < count; each++, next += 2)
        read[each] = sort_pair(read[next[0]], read[next[1]]);
    return next;
}

static void print_fields(Word cell, Sort sort) {
    const Constructor *constructor = tagged_constructor(cell);
    for (size_t each = constructor->arity; each-- > 0;) push(fields_of(cell)[each]);
    Sort sorts = field_sorts(constructor, sort);
    for (size_t each = 0; each < constructor->arity; each++, sorts = other_sorts(sorts))
        print(pop(), first_sort(sorts));
}

static void give_items(Word list, Sort item_sort) {
    for (; list != NIL_WORD; list = evaluated(pop())) {
        push(fields_of(list)[1]);
        if (host.request[FORM] == ITEMS_FORM) write_value(fields_of(list)[0]);
        else print_fields(evaluated(fields_of(list)[0]), item_sort);
    }
}

/* Returns the end of the goal. */
static const Word *answer(const Word *next, const Sort *sorts) {
    if (heap_is_full()) collect();
    for (Word arguments = *next++; arguments > 0; arguments--) next = read_value(next);
    next = build(next);
    for (Word demands = *next++; demands > 0; demands--) evaluated(pop());
    for (Word outputs = *next++; outputs > 0; outputs--) {
        Sort sort = sorts[*next++];
        size_t label_length = *next++;
        Word value = evaluated(pop());
        put((const char *)next, label_length);
        next += words_for(label_length);
        if (host.request[FORM] == VALUES_FORM) write_value(value);
        else if (host.request[FORM] >= ITEMS_FORM) give_items(value, first_sort(sort));
        else print(value, sort);
    }
    return next;
}

double seconds_now(void) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + (double)now.tv_nsec / 1e9;
}

static void *answer_all(MAYBE_UNUSED void *nothing) {
    catch_exhaustion();
    roots = start_of(ROOTS);
    build_constants();
    start_heap();
    if (host.facts) store->change_facts(host.facts);
    free(sent_facts);
    if (host.serve) host.serve();

    double started = seconds_now();
    Sort *sorts;
    const Word *next = read_sorts(host.request + HEADER_WORDS, &sorts);
    for (Word each = 0; each < host.request[GOAL_COUNT]; each++) next = answer(next, sorts);
    flush_output();
    fprintf(host.report, "%.9f\n", seconds_now() - started);
    end_run(EXIT_DONE);
}

int main(int count, char **arguments) {
    pid_t first_parent = getppid();
    note_inherited_memory();
    start_host(count, arguments);
    print_numerals = host.request && host.request[FORM] == NUMERALS_FORM;
    reserve_memory(host.memory_limit);

    pthread_t evaluator;
    pthread_attr_t attributes;
    pthread_attr_init(&attributes);
    use_reserved_stack(&attributes);
    if (pthread_create(&evaluator, &attributes, answer_all, NULL) != 0) give_up("no thread could be started");

    if (host.watch) host.watch();
    struct pollfd parent = {.fd = host.end ? -1 : STDIN_FILENO, .events = POLLIN};
    while (poll(&parent, 1, WATCH_MILLISECONDS) <= 0) {
        offer_output();
        if (resident_bytes() > host.memory_limit) out_of_memory();
        if (!host.end && getppid() != first_parent) break; /* a fork of the parent keeps the pipe open */
    }
    end_run(EXIT_ABANDONED);
}
