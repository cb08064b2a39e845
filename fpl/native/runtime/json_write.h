/* From a value on the heap to JSON, by the shapes of sorts, as `python/outward.py` has it.
 *
 * Parts are evaluated as they are written, from the left. Each writer gives 0, or a fault. The text goes to a
 * buffer of its own, because a result that fails half-way must leave nothing behind.
 */
#include "json_tokens.h"

static char *written, *written_end, *written_limit;

static Word write_json(const Shape *shape, Word value);

RARE static void grow_written(size_t bytes) {
    size_t length = written ? (size_t)(written_end - written) : 0, capacity = 2 * (length + bytes) + 4096;
    written = resized(written, capacity);
    written_end = written + length, written_limit = written + capacity;
}

/* Where so many more bytes can go. */
INLINE char *room_for(size_t bytes) {
    if (unlikely((size_t)(written_limit - written_end) < bytes)) grow_written(bytes);
    return written_end;
}

INLINE void write_bytes(const void *bytes, size_t count) {
    written_end = (char *)memcpy(room_for(count), bytes, count) + count;
}

INLINE void write_literal(const char *text) { write_bytes(text, strlen(text)); }

INLINE void write_text_at(Word place) {
    const Text *text = in_table(place);
    char *start = room_for(text->length + sizeof(Word));
    for (size_t done = 0; done < text->length; done += sizeof(Word))
        memcpy(start + done, text->bytes + done, sizeof(Word));
    written_end = start + text->length;
}

/* ---- Text ---- */

static void write_rare_character(unsigned code) {
    char *end = room_for(sizeof "\\u0000");
    const char *escaped = code && code < 0x80 ? strchr(ESCAPED, (int)code) : NULL;
    if (escaped) written_end += snprintf(end, 3, "\\%c", ESCAPE_LETTERS[escaped - ESCAPED]);
    else if (code < ' ') written_end += snprintf(end, 7, "\\u%04x", code);
    else written_end += encode_character(end, code);
}

INLINE void write_character(unsigned code) {
    if (likely(code < 0x80 && is_plain[code])) *room_for(1) = (char)code, written_end++;
    else write_rare_character(code);
}

static void write_string(Word list) {
    write_literal("\"");
    for (; list != NIL_WORD; list = evaluated(list)) {
        Word character = fields_of(list)[0];
        list = fields_of(list)[1];
        if (unlikely(is_thunk(character))) {
            push(list);
            character = force(character);
            list = pop();
        }
        write_character((unsigned)payload_of(character));
    }
    write_literal("\"");
}

/* ---- Numbers and dates ---- */

enum { MOST_WORD_BYTES = 24 };

/* With a point before the last `places` digits, unless that is 0. */
INLINE void write_small(Integer number, size_t places) {
    char digits[2 * MOST_WORD_BYTES], *end = digits + MOST_WORD_BYTES, *start = end;
    Word size = number < 0 ? -(Word)number : (Word)number;
    for (size_t each = 0; each < places; each++, size /= 10) *--start = (char)('0' + size % 10);
    if (places > 0) *--start = '.';
    do *--start = (char)('0' + size % 10);
    while (size /= 10);
    if (number < 0) *--start = '-';
    written_end = (char *)memcpy(room_for(MOST_WORD_BYTES), start, MOST_WORD_BYTES) + (end - start);
}

static void write_integer(Word number) {
    if (likely(is_integer(number))) return write_small(integer_of(number), 0);
    char *digits = big_text(number);
    if (!digits) too_large();
    write_literal(digits);
    free(digits);
}

INLINE void drop_last_zeros(void) {
    while (written_end[-1] == '0' && written_end[-2] != '.') written_end--;
}

RARE static Word inexact(Word quotient) {
    char parts[2][FAULT_BYTES / 2];
    for (size_t each = 0; each < 2; each++) {
        written_end = written;
        write_integer(fields_of(quotient)[each]);
        snprintf(parts[each], sizeof parts[each], "%s", shown((Span){(Byte *)written, (Byte *)written_end}, ""));
    }
    return FAULT("is %s / %s, which no decimal is exactly; round it, as with `round(x, 2)`", parts[0], parts[1]);
}

RARE static Word write_quotient(Word quotient) {
    size_t places;
    push(quotient);
    Word units = units_of_decimal(quotient, &places);
    quotient = pop();
    if (units == HOLE) return inexact(quotient);
    size_t start = (size_t)(room_for(1) - written);
    write_integer(units);
    start += written[start] == '-';
    size_t length = (size_t)(written_end - written) - start, zeros = length > places ? 0 : places + 1 - length;
    char *end = room_for(zeros + 2) + zeros, *digits = written + start;
    memset((char *)memmove(digits + zeros, digits, length) - zeros, '0', zeros);
    memmove(end - places + 1, end - places, places);
    *(end - places) = '.';
    end[1] = '0';
    written_end = end + 2;
    drop_last_zeros();
    return 0;
}

static Word write_decimal(Word decimal) {
    if (is_cell(decimal)) return write_quotient(decimal);
    size_t scale = scale_of(decimal);
    write_small(coefficient_of(decimal) * (scale ? 1 : 10), scale ? scale : 1);
    drop_last_zeros();
    return 0;
}

static Word write_date(Word date) {
    Integer parts[3];
    bool are_small = true;
    for (size_t each = 3; each-- > 0;) push(fields_of(date)[each]);
    for (size_t each = 0; each < 3; each++) {
        Word part = evaluated(pop());
        are_small &= is_integer(part);
        parts[each] = integer_of(part);
    }
    if (!are_small) return FAULT("is no date of the years 1 to 9999");
    if (!is_date(parts[0], parts[1], parts[2]))
        return FAULT("is date(%" PRId64 ", %" PRId64 ", %" PRId64 "), which is no date of the years 1 to 9999",
                     parts[0], parts[1], parts[2]);
    write_bytes("\"0000-00-00\"", 12);
    char *digit = written_end - 2;
    for (Integer all = parts[0] * 10000 + parts[1] * 100 + parts[2]; all > 0; all /= 10, digit--) {
        digit -= *digit == '-';
        *digit = (char)('0' + all % 10);
    }
    return 0;
}

/* ---- Values with parts ---- */

static Word write_list(const Shape *items, Word list) {
    write_literal("[");
    for (size_t count = 0; list != NIL_WORD; list = evaluated(pop()), count++) {
        if (count > 0) write_literal(", ");
        push(fields_of(list)[1]);
        Word fault = write_json(items, fields_of(list)[0]);
        if (unlikely(fault)) return within(fault, "[%zu]", count);
    }
    write_literal("]");
    return 0;
}

static Word write_fields(const Case *owner, Word value) {
    if (is_cell(value))
        for (size_t each = owner->arity; each-- > 0;) push(fields_of(value)[each]);
    else if (owner->arity > 0) push(predecessor(value));
    write_bytes(owner->has_names ? "{" : "[", 1);
    for (size_t each = 0; each < owner->arity; each++) {
        if (each > 0) write_literal(", ");
        if (owner->has_names) write_text_at(owner->fields[each].quoted), write_literal(": ");
        Word fault = write_json(in_table(owner->fields[each].shape), pop());
        if (unlikely(fault)) return in_field(fault, owner, each);
    }
    write_bytes(owner->has_names ? "}" : "]", 1);
    return 0;
}

static Word write_choice(const Shape *shape, Word value) {
    const Case *chosen = case_of(shape, constructor_of(value)->rank);
    if (chosen->arity == 0) return write_text_at(chosen->is_number ? chosen->name : chosen->quoted), 0;
    write_literal("{");
    write_text_at(chosen->quoted);
    write_literal(": ");
    Word fault = write_fields(chosen, value);
    write_literal("}");
    return fault ? within(fault, ".%s", text_at(chosen->name)) : 0;
}

/* A key that is a number is put in quotes. */
static Word write_key(const Shape *shape, Word key) {
    size_t start = (size_t)(room_for(1) - written);
    write_literal("\"");
    Word fault = write_json(shape, key);
    if (fault || written[start + 1] != '"') write_literal("\"");
    else memmove(written + start, written + start + 1, (size_t)(--written_end - written) - start);
    return fault;
}

/* The nodes above the present one wait as roots. */
static Word write_entries(const Shape *shape, Word tree) {
    const Word *base = roots;
    bool is_map = shape->kind == MAP_KIND, is_object = shape->has_keys;
    write_literal(is_object ? "{" : "[");
    for (size_t count = 0;; count++, tree = pop()) {
        for (; is_cell(tree = evaluated(tree)); tree = fields_of(tree)[NODE_LEFT]) push(tree);
        if (roots == base) break;
        const Word *node = fields_of(pop());
        push(node[NODE_RIGHT]);
        if (is_map) push(node[NODE_VALUE]);
        if (count > 0) write_literal(", ");
        if (is_map && !is_object) write_literal("[");
        Word fault = (is_object ? write_key : write_json)(part_of(shape, 0), node[NODE_KEY]);
        if (fault) return within(fault, "%s[%zu]", is_map ? ".keys()" : "", count);
        if (!is_map) continue;
        write_literal(is_object ? ": " : ", ");
        if ((fault = write_json(part_of(shape, 1), pop()))) return within(fault, ".values()[%zu]", count);
        if (!is_object) write_literal("]");
    }
    write_literal(is_object ? "}" : "]");
    return 0;
}

/* After a fault, some roots may be left. */
static Word write_json(const Shape *shape, Word value) {
    value = evaluated(value);
    switch ((Kind)shape->kind) {
    case BOOL_KIND: return value == TRUE_WORD ? write_literal("true") : write_literal("false"), 0;
    case INT_KIND: return write_integer(value), 0;
    case DECIMAL_KIND: return write_decimal(value);
    case CHAR_KIND: return write_literal("\""), write_character((unsigned)payload_of(value)), write_literal("\""), 0;
    case STRING_KIND: return write_string(value), 0;
    case NUMERAL_KIND: return write_integer(count_successors(value, -1)), 0;
    case DATE_KIND: return write_date(value);
    case LIST_KIND: return write_list(part_of(shape, 0), value);
    case TUPLE_KIND:
    case RECORD_KIND: return write_fields(case_of(shape, 0), value);
    case MAYBE_KIND:
        return is_cell(value) ? write_json(part_of(shape, 0), fields_of(value)[0]) : (write_literal("null"), 0);
    case MAP_KIND: return write_entries(shape, value);
    case SET_KIND: return write_entries(shape, fields_of(value)[0]);
    case CHOICE_KIND: return write_choice(shape, value);
    }
    __builtin_unreachable();
}
