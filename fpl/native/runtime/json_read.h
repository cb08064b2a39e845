/* From JSON straight to the heap, by the shapes of sorts. It accepts just what `python/inward.py` does.
 *
 * Each reader takes one whole JSON value, and gives its word or a fault. A fault does not end the reading,
 * because a later field of the same name replaces it. Nothing here collects, and recursion is as deep as the line.
 */
#include "json_maps.h"
#include "json_numbers.h"

static Word read_json(const Shape *shape);

INLINE Word cell_of(Word tag, Word field) {
    if (is_fault(field)) return field;
    heap[0] = field;
    return new_cell(tag, 1);
}

RARE static Word unfit(const Shape *shape, const char *found) {
    static const char *const wanted[] = {
        [BOOL_KIND] = "true or false", [INT_KIND] = "a number", [DECIMAL_KIND] = "a number", [CHAR_KIND] = "text",
        [STRING_KIND] = "text", [NUMERAL_KIND] = "a number", [DATE_KIND] = "text such as 2025-01-31",
        [LIST_KIND] = "an array", [TUPLE_KIND] = "an array", [MAP_KIND] = "an object, or an array of pairs",
        [SET_KIND] = "an array", [RECORD_KIND] = "an object",
        [CHOICE_KIND] = "a constructor's name, or {name: fields}",
    };
    return FAULT("is %s, but %s is written as %s", found, text_at(shape->name), wanted[shape->kind]);
}

/* Takes a value, and says what it is. */
RARE static const char *skipped(void) {
    Byte first = next_byte();
    const Byte *start = at;
    if (first == '"') return shown(take_string(), "'");
    skip_value();
    return first == '[' ? "an array" : first == '{' ? "an object" : mistake ? "" : shown((Span){start, at}, "");
}

/* ---- Constructors by name ---- */

static const Case *case_named(const Shape *shape, Span name) {
    for (size_t low = 0, high = shape->case_count; low < high;) {
        size_t middle = (low + high) / 2;
        const Case *found = case_of(shape, shape->case_count + middle);
        int order = order_of_texts(name, span_at(found->name));
        if (order == 0) return found;
        if (order < 0) high = middle;
        else low = middle + 1;
    }
    return NULL;
}

RARE static Word no_constructor(const Shape *shape, const char *verb, Span name) {
    enum { MOST_LISTED = 8 };
    char names[FAULT_BYTES] = "";
    for (size_t each = 0; each < shape->case_count && shape->case_count <= MOST_LISTED; each++)
        snprintf(names + strlen(names), sizeof names - strlen(names), "%s%s", each ? ", " : "; it has ",
                 text_at(case_of(shape, each)->name));
    return FAULT("%s %s, which is no constructor of %s%s", verb, shown(name, "'"), text_at(shape->name), names);
}

/* ---- What is written as text ---- */

static Word string_of(Span text) {
    Word list, *end = &list;
    for (; text.start < text.end; end = heap - 1) {
        unsigned code = take_character(&text);
        if (is_surrogate(code)) return FAULT("holds a surrogate code, which is not a character");
        heap[0] = (Word)code << 16 | CHARACTER_TAG;
        *end = new_cell(CONS_TAG, 2);
    }
    *end = NIL_WORD;
    return list;
}

/* Most strings need only one pass. */
INLINE Word read_string(void) {
    const Byte *next = at + 1;
    Word *cell = heap;
    for (; is_plain[*next]; next++, cell += 2) {
        cell[0] = (Word)*next << 16 | CHARACTER_TAG;
        cell[1] = (Word)(cell + 2) << 16 | CONS_TAG;
    }
    if (unlikely(*next != '"')) return string_of(take_string());
    at = next + 1;
    if (cell == heap) return NIL_WORD;
    cell[-1] = NIL_WORD;
    return new_cell(CONS_TAG, (size_t)(cell - heap));
}

static Word date_of(const Shape *shape, Span text) {
    static const size_t widths[] = {4, 2, 2};
    const Byte *next = text.start;
    bool fits = length_of(text) == 10 && next[4] == '-' && next[7] == '-';
    Word parts[3] = {0};
    for (size_t each = 0; fits && each < 3; each++, next++) fits = add_digits(&next, &parts[each]) == widths[each];
    if (!fits) return FAULT("is %s, but a DATE is written as 2025-01-31", shown(text, "'"));
    if (!is_date((Integer)parts[0], (Integer)parts[1], (Integer)parts[2]))
        return FAULT("is %s, which is no date", shown(text, "'"));
    for (size_t each = 0; each < 3; each++) heap[each] = integer((Integer)parts[each]);
    return new_cell(shape->words[0], 3);
}

static bool is_number(Span text, Numeral *number) {
    return scan_number(text.start, true, number) && number->whole.end == text.end;
}

static Word of_text(const Shape *shape, Span text) {
    Numeral number;
    Word list;
    const Case *found;
    switch (shape->kind) {
    case STRING_KIND: return string_of(text);
    case MAYBE_KIND: return cell_of(shape->words[1], of_text(part_of(shape, 0), text));
    case DATE_KIND: return date_of(shape, text);
    case CHAR_KIND:
        if (is_fault(list = string_of(text))) return list;
        if (list != NIL_WORD && fields_of(list)[1] == NIL_WORD) return fields_of(list)[0];
        return FAULT("is %s, but CHAR is one character", shown(text, "'"));
    case DECIMAL_KIND:
        if (is_number(text, &number)) return exact_number(&number, true);
        return FAULT("is %s, which is not a number", shown(text, "'"));
    case CHOICE_KIND:
        if (!(found = case_named(shape, text))) return no_constructor(shape, "is", text);
        if (found->arity == 0) return found->word;
        return FAULT("is %s, but that has fields: {%s: %s}", shown(text, "'"), text_at(found->quoted),
                     found->has_names ? "{...}" : "[...]");
    default: return unfit(shape, shown(text, "'"));
    }
}

/* ---- What is written as a number ---- */

INLINE bool is_written_whole(const Numeral *number) {
    return length_of(number->whole) == number->count + number->is_negative;
}

static Word numeral_of(const Shape *shape, Numeral number) {
    if (shape->kind != NUMERAL_KIND && (shape->kind != CHOICE_KIND || !is_written_whole(&number)))
        return unfit(shape, shown(number.whole, ""));
    Word count = exact_number(&number, false);
    if (is_fault(count)) return count;
    if (!number.is_negative || count == integer(0)) {
        const Case *found = case_named(shape, number.digits);
        if (found) return found->word;
        if (shape->kind == NUMERAL_KIND && (is_big(count) || count >> 48))
            return FAULT("is too large for native code");
        if (shape->kind == NUMERAL_KIND) return shape->words[0] + (count >> 1) * ONE_MORE;
    }
    return FAULT("is %s, which is not a %s", shown(number.whole, ""), text_at(shape->name));
}

static Word key_of(const Shape *shape, Span text) {
    Numeral number;
    if (shape->kind != INT_KIND && shape->kind != NUMERAL_KIND) return of_text(shape, text);
    if (!is_number(text, &number) || !is_written_whole(&number))
        return FAULT("is %s, which is not an integer", shown(text, "'"));
    return shape->kind == INT_KIND ? exact_number(&number, false) : numeral_of(shape, number);
}

/* ---- The fields of a constructor ---- */

/* In a cell whose fields have been read. HOLE is one that was absent. */
static Word completed(const Case *owner, Word cell) {
    Word *fields = fields_of(cell), fault = 0;
    for (size_t each = 0; each < owner->arity; each++) {
        if (!is_fault(fields[each])) continue;
        const Shape *shape = in_table(owner->fields[each].shape);
        if (fields[each] != HOLE) fault = fault ? fault : in_field(fields[each], owner, each);
        else if (shape->kind == MAYBE_KIND) fields[each] = shape->words[0];
        else return in_field(FAULT("is missing"), owner, each);
    }
    return fault ? fault : cell;
}

static size_t field_named(const Case *owner, Span name) {
    size_t position = 0;
    while (position < owner->arity && order_of_texts(name, span_at(owner->fields[position].name)) != 0) position++;
    return position;
}

/* Keys mostly come in the order of the fields, so the next field's is tried first. */
static Word read_by_name(const Case *owner) {
    size_t arity = owner->arity, expected = 0, in_order = 0;
    Word cell = new_cell(owner->word, arity), *fields = fields_of(cell);
    bool has_fault = false;
    for (size_t each = 0; each < arity; each++) fields[each] = HOLE;
    EACH_ITEM('}') {
        size_t position = expected;
        next_byte();
        if (likely(position < arity && take_quoted(in_table(owner->fields[position].quoted)))) {
            take_colon();
        } else if ((position = field_named(owner, take_key())) == arity) {
            skip_value();
            continue;
        }
        has_fault |= is_fault(fields[position] = read_json(in_table(owner->fields[position].shape)));
        in_order += position == in_order;
        expected = position + 1;
    }
    return in_order == arity && !has_fault ? cell : completed(owner, cell);
}

static Word wrong_count(size_t count, const char *owner, size_t wanted) {
    return FAULT("has %zu item%s, but %s has %zu", count, count == 1 ? "" : "s", owner, wanted);
}

static Word read_by_position(const Case *owner, Word name) {
    Word cell = owner->arity ? new_cell(owner->word, owner->arity) : owner->word;
    size_t count = 0;
    EACH_ITEM(']') {
        if (count < owner->arity) fields_of(cell)[count] = read_json(in_table(owner->fields[count].shape));
        else skip_value();
        count++;
    }
    if (count != owner->arity) return wrong_count(count, text_at(name), owner->arity);
    for (size_t each = 0; each < count; each++)
        if (is_fault(fields_of(cell)[each])) return within(fields_of(cell)[each], "[%zu]", each);
    return cell;
}

static Word read_case(const Shape *shape, const Case *chosen) {
    Byte first = next_byte();
    Word value = first == '['                         ? read_by_position(chosen, chosen->name)
                 : first == '{' && chosen->has_names  ? read_by_name(chosen)
                 : first == '{' && chosen->arity == 0 ? (skip_value(), chosen->word)
                 : FAULT("is %s, but the fields of `%s` come as %s", skipped(), text_at(chosen->name),
                         chosen->has_names ? "an object" : "an array");
    if (is_fault(value)) return within(value, ".%s", text_at(chosen->name));
    bool counts = shape->case_count == 2 && is_cell(value) && tagged_constructor(value)->counts;
    return counts ? successor(chosen->word, fields_of(value)[0]) : value;
}

/* Keys that name no constructor are skipped, as unknown fields are. */
static Word read_choice(const Shape *shape) {
    const Case *chosen = NULL, *rival = NULL;
    Span first_key = {NULL, NULL};
    Word value = HOLE;
    EACH_ITEM('}') {
        Span key = take_key();
        const Case *found = case_named(shape, key);
        if (!first_key.start) first_key = key;
        if (found && chosen && found != chosen && !rival) rival = found;
        if (found && !rival) value = read_case(shape, chosen = found);
        else skip_value();
    }
    if (rival)
        return FAULT("names two constructors of %s, `%s` and `%s`", text_at(shape->name), text_at(chosen->name),
                     text_at(rival->name));
    if (!first_key.start) return FAULT("is empty, and names no constructor of %s", text_at(shape->name));
    return chosen ? value : no_constructor(shape, "has the key", first_key);
}

/* ---- Lists, sets and maps. After a faulty item the others are only skipped ---- */

static Word read_list(const Shape *items) {
    Word list, *end = &list, fault = 0;
    size_t count = 0;
    EACH_ITEM(']') {
        if (unlikely(fault)) {
            skip_value();
            continue;
        }
        Word item = read_json(items);
        if (is_fault(item)) fault = within(item, "[%zu]", count);
        heap[0] = item;
        *end = new_cell(CONS_TAG, 2);
        end = heap - 1;
        count++;
    }
    *end = NIL_WORD;
    return fault ? fault : list;
}

static Word read_set(const Shape *shape) {
    Entries entries = {.end = &entries.first};
    Word list = read_list(part_of(shape, 0));
    if (is_fault(list)) return list;
    for (; list != NIL_WORD; list = fields_of(list)[1]) add_entry(&entries)->key = fields_of(list)[0];
    return cell_of(shape->words[SET_OF_KEYS], map_of(entries, shape));
}

/* The one case of a map is that of its pairs. */
static Word read_pairs(const Shape *shape) {
    Entries entries = {.end = &entries.first};
    Word fault = 0;
    EACH_ITEM(']') {
        if (fault) {
            skip_value();
            continue;
        }
        const Case *pairs = case_of(shape, 0);
        Word pair = next_byte() == '[' ? read_by_position(pairs, pairs->name)
                                       : FAULT("is %s, but a pair is written as an array", skipped());
        if (is_fault(pair)) {
            fault = within(pair, "[%zu]", entries.count);
        } else {
            Entry *entry = add_entry(&entries);
            entry->key = fields_of(pair)[0], entry->value = fields_of(pair)[1];
        }
    }
    return fault ? fault : map_of(entries, shape);
}

static Word read_keyed(const Shape *shape) {
    Entries entries = {.end = &entries.first};
    EACH_ITEM('}') {
        Entry *entry = add_entry(&entries);
        entry->spelling = take_key();
        entry->value = read_json(part_of(shape, 1));
    }
    drop_repeated_keys(&entries);
    size_t index = 0;
    for (Entry *each = entries.first; each; each = each->next, index++) {
        each->key = key_of(part_of(shape, 0), each->spelling);
        if (is_fault(each->key)) return within(each->key, ".keys()[%zu]", index);
        if (is_fault(each->value)) return within(each->value, "[%s]", shown(each->spelling, "'"));
    }
    return map_of(entries, shape);
}

/* ---- Any value ---- */

__attribute__((noinline)) static Word read_rarer(const Shape *shape) {
    Numeral number;
    Kind kind = (Kind)shape->kind;
    if (*at == '"') return of_text(shape, take_string());
    if (*at == '{' && kind == CHOICE_KIND) return read_choice(shape);
    if (*at == '{' && kind == MAP_KIND) return read_keyed(shape);
    if (*at == '[' && kind == MAP_KIND) return read_pairs(shape);
    if (*at == '[' && kind == SET_KIND) return read_set(shape);
    if (*at == '[' && kind == TUPLE_KIND) return read_by_position(case_of(shape, 0), shape->name);
    if (scan_number(at, false, &number)) return at = number.whole.end, numeral_of(shape, number);
    return unfit(shape, skipped());
}

static Word read_json(const Shape *shape) {
    Byte first = next_byte();
    Numeral number;
    switch (shape->kind) {
    case STRING_KIND:
        if (first == '"') return read_string();
        break;
    case INT_KIND:
    case DECIMAL_KIND:
        if (!scan_number(at, false, &number)) break;
        at = number.whole.end;
        return exact_number(&number, shape->kind == DECIMAL_KIND);
    case BOOL_KIND:
        if (take_word("false")) return shape->words[0];
        if (take_word("true")) return shape->words[1];
        break;
    case MAYBE_KIND:
        return take_word("null") ? shape->words[0] : cell_of(shape->words[1], read_json(part_of(shape, 0)));
    case LIST_KIND:
        if (first == '[') return read_list(part_of(shape, 0));
        break;
    case RECORD_KIND:
        if (first == '{') return read_by_name(case_of(shape, 0));
        break;
    }
    return read_rarer(shape);
}
