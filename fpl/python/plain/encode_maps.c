/* Maps and sets to the binary form: their entries are written as they come, then sorted and laid out as a tree. */

static bool write_any(Writer *writer, const Row *row, Object *value, int depth);

typedef struct {
    const Row *keys;
    const Word *start;
    size_t offset, size;
} Entry;

/* Passes over a key, and says whether `compare_keys` can order it: a large integer it cannot. */
static bool is_comparable(const Row *row, const Word **next) {
    Word word = *(*next)++;
    if (row->kind == KIND_STRING && word == TEXT_TAG) return *next += 1 + words_for(**next), *(*next)++ == NIL_WORD;
    if (row->kind == KIND_STRING) return word == NIL_WORD;
    if (row->kind == KIND_DATE) return *next += 3, !(((*next)[-3] | (*next)[-2] | (*next)[-1]) & 1);
    if (row->kind != KIND_TUPLE && row->kind != KIND_RECORD) return word != BIG_TAG;
    for (Size each = 0; each < row->cases->arity; each++)
        if (!is_comparable(row->cases->fields[each].row, next)) return false;
    return true;
}

static int compare_words(const Word **left, const Word **right) {
    Integer one = (Integer) * (*left)++, other = (Integer) * (*right)++;
    return (one > other) - (one < other);
}

/* UTF-8 is in the order of its characters. */
static int compare_text(const Word **left, const Word **right) {
    size_t one = **left == TEXT_TAG ? (*left)[1] : 0, other = **right == TEXT_TAG ? (*right)[1] : 0;
    int order = one && other ? memcmp(*left + 2, *right + 2, one < other ? one : other) : 0;
    *left += one ? 3 + words_for(one) : 1;
    *right += other ? 3 + words_for(other) : 1;
    return order ? order : (one > other) - (one < other);
}

/* As the language's `<`, for the rows that have the flag `COMPARABLE`. */
static int compare_keys(const Row *row, const Word **left, const Word **right) {
    if (row->kind == KIND_STRING) return compare_text(left, right);
    int order = compare_words(left, right);
    if (row->kind == KIND_DATE)
        for (int each = 0; each < 3 && !order; each++) order = compare_words(left, right);
    if (row->kind == KIND_TUPLE || row->kind == KIND_RECORD)
        for (Size each = 0; each < row->cases->arity && !order; each++)
            order = compare_keys(row->cases->fields[each].row, left, right);
    return order;
}

static int order_of_keys(const Entry *one, const Entry *other) {
    const Word *left = one->start, *right = other->start;
    return compare_keys(one->keys, &left, &right);
}

static int compare_entries(const void *left, const void *right) {
    const Entry *one = left, *other = right;
    int order = order_of_keys(one, other);
    return order ? order : (one->offset > other->offset) - (one->offset < other->offset);
}

/* The same tree as `containers.map_term` makes. */
static bool put_tree(Words *words, const Row *row, const Entry *entries, size_t count) {
    if (count == 0) return put(words, row->words[0]);
    const Entry *middle = entries + count / 2;
    return put(words, row->words[1]) && put(words, count << 1) && put_tree(words, row, entries, count / 2) &&
           put_words(words, middle->start, middle->size) && put_tree(words, row, middle + 1, count - count / 2 - 1);
}

/* Replaces the entries, which are all the words from `base` on. Of two with one key, the later wins. */
static bool arrange(Words *words, const Row *row, Entry *entries, size_t count, size_t base) {
    size_t size = (size_t)(words->next - words->start) - base, kept = 0;
    Word *copy = malloc((size + 1) * sizeof(Word));
    if (!copy) return false;
    memcpy(copy, words->start + base, size * sizeof(Word));
    words->next = words->start + base;
    bool is_sound = true;
    for (size_t each = 0; each < count && is_sound; each++) {
        const Word *next = entries[each].start = copy + entries[each].offset;
        is_sound = is_comparable(row->first, &next);
    }
    if (is_sound) qsort(entries, count, sizeof(Entry), compare_entries);
    for (size_t each = 0; each < count && is_sound; each++)
        if (each + 1 == count || order_of_keys(entries + each, entries + each + 1)) entries[kept++] = entries[each];
    is_sound = is_sound && put_tree(words, row, entries, kept);
    free(copy);
    return is_sound;
}

static inline bool is_sequence(Object *value) { return value->type == &PyList_Type || value->type == &PyTuple_Type; }
static inline Size size_of(Object *sequence) {
    return sequence->type == &PyList_Type ? PyList_Size(sequence) : PyTuple_Size(sequence);
}

/* Of a list, or of any tuple. A list that has shrunk gives NULL. */
static inline Object *item_of(Object *sequence, Size index) {
    return sequence->type == &PyList_Type ? PyList_GetItem(sequence, index) : PyTuple_GetItem(sequence, index);
}

static inline bool write_borrowed(Writer *writer, const Row *row, Object *value, int depth);

static bool write_entry(Writer *writer, const Row *row, Object *entry, bool is_of_object, int depth) {
    if (row->kind == KIND_SET) return write_any(writer, row->first, entry, depth) && put(&writer->words, TRUE_WORD);
    if (!is_sequence(entry) || size_of(entry) != 2) return false;
    Object *key = item_of(entry, 0);
    Integer number, scale;
    if (is_of_object && key->type != &PyLong_Type && (row->first->kind == KIND_INT || row->first->kind == KIND_NUMERAL)) {
        if (key->type != &PyUnicode_Type || !parse_number(key, &number, &scale) || scale) return false;
        if (!write_integer(writer, row->first, number)) return false;
    } else if (!write_borrowed(writer, row->first, key, depth)) {
        return false;
    }
    return write_borrowed(writer, row->second, item_of(entry, 1), depth);
}

static bool write_map(Writer *writer, const Row *row, Object *value, int depth) {
    bool is_set = row->kind == KIND_SET, is_dictionary = !is_set && value->type == &PyDict_Type;
    bool is_listed = is_sequence(value) || (is_set && (value->type == &PySet_Type || value->type == &PyFrozenSet_Type));
    if (!(row->first->flags & COMPARABLE) || !(is_dictionary || is_listed)) return false;
    if (is_set && !put(&writer->words, row->words[2])) return false;
    Object *items = is_dictionary ? PyDict_Items(value) : PySequence_List(value);
    if (!items) return false;
    Words *words = &writer->words;
    size_t count = (size_t)PyList_Size(items), base = (size_t)(words->next - words->start);
    Entry *entries = malloc((count + 1) * sizeof(Entry));
    bool is_sound = entries;
    for (size_t each = 0, offset = 0; each < count && is_sound; each++) {
        Object *entry = held(PyList_GetItem(items, (Size)each));
        is_sound = entry && write_entry(writer, row, entry, is_dictionary && writer->table->is_json, depth);
        Py_DecRef(entry);
        size_t end = (size_t)(words->next - words->start) - base;
        entries[each] = (Entry){row->first, NULL, offset, end - offset};
        offset = end;
    }
    is_sound = is_sound && arrange(words, row, entries, count, base);
    free(entries);
    Py_DecRef(items);
    return is_sound;
}
