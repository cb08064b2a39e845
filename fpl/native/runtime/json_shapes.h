/* The table that says how each sort is written in JSON, and the faults of values that do not fit it.
 *
 * `shape_words.py` writes the table. Its parts refer to each other by their places in it, counted in words.
 * The files named `json_` are one translation unit, which only programs that read JSON Lines are linked with.
 */
#include "internal.h"

#include <stdarg.h>

typedef unsigned char Byte;

/* As in `core/shapes.py`. */
typedef enum {
    BOOL_KIND, INT_KIND, DECIMAL_KIND, CHAR_KIND, STRING_KIND, NUMERAL_KIND, DATE_KIND,
    LIST_KIND, TUPLE_KIND, MAYBE_KIND, MAP_KIND, SET_KIND, RECORD_KIND, CHOICE_KIND
} Kind;

/* The bytes are padded to whole words. */
typedef struct {
    Word length;
    char bytes[];
} Text;

typedef struct {
    Word shape, name, quoted;
} Field;

typedef struct {
    Word word; /* a constant, or the tag of a cell */
    Word name, quoted, is_number, has_names, arity;
    Field fields[];
} Case;

typedef struct {
    Word kind, name;
    Word parts[2];
    Word words[3];          /* the constructors of a sort that has no cases, as `shape_words.py` lists them */
    Word has_keys;          /* of a map that is written as an object */
    Word case_count, cases; /* the place of each case by its rank, and then again by its name */
} Shape;

typedef struct {
    Word size, function, argument, result;
    Word most_bytes, most_depth, most_digits, most_exponent;
} Table;

enum { EMPTY_MAP, MAP_NODE, SET_OF_KEYS };
enum { NODE_SIZE, NODE_LEFT, NODE_KEY, NODE_VALUE, NODE_RIGHT, NODE_FIELDS };

static const Table *table;

INLINE const void *in_table(Word place) { return (const Word *)table + place; }
INLINE const Shape *part_of(const Shape *shape, size_t part) { return in_table(shape->parts[part]); }
INLINE const char *text_at(Word place) { return ((const Text *)in_table(place))->bytes; }

INLINE const Case *case_of(const Shape *shape, size_t number) {
    return in_table(((const Word *)in_table(shape->cases))[number]);
}

/* Memory that lasts until the next collection, which does not look into it. */
INLINE void *scratch(size_t bytes) {
    Word *start = heap;
    heap += words_for(bytes);
    return start;
}

static bool is_date(Integer year, Integer month, Integer day) {
    if (year < 1 || year > 9999 || month < 1 || month > 12 || day < 1) return false;
    bool is_leap = year % 4 == 0 && (year % 100 != 0 || year % 400 == 0);
    return day <= (month == 2 ? 28 + is_leap : 30 + ((month + month / 8) & 1));
}

/* ---- Faults ---- */

/* The steps of a path, outermost first. The last link says what is wrong there. */
typedef struct Fault {
    const struct Fault *inner;
    char text[];
} Fault;

enum { FAULT_BYTES = 400 };

/* A fault stands in the place of a value, in a word that no value is. It must not be there at a collection. */
INLINE bool is_fault(Word word) { return unlikely(is_code(word)); }
INLINE const Fault *fault_of(Word word) { return (const Fault *)fields_of(word); }

__attribute__((cold, format(printf, 2, 3))) static Word within(Word inner, const char *format, ...) {
    Fault *link = (Fault *)heap;
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(link->text, FAULT_BYTES, format, arguments);
    va_end(arguments);
    link->inner = fault_of(inner);
    return (Word)scratch(sizeof(Fault) + strlen(link->text) + 1) << 16 | CODE;
}

#define FAULT(...) within(HOLE, __VA_ARGS__)

static Word in_field(Word fault, const Case *owner, size_t position) {
    if (!owner->has_names) return within(fault, "[%zu]", position);
    return within(fault, ".%s", text_at(owner->fields[position].name));
}
