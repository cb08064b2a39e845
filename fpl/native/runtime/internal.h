/* What the parts of the runtime know of each other. */
#ifndef FPL_INTERNAL_H
#define FPL_INTERNAL_H

#define _DEFAULT_SOURCE 1
#define _DARWIN_C_SOURCE 1

#include "runtime.h"

#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <poll.h>
#include <pthread.h>
#include <signal.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <time.h>
#include <unistd.h>

#include "host.h"

/* A cell's constructor, or the successor that a numeral counts. */
INLINE const Constructor *tagged_constructor(Word value) { return &constructors[tag_of(value) >> 3]; }

INLINE const Constructor *constructor_of(Word value) {
    if (is_numeral(value)) return tagged_constructor(value) + (payload_of(value) == 0);
    return &constructors[number_of(value)];
}

/* Tells whether a walk from cell to cell has come round, as it can in a recursive constant (Brent's method). */
typedef struct {
    Word landmark, steps;
} Walk;

INLINE bool has_come_round(Walk *walk, Word cell) {
    if (cell == walk->landmark) return true;
    walk->steps++;
    if ((walk->steps & (walk->steps - 1)) == 0) walk->landmark = cell;
    return false;
}

/* ---- main.c ---- */

double seconds_now(void);

/* ---- memory.c ---- */

/* Regions of equal size, in the order of their addresses. The young ones come last. */
typedef enum {
    STACK, ROOTS, REMEMBERED, BIG_INTEGERS, PERMANENT, STORED, SPELLED,
    OLD_A, OLD_B, SURVIVORS_A, SURVIVORS_B, NURSERY, REGIONS
} Region;

extern char *arena;
extern unsigned region_bits;
INLINE Word *start_of(Region region) { return (Word *)(arena + ((size_t)region << region_bits)); }
INLINE Region region_of(const Word *word) { return (Region)(((const char *)word - arena) >> region_bits); }

/* What holds /proc and /sys. Tests give a folder of their own. */
#ifndef SYSTEM_FOLDER
#define SYSTEM_FOLDER ""
#endif

void note_inherited_memory(void);
void reserve_memory(size_t limit);
void use_reserved_stack(pthread_attr_t *attributes);
void catch_exhaustion(void);
void release(Word *start, size_t kept, const Word *end);
void release_stacks(void);
void prefer_huge_pages(char *start, size_t bytes);
size_t resident_bytes(void);
void *resized(void *block, size_t bytes);
ENDS_THE_RUN void out_of_memory(void);

/* ---- collect.c ---- */

extern Word *young_start, **remembered;
void start_heap(void);

/* Forgets each constant that has no room for so many bytes. Returns whether there was one. */
bool forget_constants_without_room(size_t bytes);

/* A major collection, which then shows `visit` every live word, and returns how many there are. */
size_t collect_and_visit(void (*visit)(const Word *start, const Word *end));

/* Overwrites a thunk's head. Nothing else ever makes an old object point at a young one. */
INLINE void update(Word *head, Word value) {
    *head = value;
    if (unlikely(head < young_start)) *remembered++ = head;
}

/* ---- force.c ---- */

/* A selector thunk captures its subject and `integer(position << 16 | tag)`. */
Word run_selector(const Word *thunk);
INLINE Word selected_tag(const Word *thunk) { return tag_of(thunk[2] >> 1); }
INLINE size_t selected_position(const Word *thunk) { return payload_of(thunk[2] >> 1); }

/* A call thunk captures the function's number, as an INT, and then the arguments. */
Word run_call(const Word *thunk);

/* ---- recovery.c ---- */

void forget_all_constants(void);

/* Does some work, and gives EXIT_DONE. If it fails, gives up or must start again, that ending is given instead,
 * the host's report says why, and the root stack is empty. Attempts may be nested. */
Ending attempt(void (*work)(void));
void leave_attempt(Ending ending); /* it returns if there is none that can take this ending */

/* ---- json_lines.h, if it is linked in ---- */

void answer_json_lines(const Word *request);

/* ---- tables.c ---- */

const Word *build(const Word *table);
void build_constants(void);

/* ---- big_integers.c ---- */

const Word *read_big(const Word *table, Word *result);
void write_big(Word value);
size_t copy_big(Word value, Word *words); /* its size and limbs. Returns how many words that is */
void keep_big(Word value);                /* for ever */
extern bool holds_bigs; /* while it is set, no operation on INTs collects */
void sweep_bigs(void); /* after a major collection */
void tend_bigs(void);  /* sweeps, if enough have been made */
char *big_text(Word value); /* for the caller to free, or NULL without GMP */
size_t bits_of_big(Word value);
Word big_common_divisor(Word left, Word right);
bool has_gmp(void);

/* ---- decimals.c ---- */

int order_of_decimals(Word left, Word right); /* it may collect */
Word units_of_decimal(Word quotient, size_t *places); /* times 10^places, or HOLE if no power makes it whole */
void put_decimal(Word decimal);

/* ---- sorts.c ---- */

typedef int32_t Sort;
enum { PLAIN_SORT, CHARACTER_SORT };
Sort sort_pair(Sort first, Sort rest);
Sort first_sort(Sort sorts);
Sort other_sorts(Sort sorts);
Sort field_sorts(const Constructor *constructor, Sort sort);

/* ---- output.c ---- */

extern bool is_reporting; /* what is put then goes to the host's report */
void put(const char *text, size_t length);
void put_repeatedly(const char *text, size_t length, uint64_t times);
void flush_output(void);
void offer_output(void);
void end_line(void);

/* ---- print.c ---- */

extern bool print_numerals;
void put_integer(Word value);
void print(Word value, Sort sort);

/* ---- values.c ---- */

enum { TEXT_TAG = CELL_TAG(2) };

INLINE size_t words_for(size_t bytes) { return (bytes + sizeof(Word) - 1) / sizeof(Word); }
size_t encode_character(char *text, unsigned code);
const Word *read_value(const Word *next);
void write_value(Word value);

/* Puts cells for UTF-8 text at `place`, and returns the place for the rest of their list. */
Word *read_text(const unsigned char *next, size_t bytes, Word *place);

/* The count for an evaluated chain of successors, which it evaluates to its end. */
Word counted_numeral(Word cell);

/* ---- store/ ---- */

/* What earlier requests have left in memory, and a new worker would not have. */
typedef enum { FEW_LEFTOVERS, SOME_LEFTOVERS, TOO_MANY_LEFTOVERS } Leftovers;

/* Both are for when nothing is being evaluated. */
struct Store {
    void (*change_facts)(const Word *batches);
    Leftovers (*leftovers)(void);
};

/* A string of the store is a thunk that holds its UTF-8: see `store/keys.h`. */
INLINE bool is_stored_text(Word word) {
    return is_thunk(word) && region_of(head_of(word)) == STORED && tag_of(head_of(word)[1]) == TEXT_TAG;
}
INLINE size_t text_length(const Word *head) { return payload_of(head[1]); }
INLINE const char *text_of(const Word *head) { return (const char *)(head + 2); }

#endif
