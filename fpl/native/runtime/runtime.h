/* What a compiled program and the runtime know of each other.
 *
 * Any call that can evaluate can also collect, which moves cells and thunks. Around such a call, each
 * value that is still wanted must be on the root stack.
 */
#ifndef FPL_RUNTIME_H
#define FPL_RUNTIME_H

#include "arithmetic.h"
#include "decimals.h"
#include "early.h"
#include "kept.h"
#include "words.h"

/* ---- Supplied by the program ---- */

typedef struct {
    const char *name;
    uint32_t name_length, arity, rank;
    int32_t field_sorts; /* a template: see sorts.c */
    uint32_t labels;     /* for a record, where in `field_labels` those of all fields but the first begin */
    bool counts;         /* it is the successor of a counting sort, whose zero has the next number */
    bool is_closure;     /* it stands for a function, and its name is the user's text */
} Constructor;

/* Six arguments go in registers and the rest in `spilled`, so that any tail call can be a jump. */
enum { REGISTER_ARGUMENTS = 6 };

typedef struct {
    void (*code)(void);
    uint32_t arity;
    uint64_t strict; /* a bit for each argument that the caller evaluates */
} Function;

extern const Constructor constructors[];
extern const char *const field_labels[];
extern const Function functions[];
extern const int32_t sort_templates[][2];
extern const Word constant_table[];
extern Word constants[], spilled[];

/* The store is linked only to a program that has facts or tables. Any other has NULL for it. */
typedef struct Store Store;
extern const Store *const store, linked_store;

/* ---- Supplied by the runtime ---- */

INLINE void push(Word value) { *roots++ = value; }
INLINE Word pop(void) { return *--roots; }

/* Allocation never fails and may pass the limit, so one test before leaving a function is enough. */
extern Word *heap_limit;
INLINE bool heap_is_full(void) { return unlikely(heap > heap_limit); }
void collect(void);
Word collect_keeping(Word value);
INLINE Word checked(Word value) { return heap_is_full() ? collect_keeping(value) : value; }

Word force(Word thunk);
INLINE Word evaluated(Word word) { return is_thunk(word) ? force(word) : word; }

/* Evaluates in tail position. If `force` is the caller, its frame is the top root, and it is handed the
 * thunk to run in that frame. So every other caller of a function must push at least one root. */
INLINE Word evaluated_last(Word word) { return is_thunk(word) && !is_code(roots[-1]) ? force(word) : word; }

/* The subject need not have this constructor, so long as the result is then never evaluated. */
Word new_selector(Word subject, Word tag, size_t position);
INLINE Word select_lazily(Word subject, Word tag, size_t position) {
    return tag_of(subject) == tag ? fields_of(subject)[position] : new_selector(subject, tag, position);
}

/* How many successors a numeral has, as an INT. It evaluates no further than `limit` of them. */
Word count_successors(Word numeral, Integer limit);

/* Fails at `site` if it comes to two functions. */
Word compare(Word left, Word right, Word less, Word equal, Word greater, Word site);
/* Never collects. It is HOLE unless a bounded number of parts that are there already settle it. */
Word compare_early(Word left, Word right, Word less, Word equal, Word greater);

/* These pop a table's inputs, and are its one result. The second evaluates that, in tail position. */
Word instantiate(const Word *table);
Word evaluate_table(const Word *table);

/* Pops a list of the columns that are known, and one of terms. Gives the position of the equation to apply. */
Word scan(const Word *table);
Word item(Word list, Word place);

/* The functions that tables use for `if`, for a pattern, and for a literal that does not fit a word. */
Word choose(Word condition, Word consequence, Word alternative);
Word expect(Word subject, Word result, Word pattern, Word site);
ENDS_THE_RUN Word too_large(void);

/* Asks the host for the value of a definition, by its number as an INT, on a list whose cells are all there. */
Word call_extern(Word number, Word arguments);

/* The store functions of `core/flat/store.py`. Each may collect. Their leading INT and BOOL are evaluated.
 * The inputs lie in the free heap, because an array on the C stack would keep their caller from making a tail call. */
typedef Word StoreFunction(const Word *access, const Word *inputs);
StoreFunction store_open, store_add, store_take, store_seen, store_answers, store_facts;

/* What a table calls for each primitive. */
#define DECLARE_BINARY(name) Word primitive_##name(Word left, Word right, Word site);
#define DECLARE_UNARY(name) Word primitive_##name(Word operand, Word site);
BIG_BINARY_PRIMITIVES(DECLARE_BINARY)
BINARY_DECIMAL_PRIMITIVES(DECLARE_BINARY)
UNARY_DECIMAL_PRIMITIVES(DECLARE_UNARY)
DECLARE_UNARY(negate)
DECLARE_UNARY(ord)
DECLARE_UNARY(chr)

/* Reports a failure at `site`, and the top `count` roots. */
ENDS_THE_RUN void fail(Word site, size_t count);
ENDS_THE_RUN void fail_on(Word site, Word left, Word right);
ENDS_THE_RUN void give_up(const char *reason);

#endif
