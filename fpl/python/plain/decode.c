/* The binary form to Python's values. Each function gives a new reference, or NULL if it gives up. */

typedef struct {
    const Table *table;
    const Word *next, *end;
} Reader;

/* No value starts with this word. */
enum { PAST_THE_END = 1 };

static inline Word take(Reader *reader) { return reader->next < reader->end ? *reader->next++ : PAST_THE_END; }

static Object *read_any(Reader *reader, const Row *row, int depth);

static inline Object *read_integer(Reader *reader) {
    Word word = take(reader);
    if (!(word & 1)) return PyLong_FromLongLong((Integer)word >> 1);
    if (word != BIG_TAG || reader->next == reader->end) return NULL;
    Integer count = (Integer)take(reader);
    Word size = count < 0 ? -(Word)count : (Word)count;
    if (size > (Word)(reader->end - reader->next)) return NULL;
    Object *limbs = PyBytes_FromStringAndSize((const char *)reader->next, (Size)(size * sizeof(Word)));
    reader->next += size;
    Object *number = limbs ? PyObject_CallFunction(reader->table->big_integer, "Oi", limbs, count < 0 ? -1 : 1) : NULL;
    Py_DecRef(limbs);
    return number;
}

/* With the digits that the language prints: no zeros at the end, but one place at least. */
static Object *scaled_decimal(const Table *table, Integer coefficient, int scale) {
    if (!table->new_decimal) {
        long long denominator = 1;
        while (scale-- > 0) denominator *= 10;
        return PyObject_CallFunction(table->quotient, "LL", (long long)coefficient, denominator);
    }
    Word size = coefficient < 0 ? -(Word)coefficient : (Word)coefficient;
    for (; scale > 1 && size % 10 == 0; scale--) size /= 10;
    if (scale == 0) size *= 10, scale = 1;
    Decimal *decimal = (Decimal *)PyObject_CallNoArgs(table->new_decimal);
    if (!decimal) return NULL;
    decimal->limbs[0] = size;
    decimal->exponent = -scale;
    decimal->flags |= coefficient < 0 ? NEGATIVE : 0;
    for (Word bound = 10; size >= bound; bound *= 10) decimal->digits++;
    return &decimal->head;
}

static Object *read_decimal(Reader *reader) {
    Word word = take(reader);
    if ((word & 15) == SCALED) return scaled_decimal(reader->table, (Integer)word >> 8, word >> 4 & MOST_SCALE);
    Object *numerator = word == QUOTIENT_TAG ? read_integer(reader) : NULL;
    Object *denominator = numerator ? read_integer(reader) : NULL;
    Object *number = denominator ? PyObject_CallFunctionObjArgs(reader->table->quotient, numerator, denominator, NULL) : NULL;
    Py_DecRef(numerator);
    Py_DecRef(denominator);
    if (!number || !reader->table->is_json || number->type == reader->table->decimal_type) return number;
    Py_DecRef(number);
    return NULL;
}

/* After a `TEXT_TAG`. */
static inline const char *take_piece(Reader *reader, size_t *size) {
    *size = take(reader);
    if (*size > (size_t)(reader->end - reader->next) * sizeof(Word)) return NULL;
    reader->next += words_for(*size);
    return (const char *)(reader->next - words_for(*size));
}

/* Text that was computed as it was written comes in many pieces. */
static Object *read_pieces(Reader *reader) {
    Reader ahead = *reader;
    size_t total = 0, size;
    Word word;
    for (; (word = take(&ahead)) == TEXT_TAG; total += size)
        if (!take_piece(&ahead, &size)) return NULL;
    char *text = word == NIL_WORD ? malloc(total + 1) : NULL;
    if (!text) return NULL;
    for (total = 0; take(reader) == TEXT_TAG; total += size) {
        const char *piece = take_piece(reader, &size);
        memcpy(text + total, piece, size);
    }
    Object *whole = PyUnicode_DecodeUTF8(text, (Size)total, NULL);
    free(text);
    return whole;
}

static Object *read_text(Reader *reader) {
    const Word *start = reader->next;
    size_t size;
    const char *piece = take(reader) == TEXT_TAG ? take_piece(reader, &size) : NULL;
    if (piece && take(reader) == NIL_WORD) return PyUnicode_DecodeUTF8(piece, (Size)size, NULL);
    reader->next = start;
    return read_pieces(reader);
}

static Object *read_date(Reader *reader) {
    if (reader->end - reader->next < 4) return NULL;
    const Word *words = (reader->next += 4) - 3;
    Integer year = (Integer)words[0] >> 1, month = (Integer)words[1] >> 1, day = (Integer)words[2] >> 1;
    if ((words[0] | words[1] | words[2]) & 1 || !is_date(year, month, day)) return NULL;
    if (reader->table->is_json) return PyUnicode_FromFormat("%04d-%02d-%02d", (int)year, (int)month, (int)day);
    return PyObject_CallFunction(reader->table->date_type, "iii", (int)year, (int)month, (int)day);
}

static inline Object *unless_failed(Object *whole, bool is_sound) {
    if (is_sound) return whole;
    Py_DecRef(whole);
    return NULL;
}

/* These two use up their last argument, which may be NULL. */
static inline bool append(Object *list, Object *item) {
    bool is_added = item && PyList_Append(list, item) == 0;
    Py_DecRef(item);
    return is_added;
}

static inline bool assign(Object *dictionary, Object *key, Object *value) {
    bool is_added = value && PyDict_SetItem(dictionary, key, value) == 0;
    Py_DecRef(value);
    return is_added;
}

static Object *read_list(Reader *reader, const Row *row, int depth) {
    Object *list = PyList_New(0);
    bool is_sound = list;
    for (Word word; is_sound && (word = take(reader)) != NIL_WORD;)
        is_sound = word == CONS_TAG && append(list, row->first->kind == KIND_INT ? read_integer(reader)
                                                                                 : read_any(reader, row->first, depth));
    return unless_failed(list, is_sound);
}

/* The parts come first, so that no Python code can run while the whole has an empty place. */
static Object *read_sequence(Reader *reader, const Field *fields, Size arity, bool is_tuple, int depth) {
    Object *parts[3];
    if (!is_tuple || arity > 3) {
        Object *list = PyList_New(0);
        bool is_sound = list;
        for (Size each = 0; each < arity && is_sound; each++) is_sound = append(list, read_any(reader, fields[each].row, depth));
        Object *whole = !is_sound ? NULL : is_tuple ? PyList_AsTuple(list) : held(list);
        Py_DecRef(list);
        return whole;
    }
    Size count = 0;
    while (count < arity && (parts[count] = read_any(reader, fields[count].row, depth))) count++;
    Object *tuple = count == arity ? PyTuple_New(arity) : NULL;
    while (count-- > 0) {
        if (tuple) PyTuple_SetItem(tuple, count, parts[count]);
        else Py_DecRef(parts[count]);
    }
    return tuple;
}

static Object *read_record(Reader *reader, const Case *chosen, int depth) {
    Object *record = PyDict_Copy(chosen->blank);
    bool is_sound = record;
    for (const Field *field = chosen->fields; field < chosen->fields + chosen->arity && is_sound; field++)
        is_sound = assign(record, field->name, read_any(reader, field->row, depth));
    return unless_failed(record, is_sound);
}

static inline Word number_of(Word word) { return (word & 7) == CELL ? word >> 3 : word >> TAG_BITS; }

static Object *read_choice(Reader *reader, const Row *row, int depth) {
    Word word = take(reader), index = row->case_count ? number_of(word) - number_of(row->cases->word) : 0;
    if (index >= (Word)row->case_count || row->cases[index].word != word) return NULL;
    const Case *chosen = row->cases + index;
    if (!chosen->arity) return held(chosen->name);
    Object *whole = PyDict_New();
    if (!whole) return NULL;
    Object *fields = chosen->blank ? read_record(reader, chosen, depth)
                                   : read_sequence(reader, chosen->fields, chosen->arity, false, depth);
    return unless_failed(whole, assign(whole, chosen->name, fields));
}

static bool read_entry(Reader *reader, const Row *row, Object *whole, int depth) {
    bool is_json = reader->table->is_json;
    if (row->kind == KIND_MAP && whole->type == &PyList_Type) {
        Field sides[] = {{row->first, NULL}, {row->second, NULL}};
        return append(whole, read_sequence(reader, sides, 2, !is_json, depth));
    }
    Object *key = read_any(reader, row->first, depth);
    if (key && is_json && row->kind == KIND_MAP && key->type != &PyUnicode_Type) {
        Object *number = key;
        key = PyObject_Str(number);
        Py_DecRef(number);
    }
    bool is_added = !key                   ? false
                    : row->kind == KIND_MAP ? assign(whole, key, read_any(reader, row->second, depth))
                                            : take(reader) == TRUE_WORD &&
                                                  (whole->type == &PySet_Type ? PySet_Add : PyList_Append)(whole, key) == 0;
    Py_DecRef(key);
    return is_added;
}

static bool read_tree(Reader *reader, const Row *row, Object *whole, int depth) {
    for (Word word; (word = take(reader)) != row->words[0];)
        if (word != row->words[1] || take(reader) & 1 || depth > DEEPEST || !read_tree(reader, row, whole, depth + 1) ||
            !read_entry(reader, row, whole, depth))
            return false;
    return true;
}

static Object *read_map(Reader *reader, const Row *row, int depth) {
    if (row->kind == KIND_SET && take(reader) != row->words[2]) return NULL;
    Object *whole = row->flags & AS_LIST ? PyList_New(0) : row->kind == KIND_SET ? PySet_New(NULL) : PyDict_New();
    return unless_failed(whole, whole && read_tree(reader, row, whole, depth));
}

static Object *read_any(Reader *reader, const Row *row, int depth) {
    if (++depth > DEEPEST) return NULL;
    Word word;
    switch (row->kind) {
    case KIND_BOOL: return (word = take(reader)) == TRUE_WORD ? held(TRUE) : word == FALSE_WORD ? held(FALSE) : NULL;
    case KIND_INT: return read_integer(reader);
    case KIND_NUMERAL:
        return (uint16_t)(word = take(reader)) == row->words[0] ? PyLong_FromLongLong((Integer)(word >> TAG_BITS)) : NULL;
    case KIND_DECIMAL: return read_decimal(reader);
    case KIND_CHAR:
        return (uint16_t)(word = take(reader)) == CHARACTER_TAG ? PyUnicode_FromOrdinal((int)(word >> TAG_BITS)) : NULL;
    case KIND_STRING: return read_text(reader);
    case KIND_DATE: return read_date(reader);
    case KIND_LIST: return read_list(reader, row, depth);
    case KIND_TUPLE:
        if (take(reader) != row->cases->word) return NULL;
        return read_sequence(reader, row->cases->fields, row->cases->arity, !reader->table->is_json, depth);
    case KIND_MAYBE:
        word = take(reader);
        return word == row->words[0] ? held(NONE) : word == row->words[1] ? read_any(reader, row->first, depth) : NULL;
    case KIND_MAP:
    case KIND_SET: return read_map(reader, row, depth);
    case KIND_RECORD: return take(reader) == row->cases->word ? read_record(reader, row->cases, depth) : NULL;
    case KIND_CHOICE: return read_choice(reader, row, depth);
    default: return NULL;
    }
}

static Object *read_all(const Table *table, Object *bytes) {
    char *start;
    Size size;
    PyBytes_AsStringAndSize(bytes, &start, &size);
    Reader reader = {table, (const Word *)start, (const Word *)start + (size_t)size / sizeof(Word)};
    Object *values = PyList_New(0);
    bool is_sound = values && table->root_count;
    while (is_sound && reader.next < reader.end)
        for (Size each = 0; each < table->root_count && is_sound; each++)
            is_sound = append(values, read_any(&reader, table->roots[each].row, 0));
    return unless_failed(values, is_sound);
}

static Object *decode(Object *self, Object *data) {
    const Table *table = table_of(self);
    Object *bytes = data->type == &PyBytes_Type ? held(data) : PyBytes_FromObject(data);
    Object *values = bytes ? read_all(table, bytes) : NULL;
    if (bytes && !values && may_defer()) values = PyObject_CallFunctionObjArgs(table->general, bytes, NULL);
    Py_DecRef(bytes);
    return values;
}
