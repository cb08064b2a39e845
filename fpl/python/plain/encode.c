/* Python's values to the binary form. Each function says whether it has written its value. */

/* The commonest parts run no Python code, so they need no reference of their own. */
static inline bool write_borrowed(Writer *writer, const Row *row, Object *value, int depth) {
    if (!value) return false;
    Integer number;
    if (row->kind == KIND_INT && small_integer(value, INTEGER_BOUND, &number)) return write_integer(writer, row, number);
    if (row->kind == KIND_STRING && value->type == &PyUnicode_Type) return write_text(writer, value);
    bool is_written = write_any(writer, row, held(value), depth);
    Py_DecRef(value);
    return is_written;
}

static inline bool is_list_or_tuple(Object *value) {
    return is_sequence(value) || PyType_IsSubtype(value->type, &PyTuple_Type);
}

static bool write_list(Writer *writer, const Row *row, Object *value, int depth) {
    if (!is_sequence(value)) {
        Object *items = PyObject_CallFunctionObjArgs(writer->table->items, value, NULL);
        bool is_written = items && is_sequence(items) && write_list(writer, row, items, depth);
        Py_DecRef(items);
        return is_written;
    }
    for (Size each = 0, size = size_of(value); each < size; each++)
        if (!put(&writer->words, CONS_TAG) || !write_borrowed(writer, row->first, item_of(value, each), depth)) return false;
    return put(&writer->words, NIL_WORD);
}

static bool write_by_position(Writer *writer, const Field *fields, Size arity, Object *value, int depth) {
    if (!is_list_or_tuple(value) || size_of(value) != arity) return false;
    for (Size each = 0; each < arity; each++)
        if (!write_borrowed(writer, fields[each].row, item_of(value, each), depth)) return false;
    return true;
}

static inline bool write_absent(Writer *writer, const Row *row) {
    return !PyErr_Occurred() && row->kind == KIND_MAYBE && put(&writer->words, row->words[0]);
}

static Integer reading_of(const Table *table, Object *type) {
    Object *reading = held(PyDict_GetItemWithError(table->readings, type));
    if (!reading && !PyErr_Occurred()) reading = PyObject_CallFunctionObjArgs(table->reading, type, NULL);
    int overflow;
    Integer number = reading ? PyLong_AsLongLongAndOverflow(reading, &overflow) : NO_FIELDS;
    Py_DecRef(reading);
    return number;
}

/* From a mapping that is no plain dictionary, or else from attributes. */
static bool write_from_object(Writer *writer, const Case *chosen, Object *value, int depth) {
    Integer reading = reading_of(writer->table, value->type);
    Object *keys = reading == BY_KEY ? PyObject_CallMethodObjArgs(value, writer->table->keys, NULL) : NULL;
    bool is_sound = keys || reading == BY_ATTRIBUTE, has_any = keys;
    for (const Field *field = chosen->fields; field < chosen->fields + chosen->arity && is_sound; field++) {
        Object *part = !keys                                          ? PyObject_GetAttr(value, field->name)
                       : PySequence_Contains(keys, field->name) == 1 ? PyObject_GetItem(value, field->name)
                                                                      : NULL;
        if (!part && !keys && PyErr_ExceptionMatches(PyExc_AttributeError)) PyErr_Clear();
        has_any |= part != NULL;
        is_sound = part ? write_any(writer, field->row, part, depth) : write_absent(writer, field->row);
        Py_DecRef(part);
    }
    Py_DecRef(keys);
    return is_sound && has_any;
}

static inline bool write_by_name(Writer *writer, const Case *chosen, Object *value, int depth) {
    if (value->type != &PyDict_Type) return write_from_object(writer, chosen, value, depth);
    for (const Field *field = chosen->fields; field < chosen->fields + chosen->arity; field++) {
        Object *part = PyDict_GetItemWithError(value, field->name);
        if (!(part ? write_borrowed(writer, field->row, part, depth) : write_absent(writer, field->row))) return false;
    }
    return true;
}

static const Case *case_named(const Row *row, Object *name) {
    Object *found = name && name->type == &PyUnicode_Type ? PyDict_GetItemWithError(row->by_name, name) : NULL;
    Integer index;
    return found && small_integer(found, INTEGER_BOUND, &index) ? row->cases + index : NULL;
}

static bool write_choice(Writer *writer, const Row *row, Object *value, int depth) {
    const Case *chosen = NULL;
    if (value->type == &PyDict_Type) {
        Object *name, *fields;
        Size place = 0;
        if (PyDict_Size(value) != 1 || !PyDict_Next(value, &place, &name, &fields)) return false;
        if (!(chosen = case_named(row, name)) || !chosen->arity || !put(&writer->words, chosen->word)) return false;
        Py_IncRef(fields);
        bool is_written = chosen->blank && !is_sequence(fields)
                              ? write_by_name(writer, chosen, fields, depth)
                              : write_by_position(writer, chosen->fields, chosen->arity, fields, depth);
        Py_DecRef(fields);
        return is_written;
    }
    if (value->type == &PyUnicode_Type) {
        chosen = case_named(row, value);
    } else if (!(row->flags & HAS_NUMERALS) && PyType_IsSubtype(value->type, writer->table->enum_type)) {
        Object *name = PyObject_GetAttr(value, writer->table->member_name);
        chosen = case_named(row, name);
        Py_DecRef(name);
    }
    if (chosen) return !chosen->arity && put(&writer->words, chosen->word);
    return !PyErr_Occurred() && row->flags & COMPARABLE && by_python(writer, row, value);
}

/* The caller holds a reference to the value. */
static bool write_any(Writer *writer, const Row *row, Object *value, int depth) {
    if (++depth > DEEPEST) return false;
    Integer number;
    switch (row->kind) {
    case KIND_BOOL:
        if (value != TRUE && value != FALSE) return by_python(writer, row, value);
        return put(&writer->words, value == TRUE ? TRUE_WORD : FALSE_WORD);
    case KIND_INT:
    case KIND_NUMERAL:
        if (!small_integer(value, INTEGER_BOUND, &number)) return by_python(writer, row, value);
        return write_integer(writer, row, number);
    case KIND_DECIMAL: return write_decimal(writer, row, value);
    case KIND_CHAR: return value->type == &PyUnicode_Type && write_character(writer, value);
    case KIND_STRING:
        return (value->type == &PyUnicode_Type || PyType_IsSubtype(value->type, &PyUnicode_Type)) && write_text(writer, value);
    case KIND_DATE: return write_date(writer, row, value);
    case KIND_LIST: return write_list(writer, row, value, depth);
    case KIND_TUPLE:
        return put(&writer->words, row->cases->word) &&
               write_by_position(writer, row->cases->fields, row->cases->arity, value, depth);
    case KIND_MAYBE:
        if (value == NONE) return put(&writer->words, row->words[0]);
        return value->type != writer->table->term_type && put(&writer->words, row->words[1]) &&
               write_any(writer, row->first, value, depth);
    case KIND_MAP:
    case KIND_SET: return write_map(writer, row, value, depth);
    case KIND_RECORD: return put(&writer->words, row->cases->word) && write_by_name(writer, row->cases, value, depth);
    case KIND_CHOICE: return write_choice(writer, row, value, depth);
    default: return false;
    }
}

/* `general` is given the arguments, and the index of their call. If this fails, an exception is set. */
static inline bool write_call(Writer *writer, Object *arguments, Size index) {
    const Table *table = writer->table;
    Size start = writer->words.next - writer->words.start;
    if (write_by_position(writer, table->roots, table->root_count, arguments, 0)) return true;
    writer->words.next = writer->words.start + start;
    if (may_defer() && put_bytes(writer, PyObject_CallFunction(table->general, "On", arguments, index))) return true;
    if (!PyErr_Occurred()) PyErr_NoMemory();
    return false;
}

static inline Object *finish(Writer *writer, bool is_written) {
    Size size = (writer->words.next - writer->words.start) * (Size)sizeof(Word);
    Object *bytes = is_written ? PyBytes_FromStringAndSize((const char *)writer->words.start, size) : NULL;
    close_words(&writer->words);
    return bytes;
}

static Object *encode(Object *self, Object *arguments) {
    Writer writer;
    writer.table = table_of(self);
    open_words(&writer.words);
    return finish(&writer, write_call(&writer, arguments, 0));
}

static Object *encode_all(Object *self, Object *given) {
    Object *calls = PySequence_List(given);
    if (!calls) return NULL;
    Writer writer;
    writer.table = table_of(self);
    open_words(&writer.words);
    bool is_written = true;
    for (Size each = 0; each < PyList_Size(calls) && is_written; each++) {
        Object *arguments = held(PyList_GetItem(calls, each));
        is_written = write_call(&writer, arguments, each);
        Py_DecRef(arguments);
    }
    Py_DecRef(calls);
    return finish(&writer, is_written);
}
