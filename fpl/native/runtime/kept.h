/* The values of defined constants, such as `keywords = from_list([...])`, kept from the first call for the rest.
 *
 * Forgetting one is always safe, since the next call computes it again. So the collector forgets one that
 * alone holds much memory, and a stream that has a name is no leak: see `kept_room`.
 *
 * A recursive constant can be a part of itself. Nothing else makes a cycle of cells or thunks.
 */
#ifndef FPL_KEPT_H
#define FPL_KEPT_H

#include "words.h"

typedef struct Kept {
    Word value; /* or HOLE */
    Word begun_in; /* the number of the evaluation that is computing it, or that gave up on it */
    bool was_forgotten;
    bool is_recalled, is_idle; /* since the last major collection; not between the last two */
    struct Kept *next;
} Kept;

#define NOT_KEPT {.value = HOLE}

extern Kept *kept_constants;
extern Word evaluation_number;

ENDS_THE_RUN void needs_itself(void);

INLINE Word recall(Kept *constant) {
    constant->is_recalled = true;
    return constant->value;
}

/* Whether there is a value to recall. If not, the caller must compute one and `keep` it. */
INLINE bool is_known(Kept *constant) {
    if (likely(constant->value != HOLE)) return true;
    if (constant->begun_in == evaluation_number) needs_itself();
    constant->begun_in = evaluation_number;
    return false;
}

INLINE Word keep(Kept *constant, Word value) {
    *constant = (Kept){.value = value, .was_forgotten = constant->was_forgotten, .next = kept_constants};
    kept_constants = constant;
    return value;
}

#endif
