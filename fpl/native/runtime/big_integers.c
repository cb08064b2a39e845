/* The INTs that a word cannot hold, computed by GMP.
 *
 * Such a number is a cell with BIG_TAG. No number has both forms, so a big one never equals a small one. The
 * cells have a region of their own, where the collector does not look, and GMP's limbs come from `malloc`.
 * When enough have been made, a major collection leaves only live words, and a cell that none of those
 * names is freed.
 *
 * GMP is loaded when it is first needed, so that building needs no header or library and other runs pay
 * nothing. Without it big literals can still be compared, and the run gives up where it needs more.
 */
#include "internal.h"

#include <dlfcn.h>

#ifdef FPL_TINY_HEAP
enum { LEAST_BIG_GROWTH = 256 };
#else
enum { LEAST_BIG_GROWTH = 1 << 20 };
#endif

enum { MOST_LIMBS = INT32_MAX - 64, BYTES_PER_BIG = 64 };

/* GMP's `mpz_t`, whose layout is part of its binary interface. The sign of `size` is the number's. */
typedef struct {
    int capacity, size;
    Word *limbs;
} Number;

typedef struct Big {
    Number number;
    struct Big *next_free;
    enum { FREE, UNSEEN, SEEN, CONSTANT_DATA } state;
} Big;

typedef void (*Operation)(Number *result, const Number *left, const Number *right);

bool holds_bigs;
static Big *free_bigs;
static size_t big_count, big_bytes, big_threshold = LEAST_BIG_GROWTH;

static Big *all_bigs(void) { return (Big *)start_of(BIG_INTEGERS); }
static size_t limb_count(const Number *number) { return (size_t)abs(number->size); }
static size_t bytes_of(const Big *big) { return BYTES_PER_BIG + (size_t)big->number.capacity * sizeof(Word); }

/* ---- Finding GMP ---- */

static void *allocate_limbs(size_t bytes) { return resized(NULL, bytes); }
static void *resize_limbs(void *block, MAYBE_UNUSED size_t had, size_t size) { return resized(block, size); }

static void load_gmp(void) {
#ifndef FPL_NO_GMP
    static const char *const files[] = {
        "libgmp.so.10", "libgmp.so", "libgmp.10.dylib", "/opt/homebrew/lib/libgmp.10.dylib",
    };
    void *library = NULL;
    for (size_t each = 0; !library && each < sizeof files / sizeof *files; each++)
        library = dlopen(files[each], RTLD_LAZY);
    const int *limb_bits = library ? dlsym(library, "__gmp_bits_per_limb") : NULL;
    if (!limb_bits || *limb_bits != 64) return;
#define LOAD(name) host.gmp.name = (GmpFunction)dlsym(library, "__" #name);
    GMP_FUNCTIONS(LOAD)
#endif
}

bool has_gmp(void) {
    static bool has_looked;
    if (!has_looked) {
        has_looked = true;
        if (!host.gmp.gmpz_add) load_gmp();
        if (host.gmp.gmpz_add) /* GMP's own allocator aborts when it is refused */
            ((void (*)(void *(*)(size_t), void *(*)(void *, size_t, size_t), void (*)(void *, size_t)))
                 host.gmp.gmp_set_memory_functions)(allocate_limbs, resize_limbs, NULL);
    }
    return host.gmp.gmpz_add;
}

/* ---- Cells ---- */

/* The cell takes over the limbs. */
static Word new_big(Number number) {
    Big *big = free_bigs ? free_bigs : &all_bigs()[big_count++];
    free_bigs = free_bigs ? big->next_free : NULL;
    *big = (Big){number, NULL, region_of(heap) == PERMANENT ? CONSTANT_DATA : UNSEEN};
    big_bytes += bytes_of(big);
    return (Word)big << 16 | BIG_TAG;
}

const Word *read_big(const Word *table, Word *result) {
    Number number = {.size = (int)(Integer)*table++};
    size_t count = limb_count(&number);
    number.capacity = (int)count;
    number.limbs = memcpy(allocate_limbs(count * sizeof(Word)), table, count * sizeof(Word));
    *result = new_big(number);
    return table + count;
}

void write_big(Word value) {
    const Number *number = (const Number *)fields_of(value);
    put((const char *)(Word[]){BIG_TAG, (Word)number->size}, 2 * sizeof(Word));
    put((const char *)number->limbs, limb_count(number) * sizeof(Word));
}

size_t copy_big(Word value, Word *words) {
    const Number *number = (const Number *)fields_of(value);
    words[0] = (Word)number->size;
    memcpy(words + 1, number->limbs, limb_count(number) * sizeof(Word));
    return 1 + limb_count(number);
}

void keep_big(Word value) { ((Big *)fields_of(value))->state = CONSTANT_DATA; }

static void see_bigs(const Word *word, const Word *end) {
    for (; word < end; word++) {
        Big *big = (Big *)fields_of(*word);
        if (is_big(*word) && big->state == UNSEEN) big->state = SEEN;
    }
}

/* The next sweep is as far off as this one had work to do. */
void sweep_bigs(void) {
    size_t live_words = collect_and_visit(see_bigs);
    free_bigs = NULL;
    for (Big *big = all_bigs() + big_count; big-- > all_bigs();) {
        if (big->state == UNSEEN) {
            big_bytes -= bytes_of(big);
            free(big->number.limbs);
            big->state = FREE;
        }
        if (big->state == SEEN) big->state = UNSEEN;
        if (big->state != FREE) continue;
        if (big == all_bigs() + big_count - 1) {
            big_count--;
        } else {
            big->next_free = free_bigs;
            free_bigs = big;
        }
    }
    /* The collector does not see limbs, so it cannot tell whose these are. */
    if (forget_constants_without_room(big_bytes)) return sweep_bigs();
    if (big_bytes > host.memory_limit) out_of_memory(); /* limbs lie outside the guarded regions */
    size_t work = big_bytes + live_words * sizeof(Word) + big_count * sizeof(Big);
    big_threshold = big_bytes + work / 2 + LEAST_BIG_GROWTH;
}

void tend_bigs(void) {
    if (big_bytes > big_threshold) sweep_bigs();
}

/* Any INT as GMP reads it. A small one borrows `limb`. */
static Number number_of_integer(Word value, Word *limb) {
    if (is_big(value)) return ((const Big *)fields_of(value))->number;
    Integer small = integer_of(value);
    *limb = (Word)(small < 0 ? -small : small);
    return (Number){1, (small > 0) - (small < 0), limb};
}

static Word integer_of_number(Number number) {
    Word size = number.size ? number.limbs[0] : 0;
    if (limb_count(&number) <= 1 && size < ((Word)1 << 62) + (number.size < 0)) {
        if (number.capacity > 0) free(number.limbs);
        return integer(number.size < 0 ? -(Integer)size : (Integer)size);
    }
    push(new_big(number));
    if (big_bytes > big_threshold && !holds_bigs && !is_reporting) sweep_bigs(); /* a report's roots may have holes */
    return pop();
}

/* ---- Operations ---- */

int order_of_integers(Word left, Word right) {
    Word borrowed[2];
    Number first = number_of_integer(left, &borrowed[0]), second = number_of_integer(right, &borrowed[1]);
    if (first.size != second.size) return first.size < second.size ? -1 : 1;
    for (size_t each = limb_count(&first); each-- > 0;)
        if (first.limbs[each] != second.limbs[each])
            return (first.limbs[each] < second.limbs[each]) == (first.size > 0) ? -1 : 1;
    return 0;
}

size_t bits_of_big(Word value) {
    const Number *number = (const Number *)fields_of(value);
    return 64 * limb_count(number) - (size_t)__builtin_clzll(number->limbs[limb_count(number) - 1]);
}

char *big_text(Word value) {
    typedef char *(*TextOf)(char *, int, const Number *);
    return has_gmp() ? ((TextOf)host.gmp.gmpz_get_str)(NULL, 10, (const Number *)fields_of(value)) : NULL;
}

ENDS_THE_RUN static void overflow(Word left, const char *sign, Word right) {
    char reason[200];
    if (!are_integers(left, right)) too_large();
    snprintf(reason, sizeof reason,
             "integer overflow: %" PRId64 " %s %" PRId64
             " does not fit the 63 bits of a native INT without GMP",
             integer_of(left), sign, integer_of(right));
    give_up(reason);
}

static Word operate(const GmpFunction *operation, Word left, const char *sign, Word right) {
    if (!has_gmp()) overflow(left, sign, right);
    Word borrowed[2];
    Number first = number_of_integer(left, &borrowed[0]), second = number_of_integer(right, &borrowed[1]);
    size_t sizes[] = {limb_count(&first), limb_count(&second)};
    size_t most = *sign == '*' ? sizes[0] + sizes[1] : sizes[sizes[0] < sizes[1]] + 1;
    if (most > MOST_LIMBS || most * sizeof(Word) > host.memory_limit) out_of_memory();
    bool is_within_right = operation == &host.gmp.gmpz_fdiv_r || operation == &host.gmp.gmpz_gcd;
    size_t likely_size = is_within_right ? sizes[1] + 1 : most;
    Number result = {(int)likely_size, 0, allocate_limbs(likely_size * sizeof(Word))};
    ((Operation)*operation)(&result, &first, &second);
    return integer_of_number(result);
}

Word big_add(Word left, Word right, MAYBE_UNUSED Word site) {
    return operate(&host.gmp.gmpz_add, left, "+", right);
}

Word big_subtract(Word left, Word right, MAYBE_UNUSED Word site) {
    return operate(&host.gmp.gmpz_sub, left, "-", right);
}

Word big_multiply(Word left, Word right, MAYBE_UNUSED Word site) {
    return operate(&host.gmp.gmpz_mul, left, "*", right);
}

Word big_common_divisor(Word left, Word right) { return operate(&host.gmp.gmpz_gcd, left, "gcd", right); }

Word big_negate(Word operand, Word site) { return big_subtract(integer(0), operand, site); }

Word big_divide(Word left, Word right, Word site) {
    if (right == integer(0)) fail_on(site, left, right);
    return operate(&host.gmp.gmpz_fdiv_q, left, "div", right);
}

Word big_modulo(Word left, Word right, Word site) {
    if (right == integer(0)) fail_on(site, left, right);
    return operate(&host.gmp.gmpz_fdiv_r, left, "mod", right);
}
