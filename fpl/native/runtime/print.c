/* Evaluates a value in full, printing it on the way.
 *
 * What is left to do waits on the root stack, as pairs of a word and a task. Nothing that has been
 * printed is kept, and closing brackets are counted, so an endless value prints in constant space.
 */
#include "internal.h"

#define PUT(literal) put(literal, sizeof literal - 1)

typedef enum { WHOLE_VALUE, NEXT_FIELD, REST_OF_LIST, CLOSE_BRACKETS } Task;

bool print_numerals;

static Word task_word(Task task, Sort sort) { return integer((Integer)sort << 2 | task); }

static void schedule(Word word, Task task, Sort sort) {
    push(word);
    push(task_word(task, sort));
}

/* Writes a character as it stands between two `quote` marks, by the rules of `core/literals.py`. */
size_t spell_character(char *text, Word character, char quote) {
    unsigned code = (unsigned)payload_of(character);
    char letter = code == '\n' ? 'n' : code == '\t' ? 't' : code == '\r' ? 'r' : 0;
    if (code == '\\' || code == (unsigned)quote) letter = (char)code;
    if (letter) return (size_t)snprintf(text, LONGEST_CHARACTER, "\\%c", letter);
    if (code < 0x20 || (code >= 0x7F && code < 0xA0) || code == 0x2028 || code == 0x2029)
        return (size_t)snprintf(text, LONGEST_CHARACTER, "\\u{%x}", code);

    size_t length = code < 0x80 ? 1 : code < 0x800 ? 2 : code < 0x10000 ? 3 : 4;
    for (size_t each = length - 1; each > 0; each--, code >>= 6) text[each] = (char)(0x80 | (code & 0x3F));
    text[0] = (char)(length == 1 ? code : 0xFF00u >> length | code);
    return length;
}

static void put_character(Word character, char quote) {
    char text[LONGEST_CHARACTER];
    put(text, spell_character(text, character, quote));
}

static void put_decimal(Integer number) {
    char text[24], *end = text + sizeof text, *start = end;
    uint64_t size = number < 0 ? -(uint64_t)number : (uint64_t)number;
    do *--start = (char)('0' + size % 10);
    while ((size /= 10) > 0);
    if (number < 0) *--start = '-';
    put(start, (size_t)(end - start));
}

static void put_big(Word value) {
    char *text = big_text(value);
    if (!text) too_large();
    put(text, strlen(text));
    free(text);
}

/* The name of a constructor with fields ends in its opening bracket. */
static void put_name(const Constructor *constructor) { put(constructor->name, constructor->name_length); }

static void print_string(Word list) {
    PUT("\"");
    for (; list != NIL_WORD; list = evaluated(pop())) {
        push(fields_of(list)[1]);
        put_character(evaluated(fields_of(list)[0]), '"');
    }
    PUT("\"");
}

static void print_count(Word value) {
    Word count = 0;
    for (; is_cell(value); count++) value = evaluated(fields_of(value)[0]);
    put_decimal((Integer)(count + payload_of(value)));
}

static void print_successors(Word numeral) {
    const Constructor *counted = tagged_constructor(numeral);
    put_repeatedly(counted->name, counted->name_length, payload_of(numeral));
    put_name(counted + 1);
    put_repeatedly(")", 1, payload_of(numeral));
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
        *--place = fields_of(cell)[each];
    }
}

static void print_outermost(Word value, Sort sort, const Word *base) {
    bool is_list = value == NIL_WORD || tag_of(value) == CONS_TAG;
    if (is_integer(value)) {
        put_decimal(integer_of(value));
    } else if (is_big(value)) {
        put_big(value);
    } else if (tag_of(value) == CHARACTER_TAG) {
        PUT("'");
        put_character(value, '\'');
        PUT("'");
    } else if (is_list && first_sort(sort) == CHARACTER_SORT) {
        print_string(value);
    } else if (tag_of(value) == CONSTANT_TAG) {
        put_name(constructor_of(value));
    } else if (is_list) {
        PUT("[");
        schedule_elements(value, sort);
    } else if (print_numerals && tagged_constructor(value)->counts) {
        print_count(value);
    } else if (is_numeral(value)) {
        print_successors(value);
    } else {
        put_name(tagged_constructor(value));
        schedule_fields(value, sort, base);
    }
}

void print(Word value, Sort sort) {
    const Word *base = roots;
    schedule(value, WHOLE_VALUE, sort);
    while (roots > base) {
        Integer next = integer_of(pop());
        Task task = (Task)(next & 3);
        sort = (Sort)(next >> 2);
        if (task == NEXT_FIELD) PUT(", ");
        value = evaluated(pop());
        if (task == CLOSE_BRACKETS) {
            put_repeatedly(")", 1, (uint64_t)integer_of(value));
        } else if (task != REST_OF_LIST) {
            print_outermost(value, sort, base);
        } else if (value == NIL_WORD) {
            PUT("]");
        } else {
            PUT(", ");
            schedule_elements(value, sort);
        }
    }
}
