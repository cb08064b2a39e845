/* The shapes of `core/shapes.py` as `marshaller.py` lays them out. That also defines the kinds and the tags.
 *
 * Nothing here words an error. A conversion that meets anything wrong or unusual gives up, and the whole
 * call goes to the Python version. What it has in hand it holds a reference to, because any call into Python
 * may change the data.
 */
typedef uint64_t Word;
typedef int64_t Integer;
typedef struct Row Row;

typedef struct {
    const Row *row;
    Object *name;
} Field;

/* `word` is a constant's word or a cell's tag. `blank` is a dictionary with the fields' names, if they have any. */
typedef struct {
    Word word;
    Size arity;
    const Field *fields;
    Object *name, *blank;
} Case;

/* A list's or a set's item, a MAYBE's value and a map's key are `first`. The cases are by rising number.
 * `by_name` gives the index of a case. The words are these:
 *
 *     NUMERAL  zero    DATE  the tag    MAYBE  nothing, just    MAP, SET  empty, node, and the set's own tag
 */
struct Row {
    Size kind, number, flags;
    const Row *first, *second;
    const Case *cases;
    Size case_count;
    Object *by_name;
    Word words[3];
};

/* These give what C cannot: `general` the whole conversion, and `leaf` the bytes of a row's number and a value.
 * `items` and `reading` are those of `objects.py`, and `readings` is what the second remembers. `new_decimal` is
 * NULL unless `Decimal` is as `python_api.h` has it. */
typedef struct {
    const Field *roots;
    Size root_count, is_json;
    Object *general, *leaf, *items, *reading, *readings, *quotient, *big_integer;
    Object *decimal_type, *new_decimal, *date_type, *enum_type, *term_type;
    Object *year, *month, *day, *member_name, *keys;
} Table;

enum { DEEPEST = 150, MOST_SCALE = 15, FIRST_WORDS = 256 };
#define COEFFICIENT_BOUND ((Integer)1 << 55)
#define INTEGER_BOUND ((Integer)1 << 62)
#define COUNT_BOUND ((Integer)1 << 47)

static inline size_t words_for(size_t bytes) { return (bytes + 7) / 8; }

/* Words that grow, on the C stack while they are few. */
typedef struct {
    Word *start, *next, *end;
    Word first[FIRST_WORDS];
} Words;

static inline void open_words(Words *words) {
    words->start = words->next = words->first;
    words->end = words->first + FIRST_WORDS;
}

static inline void close_words(Words *words) {
    if (words->start != words->first) free(words->start);
}

static bool grow(Words *words, size_t more) {
    size_t used = (size_t)(words->next - words->start), room = 2 * (used + more);
    bool is_first = words->start == words->first;
    Word *moved = realloc(is_first ? NULL : words->start, room * sizeof(Word));
    if (!moved) return false;
    if (is_first) memcpy(moved, words->first, used * sizeof(Word));
    words->start = moved, words->next = moved + used, words->end = moved + room;
    return true;
}

static inline bool reserve(Words *words, size_t more) {
    return (size_t)(words->end - words->next) >= more || grow(words, more);
}

static inline bool put(Words *words, Word word) { return reserve(words, 1) && (*words->next++ = word, true); }

static inline bool put_words(Words *words, const void *source, size_t count) {
    if (!reserve(words, count)) return false;
    memcpy(words->next, source, count * sizeof(Word));
    words->next += count;
    return true;
}

/* A function's `self` is the table's bytes, and a list of all that they point to. */
static inline const Table *table_of(Object *self) {
    char *bytes;
    Size size;
    PyBytes_AsStringAndSize(PyTuple_GetItem(self, 0), &bytes, &size);
    return (const Table *)bytes;
}

/* After giving up: whether Python may try. It may not after the likes of Ctrl-C. */
static bool may_defer(void) {
    if (PyErr_Occurred() && !PyErr_ExceptionMatches(PyExc_Exception)) return false;
    PyErr_Clear();
    return true;
}

static bool is_date(Integer year, Integer month, Integer day) {
    if (year < 1 || year > 9999 || month < 1 || month > 12 || day < 1) return false;
    bool is_leap = year % 4 == 0 && (year % 100 != 0 || year % 400 == 0);
    return day <= (month == 2 ? 28 + is_leap : 30 + (month + month / 8) % 2);
}
