/* Numbers, text and dates to the binary form. Each function says whether it has written its value. */

typedef struct {
    const Table *table;
    Words words;
} Writer;

static bool put_bytes(Writer *writer, Object *bytes) {
    char *start;
    Size size;
    bool is_put = bytes && PyBytes_AsStringAndSize(bytes, &start, &size) == 0 &&
                  put_words(&writer->words, start, (size_t)size / sizeof(Word));
    Py_DecRef(bytes);
    return is_put;
}

/* One rare number does not cost the whole call its speed. */
static bool by_python(Writer *writer, const Row *row, Object *value) {
    return put_bytes(writer, PyObject_CallFunction(writer->table->leaf, "nO", row->number, value));
}

static inline bool small_integer(Object *value, Integer bound, Integer *number) {
    if (value->type != &PyLong_Type) return false;
    int overflow;
    *number = PyLong_AsLongLongAndOverflow(value, &overflow);
    return !overflow && -bound <= *number && *number < bound;
}

/* Up to 16 characters, as `-12.50`. `scale` counts the digits after the point. */
static bool parse_number(Object *text, Integer *coefficient, Integer *scale) {
    Size size;
    const char *next = PyUnicode_AsUTF8AndSize(text, &size);
    if (!next) return PyErr_Clear(), false;
    const char *end = next + size, *point = NULL;
    bool is_negative = *next == '-';
    const char *start = next += is_negative;
    if (next == end || end - next > 16) return false;
    for (*coefficient = 0; next < end; next++) {
        if (*next == '.' && !point && next > start && next + 1 < end) point = next;
        else if (*next >= '0' && *next <= '9') *coefficient = 10 * *coefficient + (*next - '0');
        else return false;
    }
    *scale = point ? end - point - 1 : 0;
    if (is_negative) *coefficient = -*coefficient;
    return true;
}

static inline bool take_apart(const Decimal *decimal, Integer *coefficient, Integer *scale) {
    if (decimal->flags & NOT_FINITE || decimal->limb_count != 1 || decimal->limbs[0] >= COEFFICIENT_BOUND) return false;
    *coefficient = decimal->flags & NEGATIVE ? -(Integer)decimal->limbs[0] : (Integer)decimal->limbs[0];
    *scale = -decimal->exponent;
    return 0 <= *scale && *scale <= MOST_SCALE;
}

/* No two decimals of up to 15 digits round to one float. So one that rounds to this is its shortest spelling. */
static bool spell(double number, Integer *coefficient, Integer *scale) {
    double power = 1;
    for (*scale = 0; *scale <= MOST_SCALE; ++*scale, power *= 10) {
        double scaled = number * power;
        if (!(-1e15 < scaled && scaled < 1e15)) return false;
        *coefficient = (Integer)(scaled + (scaled < 0 ? -0.5 : 0.5));
        if ((double)*coefficient / power == number) return true;
    }
    return false;
}

static inline bool write_decimal(Writer *writer, const Row *row, Object *value) {
    const Table *table = writer->table;
    Integer coefficient = 0, scale = 0;
    bool is_scaled = value->type == table->decimal_type ? table->new_decimal && take_apart((Decimal *)value, &coefficient, &scale)
                     : value->type == &PyFloat_Type     ? spell(PyFloat_AsDouble(value), &coefficient, &scale)
                     : value->type == &PyUnicode_Type   ? table->is_json && parse_number(value, &coefficient, &scale)
                                                        : small_integer(value, COEFFICIENT_BOUND, &coefficient);
    if (!is_scaled) return by_python(writer, row, value);
    return put(&writer->words, (Word)coefficient << 8 | (Word)scale << 4 | SCALED);
}

static inline bool write_integer(Writer *writer, const Row *row, Integer number) {
    if (row->kind == KIND_INT) return put(&writer->words, (Word)number << 1);
    return 0 <= number && number < COUNT_BOUND && put(&writer->words, (Word)number << TAG_BITS | row->words[0]);
}

static inline bool write_text(Writer *writer, Object *value) {
    Size size;
    const char *text = PyUnicode_AsUTF8AndSize(value, &size);
    if (!text || !reserve(&writer->words, 3 + words_for((size_t)size))) return false;
    Word *next = writer->words.next;
    if (size) {
        next[0] = TEXT_TAG, next[1] = (Word)size, next[1 + words_for((size_t)size)] = 0;
        memcpy(next + 2, text, (size_t)size);
        next += 2 + words_for((size_t)size);
    }
    *next = NIL_WORD;
    writer->words.next = next + 1;
    return true;
}

static bool write_character(Writer *writer, Object *value) {
    if (PyUnicode_GetLength(value) != 1) return false;
    Word code = PyUnicode_ReadChar(value, 0);
    return (code < 0xD800 || code > 0xDFFF) && put(&writer->words, code << TAG_BITS | CHARACTER_TAG);
}

static Integer integer_attribute(Object *value, Object *name) {
    Object *attribute = PyObject_GetAttr(value, name);
    Integer number;
    if (!attribute || !small_integer(attribute, INTEGER_BOUND, &number)) number = 0;
    Py_DecRef(attribute);
    return number;
}

static bool write_date(Writer *writer, const Row *row, Object *value) {
    const Table *table = writer->table;
    Integer parts[3] = {0};
    if (value->type == table->date_type) {
        Object *names[] = {table->year, table->month, table->day};
        for (int each = 0; each < 3; each++)
            if (!(parts[each] = integer_attribute(value, names[each]))) return false;
    } else if (value->type == &PyUnicode_Type) {
        Size size;
        const char *text = PyUnicode_AsUTF8AndSize(value, &size);
        if (!text || size != 10 || text[4] != '-' || text[7] != '-') return false;
        for (int each = 0, part = 0; each < 10; each++) {
            if (each == 4 || each == 7) part++;
            else if (text[each] >= '0' && text[each] <= '9') parts[part] = 10 * parts[part] + (text[each] - '0');
            else return false;
        }
    } else {
        return by_python(writer, row, value);
    }
    Word words[] = {row->words[0], (Word)parts[0] << 1, (Word)parts[1] << 1, (Word)parts[2] << 1};
    return is_date(parts[0], parts[1], parts[2]) && put_words(&writer->words, words, 4);
}
