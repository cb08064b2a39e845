/* The values of defined constants, such as `keywords = from_list([...])`, kept from one call for the next.
 *
 * The language does not share a constant between equations, so this changes only the time of a run. Nor
 * may it cost much space, as the start of a stream would. So a value is kept only from the second call,
 * and the collector gives it up for good if it grows large. A constant that can call itself is not kept,
 * because its value could then be part of itself.
 */
#ifndef FPL_KEPT_H
#define FPL_KEPT_H

#include "words.h"

typedef struct Kept {
    Word value; /* or HOLE */
    uint64_t calls;
    struct Kept *next;
} Kept;

#define NOT_KEPT {HOLE, 0, NULL}

extern Kept *kept_constants;

INLINE Word keep(Kept *constant, Word value) {
    if (++constant->calls == 2) {
        constant->value = value;
        constant->next = kept_constants;
        kept_constants = constant;
    }
    return value;
}

#endif
