/* Ends a run that has no value. The report goes to the host: the site, then a line for each value
 * involved. Values are shown as they stand, with `_` for what is not evaluated and `...` for excess. */
#include "internal.h"

enum { SHOWN_PARTS = 40, LONGEST_SPELLED_NUMERAL = 8 };

static void show(const char *text) { fputs(text, host.report); }

static Word as_it_stands(Word word) {
    while (is_thunk(word)) {
        const Word *head = head_of(word);
        if (*head == code_word(run_selector, 2)) {
            Word subject = as_it_stands(head[1]);
            if (tag_of(subject) != selected_tag(head)) return HOLE;
            word = fields_of(subject)[selected_position(head)];
        } else {
            word = is_code(*head) ? HOLE : *head;
        }
    }
    return word;
}

static Word element_of(Word list) { return as_it_stands(fields_of(list)[0]); }
static Word rest_of(Word list) { return as_it_stands(fields_of(list)[1]); }

static void describe(Word word, int *budget);

static void describe_character(Word character, char quote) {
    char text[LONGEST_CHARACTER];
    fwrite(text, 1, spell_character(text, character, quote), host.report);
}

static bool is_whole_string(Word list) {
    while (tag_of(list) == CONS_TAG && tag_of(element_of(list)) == CHARACTER_TAG) list = rest_of(list);
    return list == NIL_WORD;
}

static void describe_string(Word list) {
    show("\"");
    for (int left = SHOWN_PARTS; list != NIL_WORD && left > 0; list = rest_of(list), left--)
        describe_character(element_of(list), '"');
    show(list == NIL_WORD ? "\"" : "...\"");
}

static void describe_list(Word list, int *budget) {
    for (const char *before = "["; tag_of(list) == CONS_TAG; list = rest_of(list), before = ", ") {
        bool is_last = *budget <= 0;
        show(before);
        describe(element_of(list), budget);
        if (is_last) break;
    }
    show(list == HOLE ? " | _]" : "]");
}

static void describe_constructed(Word value, int *budget) {
    const Constructor *constructor = constructor_of(value);
    fwrite(constructor->name, 1, constructor->name_length, host.report);
    for (size_t each = 0; each < constructor->arity; each++) {
        bool is_last = *budget <= 0;
        if (each > 0) show(", ");
        describe(constructor->counts ? predecessor(value) : fields_of(value)[each], budget);
        if (is_last) break;
    }
    if (constructor->arity > 0) show(")");
}

/* A chain of successors that is all there becomes a count. Any other value is left as it is. */
static Word counted(Word value) {
    Word end = value, length = 0;
    for (; is_cell(end) && tagged_constructor(end)->counts; length++) end = as_it_stands(fields_of(end)[0]);
    return is_numeral(end) ? end + length * ONE_MORE : value;
}

/* By the rules of `core/notation.py`. */
static void describe_long_numeral(Word numeral) {
    const Constructor *step = tagged_constructor(numeral), *zero = step + 1;
    Word count = payload_of(numeral);
    int length = (int)step->name_length - 1;
    if (strcmp(zero->name, "0") == 0) fprintf(host.report, "%" PRIu64, count);
    else fprintf(host.report, "%.*s^%" PRIu64 "(%s)", length, step->name, count, zero->name);
}

static void describe(Word word, int *budget) {
    Word value = counted(as_it_stands(word));
    if ((*budget)-- <= 0) {
        show("...");
    } else if (value == HOLE) {
        show("_");
    } else if (is_integer(value)) {
        fprintf(host.report, "%" PRId64, integer_of(value));
    } else if (is_big(value)) {
        char *text = big_text(value);
        show(text ? text : "...");
        free(text);
    } else if (tag_of(value) == CHARACTER_TAG) {
        show("'");
        describe_character(value, '\'');
        show("'");
    } else if (is_numeral(value) && payload_of(value) > LONGEST_SPELLED_NUMERAL) {
        describe_long_numeral(value);
    } else if (tag_of(value) != CONS_TAG) {
        describe_constructed(value, budget);
    } else if (is_whole_string(value)) {
        describe_string(value);
    } else {
        describe_list(value, budget);
    }
}

void fail(Word site, size_t count) {
    flush_output();
    fprintf(host.report, "%" PRIu64 "\n", site);
    for (const Word *value = roots - count; value < roots; value++) {
        describe(*value, &(int){SHOWN_PARTS});
        show("\n");
    }
    end_run(EXIT_FAILED);
}

void fail_on(Word site, Word left, Word right) {
    push(left);
    push(right);
    fail(site, 2);
}

void give_up(const char *reason) {
    flush_output();
    show(reason);
    end_run(EXIT_GAVE_UP);
}

Word too_large(void) { give_up("a number is too large for native code"); }
