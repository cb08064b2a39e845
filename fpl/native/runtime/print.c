/* Values as text, by the rules of `core/value_text.py`. An answer is evaluated in full on the way. A
 * failure's report shows values as they stand, with `_` for what is not evaluated and `...` for excess.
 *
 * What is left to do waits on the root stack, as pairs of a word and a task. Nothing that has been
 * printed is kept, and closing brackets are counted, so an endless value prints in constant space.
 */
#include "internal.h"

#define PUT(literal) put(literal, sizeof literal - 1)

typedef enum { WHOLE_VALUE, NEXT_FIELD, REST_OF_LIST, CLOSE_BRACKETS } Task;

enum { LONGEST_CHARACTER = 16, REPORTED_PARTS = 40, LONGEST_SPELLED_NUMERAL = 8, MOST_SELECTORS = 1000 };

bool print_numerals;

static Word through_selectors(Word word, int *allowed) {
    while (is_thunk(word)) {
        const Word *head = head_of(word);
        if (*head == code_word(run_selector, 2)) {
            Word subject = --*allowed < 0 ? HOLE : through_selectors(head[1], allowed);
            if (tag_of(subject) != selected_tag(head)) return HOLE;
            word = fields_of(subject)[selected_position(head)];
        } else {
            word = !is_code(*head) ? *head : is_stored_text(word) ? force(word) : HOLE;
        }
    }
    return word;
}

/* Selectors may lead to each other in a circle. */
static Word as_it_stands(Word word) { return through_selectors(word, &(int){MOST_SELECTORS}); }

/* A chain of successors that is all there becomes a count. Any other value is left as it is. */
static Word counted(Word value) {
    Word end = value, length = 0;
    Walk walk = {0};
    for (; is_cell(end) && tagged_constructor(end)->counts && !has_come_round(&walk, end); length++)
        end = as_it_stands(fields_of(end)[0]);
    return is_numeral(end) ? end + length * ONE_MORE : value;
}

INLINE Word look(Word word) {
    return !is_thunk(word) ? word : is_reporting ? as_it_stands(word) : evaluated(word);
}

/* A report knows no sorts, so it goes by the items. */
static bool is_string(Word list, Sort sort) {
    if (!is_reporting) return first_sort(sort) == CHARACTER_SORT;
    if (list == NIL_WORD) return false;
    Walk walk = {0};
    while (tag_of(list) == CONS_TAG && tag_of(look(fields_of(list)[0])) == CHARACTER_TAG) {
        if (has_come_round(&walk, list)) break;
        list = look(fields_of(list)[1]);
    }
    return list == NIL_WORD;
}

/* Above a task and its sort is the number of a field's label. */
enum { LABEL_SHIFT = 2 + 32 };
static Word task_word(Task task, Sort sort) { return integer((Integer)sort << 2 | task); }
static Task task_of(Word word) { return (Task)(integer_of(word) & 3); }

static void schedule(Word word, Task task, Sort sort) {
    push(word);
    push(task_word(task, sort));
}

/* Writes a character as it stands between two `quote` marks, by the rules of `core/literals.py`. */
static size_t spell_character(char *text, Word character, char quote) {
    unsigned code = (unsigned)payload_of(character);
    char letter = code == '\n' ? 'n' : code == '\t' ? 't' : code == '\r' ? 'r' : 0;
    if (code == '\\' || code == (unsigned)quote) letter = (char)code;
    if (letter) return (size_t)snprintf(text, LONGEST_CHARACTER, "\\%c", letter);
    if (code < 0x20 || (code >= 0x7F && code < 0xA0) || code == 0x2028 || code == 0x2029)
        return (size_t)snprintf(text, LONGEST_CHARACTER, "\\u{%x}", code);
    return encode_character(text, code);
}

static void put_character(Word character, char quote) {
    char text[LONGEST_CHARACTER];
    put(text, spell_character(text, character, quote));
}

static void put_digits(Integer number) {
    char text[24], *end = text + sizeof text, *start = end;
    uint64_t size = number < 0 ? -(uint64_t)number : (uint64_t)number;
    do *--start = (char)('0' + size % 10);
    while ((size /= 10) > 0);
    if (number < 0) *--start = '-';
    put(start, (size_t)(end - start));
}

void put_integer(Word value) {
    if (is_integer(value)) return put_digits(integer_of(value));
    char *text = big_text(value);
    if (text) put(text, strlen(text));
    else if (is_reporting) PUT("...");
    else too_large();
    free(text);
}

/* The name of a constructor with fields ends in its opening bracket, and any label of the first. */
static void put_name(const Constructor *constructor) { put(constructor->name, constructor->name_length); }

static void print_string(Word list) {
    PUT("\"");
    for (size_t count = 0; list != NIL_WORD; list = look(pop())) {
        if (is_reporting && count++ == REPORTED_PARTS) break;
        push(fields_of(list)[1]);
        put_character(look(fields_of(list)[0]), '"');
    }
    if (list != NIL_WORD) PUT("...");
    PUT("\"");
}

static void print_numeral(Word numeral) {
    const Constructor *step = tagged_constructor(numeral), *zero = step + 1;
    Word count = payload_of(numeral);
    if (!is_reporting || count <= LONGEST_SPELLED_NUMERAL) {
        put_repeatedly(step->name, step->name_length, count);
        put_name(zero);
        put_repeatedly(")", 1, count);
    } else if (strcmp(zero->name, "0") == 0) {
        put_digits((Integer)count);
    } else {
        put(step->name, (size_t)(strrchr(step->name, '(') - step->name));
        PUT("^");
        put_digits((Integer)count);
        PUT("(");
        put_name(zero);
        PUT(")");
    }
}

static void schedule_elements(Word list, Sort sort) {
    schedule(fields_of(list)[1], REST_OF_LIST, sort);
    schedule(fields_of(list)[0], WHOLE_VALUE, first_sort(sort));
}

static void schedule_fields(Word cell, Sort sort, const Word *base) {
    if (roots > base && roots[-1] == task_word(CLOSE_BRACKETS, PLAIN_SORT)) roots[-2] += integer(1);
    else schedule(integer(1), CLOSE_BRACKETS, PLAIN_SORT);

    const Constructor *constructor = tagged_constructor(cell);
    Sort sorts = field_sorts(constructor, sort);
    Word *place = roots += 2 * constructor->arity;
    for (size_t each = 0; each < constructor->arity; each++, sorts = other_sorts(sorts)) {
        *--place = task_word(each == 0 ? WHOLE_VALUE : NEXT_FIELD, first_sort(sorts));
        if (constructor->labels && each > 0)
            *place |= integer((Integer)(constructor->labels + each - 1) << LABEL_SHIFT);
        *--place = fields_of(cell)[each];
    }
}

INLINE void print_outermost(Word value, Sort sort, const Word *base) {
    bool is_list = value == NIL_WORD || tag_of(value) == CONS_TAG;
    if (is_integer(value)) {
        put_digits(integer_of(value));
    } else if (is_big(value)) {
        put_integer(value);
    } else if (is_scaled(value) || is_quotient(value)) {
        put_decimal(value);
    } else if (tag_of(value) == CHARACTER_TAG) {
        PUT("'");
        put_character(value, '\'');
        PUT("'");
    } else if (is_list && is_string(value, sort)) {
        print_string(value);
    } else if (tag_of(value) == CONSTANT_TAG) {
        put_name(constructor_of(value));
    } else if (is_list) {
        PUT("[");
        schedule_elements(value, sort);
    } else if (print_numerals && tagged_constructor(value)->counts) {
        put_digits(integer_of(count_successors(value, -1)));
    } else if (is_numeral(value)) {
        print_numeral(value);
    } else {
        put_name(tagged_constructor(value));
        if (!tagged_constructor(value)->is_closure) schedule_fields(value, sort, base);
    }
}

/* Stands for a part that a report has no room for, and for the later fields or items beside it. */
static void print_excess(const Word *base) {
    PUT("...");
    while (roots > base && task_of(roots[-1]) == NEXT_FIELD) roots -= 2;
    if (roots > base && roots[-1] == task_word(REST_OF_LIST, PLAIN_SORT)) roots[-2] = NIL_WORD;
}

/* Prints a value, and ends the line. */
void print(Word value, Sort sort) {
    const Word *base = roots;
    int room = REPORTED_PARTS;
    schedule(value, WHOLE_VALUE, sort);
    while (roots > base) {
        Task task = task_of(roots[-1]);
        Integer next = integer_of(pop()), label = next >> LABEL_SHIFT;
        sort = (Sort)(next >> 2);
        if (task == NEXT_FIELD) PUT(", ");
        if (label) put(field_labels[label], strlen(field_labels[label]));
        value = look(pop());
        if (task == CLOSE_BRACKETS) {
            put_repeatedly(")", 1, (uint64_t)integer_of(value));
        } else if (task != REST_OF_LIST) {
            if (unlikely(is_reporting)) {
                if (room-- <= 0) print_excess(base);
                else if (value == HOLE) PUT("_");
                if (room < 0 || value == HOLE) continue;
                value = counted(value);
            }
            print_outermost(value, sort, base);
        } else if (value == NIL_WORD) {
            PUT("]");
        } else if (value == HOLE) {
            PUT(" | _]");
        } else {
            PUT(", ");
            schedule_elements(value, sort);
        }
    }
    PUT("\n");
}
