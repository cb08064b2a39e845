/* Running thunks, and the kinds of thunk that need no code from the program. */
#include "internal.h"

int fuel;

/* Runs a thunk and overwrites it with its value. Its frame is one root: the thunk, marked as code.
 *
 * A thunk that is running has a hole for a head, so it keeps nothing alive. If it is asked for
 * meanwhile, it needs itself. Where its value is just that of a second thunk, the second is
 * made to stand for the first and runs in the same frame: a loop through thunks takes constant space. */
Word force(Word thunk) {
    Word *head = head_of(thunk), code = *head;
    while (!is_code(code)) {
        if (likely(!is_thunk(code))) return code;
        head = head_of(code);
        code = *head;
    }
    if (unlikely(code == HOLE)) needs_itself();
    *head = HOLE;
    push((Word)head + CODE);
    Word value = code_of(code)(head);
    while (unlikely(is_thunk(value))) {
        head = head_of(value);
        value = *head;
        if (is_code(value)) {
            if (unlikely(value == HOLE)) needs_itself();
            update(head, roots[-1] - CODE + THUNK);
            value = code_of(value)(head);
        }
    }
    update((Word *)(pop() - CODE), value);
    return value;
}

Word new_selector(Word subject, Word tag, size_t position) {
    subject = peek(subject);
    if (tag_of(subject) == tag) return fields_of(subject)[position];
    heap[1] = subject;
    heap[2] = integer((Integer)(position << 16 | tag));
    return new_thunk(run_selector, 2);
}

Word run_selector(const Word *thunk) {
    size_t position = selected_position(thunk);
    Word subject = evaluated(thunk[1]);
    return is_cell(subject) ? fields_of(subject)[position] : predecessor(subject);
}

Word count_successors(Word numeral, Integer limit) {
    Integer count = 0;
    for (; is_cell(numeral); numeral = evaluated(fields_of(numeral)[0]))
        if (++count == limit) return integer(count);
    return integer(count + (Integer)payload_of(numeral));
}

Word run_call(const Word *thunk) {
    const Function *function = &functions[integer_of(thunk[1])];
    Word *a = roots;
    for (size_t each = 0; each < function->arity; each++) push(thunk[2 + each]);
    for (uint64_t strict = function->strict; strict; strict &= strict - 1) {
        Word *argument = &a[__builtin_ctzll(strict)];
        *argument = evaluated(*argument);
    }
    for (size_t each = REGISTER_ARGUMENTS; each < function->arity; each++)
        spilled[each - REGISTER_ARGUMENTS] = a[each];
    roots = a;

    void (*code)(void) = function->code;
    switch (function->arity) {
    case 0: return ((Word(*)(void))code)();
    case 1: return ((Word(*)(Word))code)(a[0]);
    case 2: return ((Word(*)(Word, Word))code)(a[0], a[1]);
    case 3: return ((Word(*)(Word, Word, Word))code)(a[0], a[1], a[2]);
    case 4: return ((Word(*)(Word, Word, Word, Word))code)(a[0], a[1], a[2], a[3]);
    case 5: return ((Word(*)(Word, Word, Word, Word, Word))code)(a[0], a[1], a[2], a[3], a[4]);
    default: return ((Word(*)(Word, Word, Word, Word, Word, Word))code)(a[0], a[1], a[2], a[3], a[4], a[5]);
    }
}

Word choose(Word condition, Word consequence, Word alternative) {
    return evaluated_last(condition == TRUE_WORD ? consequence : alternative);
}

/* `pattern` is the word itself, or for a constructor with fields its tag as an INT. */
Word expect(Word subject, Word result, Word pattern, Word site) {
    if (is_big(subject)) { /* `pattern` is then an INT */
        if (order_of_integers(subject, pattern) == 0) return evaluated_last(result);
        fail_on(site, subject, subject);
    }
    bool has_fields = is_cell(subject) || (is_numeral(subject) && payload_of(subject) > 0);
    if (pattern == (has_fields ? integer((Integer)(tag_of(subject) | CELL)) : subject))
        return evaluated_last(result);
    push(subject);
    fail(site, 1);
}
