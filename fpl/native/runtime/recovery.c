/* Going on after an evaluation that was cut short, in a process that does more than one. */
#include "internal.h"

#include <setjmp.h>

Word evaluation_number = 1;

void forget_all_constants(void) {
    for (; kept_constants; kept_constants = kept_constants->next) kept_constants->value = HOLE;
}

/* Only a kept constant can lead here. */
static Word run_abandoned(MAYBE_UNUSED const Word *thunk) {
    forget_all_constants();
    end_run(EXIT_START_AGAIN);
}

/* A thunk that was running has lost what it captured, so it can never finish. Few are part of a constant,
 * and finding those would take a collection. So each is marked, and the constants stay until one is met. */
static void abandon_evaluation(void) {
    for (; roots > start_of(ROOTS); roots--)
        if (is_code(roots[-1]) && roots[-1] != HOLE) *(Word *)(roots[-1] - CODE) = code_word(run_abandoned, 0);
    evaluation_number++;
    is_reporting = false;
}

static _Thread_local sigjmp_buf *escape;
static Ending why_stopped;
static Word *stopped_heap, *stopped_roots; /* a jump puts registers back as they were */

void leave_attempt(Ending ending) {
    if (ending != EXIT_FAILED && ending != EXIT_GAVE_UP && ending != EXIT_START_AGAIN) return;
    if (!escape) return;
    why_stopped = ending, stopped_heap = heap, stopped_roots = roots;
    siglongjmp(*escape, 1);
}

Ending attempt(void (*work)(void)) {
    sigjmp_buf here, *volatile outer = escape;
    if (sigsetjmp(here, false)) {
        heap = stopped_heap, roots = stopped_roots, escape = outer;
        if (is_reporting) flush_output();
        abandon_evaluation();
        return why_stopped;
    }
    escape = &here;
    work();
    escape = outer;
    return EXIT_DONE;
}
