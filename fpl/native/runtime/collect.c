/* A generational copying collector (Cheney's algorithm).
 *
 *     nursery --> survivors --> old --> the other old space, in a major collection
 *
 * An object must outlive two collections to be old. Otherwise the end of every stream would be promoted,
 * and would drag all later elements after it. Words describe themselves, so a scan needs no headers.
 *
 * The collector also computes. It drops thunks that have run, turns a finished chain of successors into
 * a count, and takes the field that a selector thunk waits for, so that the rest of the cell can go.
 */
#include "internal.h"

/* FPL_TINY_HEAP is for tests: it collects all the time, and spoils what it has left. */
#ifdef FPL_TINY_HEAP
enum { NURSERY_WORDS = 16, LEAST_OLD_GROWTH = 64, SPOILS = true };
#else
enum { NURSERY_WORDS = 1 << 17, LEAST_OLD_GROWTH = 1 << 14, SPOILS = false };
#endif

enum { NESTED_SELECTORS = 16, CHEAP_MAJORS = 32 };

typedef struct {
    Region region;
    Word *next;
} Space;

Word *heap_limit, *young_start, **remembered;
Kept *kept_constants;

static Space survivors, old;
static Space *destinations[REGIONS]; /* for each region, where its objects go, if they are moving */
static size_t major_threshold = LEAST_OLD_GROWTH;
static size_t minor_cost; /* the words that the last minor collection copied */
static int cheap_majors;

static Space empty_space(Region region) { return (Space){region, start_of(region)}; }
static size_t words_in(Space space) { return (size_t)(space.next - start_of(space.region)); }
static Word **first_remembered(void) { return (Word **)start_of(REMEMBERED); }
INLINE Space *destination_of(const Word *object) { return destinations[region_of(object)]; }

void start_heap(void) {
    survivors = empty_space(SURVIVORS_A);
    old = empty_space(OLD_A);
    young_start = start_of(SURVIVORS_A);
    remembered = first_remembered();
    heap = start_of(NURSERY);
    heap_limit = heap + NURSERY_WORDS;
}

INLINE Word *copy_words(const Word *object, size_t size, Space *space) {
    Word *copy = space->next;
    space->next = copy + size;
    copy[0] = object[0];
    for (size_t each = 1; each < size; each++) copy[each] = object[each];
    return copy;
}

/* A cell that has moved has its new address in its first field, marked as no value ever is. */
INLINE bool has_moved(Word cell) { return is_code(fields_of(cell)[0]); }
INLINE Word moved(Word cell) { return fields_of(cell)[0] - CODE + tag_of(cell); }

INLINE Word move_cell(Word cell, size_t arity, Space *space) {
    Word *fields = fields_of(cell);
    fields[0] = (Word)copy_words(fields, arity, space) << 16 | CODE;
    return moved(cell);
}

INLINE bool is_selector(const Word *head) { return *head == code_word(run_selector, 2); }

/* In a recursive constant, the field that a selector takes may be that selector. */
INLINE bool stands_for(Word word, const Word *head) {
    while (is_thunk(word) && head_of(word) != head) word = *head_of(word);
    return is_thunk(word);
}

/* What a word comes to without running any code. Each thunk on the way is pointed straight at that. */
static Word shortcut(Word word, int depth) {
    Word end = word;
    while (is_thunk(end)) {
        Word *head = head_of(end);
        if (is_selector(head) && depth > 0 && destination_of(head)) {
            Word subject = shortcut(head[1], depth - 1);
            if (is_selector(head) && tag_of(subject) == selected_tag(head)) {
                Word field = fields_of(has_moved(subject) ? moved(subject) : subject)[selected_position(head)];
                if (!stands_for(field, head)) *head = field;
            }
        }
        if (is_code(*head)) break;
        end = *head;
    }
    while (word != end) {
        Word *head = head_of(word);
        word = *head;
        if (destination_of(head)) *head = end;
    }
    return end;
}

/* Deals with a whole chain of successors at once, so that no part of it is walked again. */
static Word evacuate_successors(Word first) {
    Word end = first, length = 0;
    Walk walk = {0};
    for (; is_cell(end) && destination_of(fields_of(end)) && !has_moved(end); length++) {
        if (has_come_round(&walk, end)) break;
        Word *below = fields_of(end);
        end = *below = shortcut(*below, NESTED_SELECTORS);
    }
    bool is_count = is_immediate(end) && payload_of(end) + length <= payload_of(~(Word)0);
    for (Word cell = first, left = length; left-- > 0 && !has_moved(cell);) {
        Word *below = fields_of(cell), next = *below;
        if (is_count) *below = end + left * ONE_MORE;
        else move_cell(cell, 1, destination_of(below));
        cell = next;
    }
    return is_count ? end + length * ONE_MORE : moved(first);
}

/* The word that stands for this one after the collection. It may be applied to its own result. */
static Word evacuate_object(Word word) {
    while (is_thunk(word)) {
        Word *head = head_of(word);
        Space *space = destination_of(head);
        if (!space) return word;
        if (unlikely(is_selector(head))) shortcut(word, NESTED_SELECTORS);
        if (is_code(*head)) return *head = (Word)copy_words(head, 1 + captured_by(*head), space) + THUNK;
        word = *head;
    }
    if (!is_cell(word)) return word;
    Space *space = destination_of(fields_of(word));
    if (!space) return word;
    if (has_moved(word)) return moved(word);
    const Constructor *constructor = tagged_constructor(word);
    return constructor->counts ? evacuate_successors(word) : move_cell(word, constructor->arity, space);
}

INLINE Word evacuate(Word word) { return is_cell(word) || is_thunk(word) ? evacuate_object(word) : word; }

INLINE void scan_old(Word *slot) {
    Word word = *slot = evacuate(*slot);
    if (is_cell(word) ? fields_of(word) >= young_start : is_thunk(word) && head_of(word) >= young_start)
        *remembered++ = slot;
}

static void scan_roots(void) {
    for (Word *root = start_of(ROOTS), *end = roots; root < end; root++) {
        Word mark = is_code(*root) ? CODE - THUNK : 0; /* a frame of `force` */
        *root = evacuate(*root - mark) + mark;
    }
}

static void scan_remembered(void) {
    Word **end = remembered;
    remembered = first_remembered();
    for (Word **slot = remembered; slot < end; slot++) scan_old(*slot);
}

static void scan_copies(Word *young_slot, Word *old_slot) {
    while (young_slot < survivors.next || old_slot < old.next) {
        for (; young_slot < survivors.next; young_slot++) *young_slot = evacuate(*young_slot);
        for (; old_slot < old.next; old_slot++) scan_old(old_slot);
    }
}

/* The bytes that may be held for the sake of constants alone. One that nothing comes back to gets less, unless
 * it has been forgotten for that before, and was then wanted after all. */
static size_t kept_room(bool is_idle) {
    return is_idle ? lesser(16 << 20, host.memory_limit / 32) : host.memory_limit / 8;
}

static bool has_room(const Kept *constant, size_t bytes) {
    return bytes <= kept_room(constant->is_idle && !constant->was_forgotten);
}

static void forget(Kept **link) {
    (*link)->value = HOLE;
    (*link)->was_forgotten = true;
    *link = (*link)->next;
}

bool forget_constants_without_room(size_t bytes) {
    bool has_forgotten = false;
    for (Kept **link = &kept_constants; *link;) {
        bool may_grow = is_cell((*link)->value) && !is_big((*link)->value);
        if (!may_grow || has_room(*link, bytes)) link = &(*link)->next;
        else forget(link), has_forgotten = true;
    }
    return has_forgotten;
}

/* Comes last, so that in a major collection what it copies is what only the constants hold.
 * Returns whether it has forgotten one, which the next major collection will free. */
static bool scan_kept_constants(bool is_major) {
    bool has_forgotten = false;
    size_t held = 0;
    for (Kept **link = &kept_constants, *constant; (constant = *link);) {
        Word *young_slot = survivors.next, *old_slot = old.next;
        constant->value = evacuate(constant->value);
        scan_copies(young_slot, old_slot);
        size_t bytes = (size_t)((survivors.next - young_slot) + (old.next - old_slot)) * sizeof(Word);
        if (is_major && !(has_room(constant, bytes) && held + bytes <= kept_room(false))) {
            forget(link);
            has_forgotten = true;
        } else {
            held += bytes;
            link = &constant->next;
        }
    }
    return has_forgotten;
}

static void age_kept_constants(void) {
    for (Kept *each = kept_constants; each; each = each->next) {
        each->is_idle = !each->is_recalled;
        each->is_recalled = false;
    }
}

static void vacate(Space space, size_t kept) {
    Word *start = start_of(space.region);
    destinations[space.region] = NULL;
    if (SPOILS) memset(start, 0xFF, words_in(space) * sizeof(Word));
    release(start, kept, space.next);
}

/* An old thunk that has run keeps its value alive through a minor collection, even if it is dead itself.
 * Where that makes minor collections copy more than major ones do, the next few are major. */
static void note_cost(bool is_major, size_t copied) {
    if (!is_major) minor_cost = copied;
    else if (copied >= minor_cost) cheap_majors = 0;
    else cheap_majors = cheap_majors > 0 ? cheap_majors - 1 : CHEAP_MAJORS;
}

void collect(void) {
    Space nursery = {NURSERY, heap}, aged = survivors, former = old;
    bool is_major = words_in(old) > major_threshold || cheap_majors > 0;

    survivors = empty_space(aged.region == SURVIVORS_A ? SURVIVORS_B : SURVIVORS_A);
    destinations[NURSERY] = &survivors;
    destinations[aged.region] = &old;
    if (is_major) {
        old = empty_space(former.region == OLD_A ? OLD_B : OLD_A);
        destinations[former.region] = &old;
        remembered = first_remembered();
    }
    Word *first_promoted = old.next;
    scan_remembered();
    scan_roots();
    scan_copies(start_of(survivors.region), first_promoted);
    if (is_major) age_kept_constants();
    bool has_forgotten = scan_kept_constants(is_major);

    note_cost(is_major, words_in(survivors) + (size_t)(old.next - first_promoted));

    /* Every collection reads the whole root stack, so the deeper that is, the rarer they must be. */
    size_t depth = (size_t)(roots - start_of(ROOTS));
    size_t nursery_words = NURSERY_WORDS + (SPOILS ? depth / 4 : 4 * depth);
    vacate(nursery, nursery_words);
    vacate(aged, words_in(survivors));
    if (is_major) {
        vacate(former, 0);
        major_threshold = has_forgotten ? 0 : 2 * words_in(old) + depth + LEAST_OLD_GROWTH;
    }
    heap = start_of(NURSERY);
    heap_limit = heap + nursery_words;
}

size_t collect_and_visit(void (*visit)(const Word *start, const Word *end)) {
    major_threshold = 0;
    collect();
    major_threshold += LEAST_OLD_GROWTH;
    Space spaces[] = {{ROOTS, roots}, survivors, old};
    size_t words = 0;
    for (size_t each = 0; each < sizeof spaces / sizeof *spaces; each++) {
        visit(start_of(spaces[each].region), spaces[each].next);
        words += words_in(spaces[each]);
    }
    for (Kept *each = kept_constants; each; each = each->next) visit(&each->value, &each->value + 1);
    return words;
}

Word collect_keeping(Word value) {
    push(value);
    collect();
    return pop();
}
