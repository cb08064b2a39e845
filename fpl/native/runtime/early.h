/* Early evaluation: see `early.py`. An early routine never collects, and is HOLE where it gives up. */
#ifndef FPL_EARLY_H
#define FPL_EARLY_H

#include "words.h"

/* The calls that one attempt may make, those of attempts within it included. */
#ifndef FULL_FUEL
#define FULL_FUEL 24
#endif
extern int fuel;

INLINE bool is_out_of_fuel(void) { return --fuel < 0; }

INLINE Word early_value(Word word) {
    word = peek(word);
    return is_thunk(word) ? HOLE : word;
}

/* A place whose attempt came to nothing sits out some turns, so that on average it wastes little. */
INLINE int turns_to_sit_out(int wasted) { return wasted < 4 ? 0 : 2 * wasted; }

#endif
