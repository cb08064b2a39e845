/* JSON's syntax, on one line. The line ends in a line feed, and PADDING more bytes can be read after that.
 *
 * The first mistake is noted, and moves `at` to the end of the line. Nothing can go on from there, so every
 * reader comes to its end without testing for mistakes.
 */
#include "json_shapes.h"

enum { PADDING = 2 * sizeof(Word) };

static const Byte *at, *line_end, *mistake_at;
static const char *mistake;
static size_t depth;

static const char TOO_DEEP[] = "", NOT_UTF8[] = "the text is not UTF-8";

RARE static void note_mistake(const Byte *place, const char *what) {
    if (!mistake) mistake = what, mistake_at = place;
    at = line_end;
}

/* Skips white space. */
INLINE Byte next_byte(void) {
    const Byte *next = at;
    next += *next == ' ';
    while (unlikely(*next <= ' ') && (*next == ' ' || *next == '\t' || *next == '\r')) next++;
    return *(at = next);
}

INLINE bool take_word(const char *word) {
    size_t length = strlen(word);
    return memcmp(at, word, length) == 0 && (at += length);
}

/* ---- Text ---- */

/* UTF-8, but that an escape may have left half of a surrogate pair in it. A quotation mark follows it. */
typedef struct {
    const Byte *start, *end;
} Span;

#define SIXTEEN(x) x, x, x, x, x, x, x, x, x, x, x, x, x, x, x, x
/* The characters of ASCII that stand for themselves in a string. */
static const bool is_plain[256] = {
    SIXTEEN(0), SIXTEEN(0), 1, 1, 0, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, SIXTEEN(1),
    SIXTEEN(1), 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 0, 1, 1, 1, SIXTEEN(1), SIXTEEN(1),
};
static const char ESCAPE_LETTERS[] = "\"\\bfnrt/", ESCAPED[] = "\"\\\b\f\n\r\t/";

INLINE size_t length_of(Span text) { return (size_t)(text.end - text.start); }
INLINE bool is_surrogate(unsigned code) { return code >> 11 == 0xD800 >> 11; }

/* Takes the first character off. */
INLINE unsigned take_character(Span *text) {
    unsigned code = *text->start++;
    int more = (code >= 0xC0) + (code >= 0xE0) + (code >= 0xF0);
    for (code &= more ? 0x3Fu >> more : 0x7F; more > 0; more--) code = code << 6 | (*text->start++ & 0x3F);
    return code;
}

/* The bytes of a character past ASCII, or 0 if they are not the shortest spelling of one. */
static size_t sequence_length(const Byte *start) {
    static const unsigned least[] = {[2] = 0x80, 0x800, 0x10000};
    if (*start < 0xC0 || *start > 0xF4) return 0;
    size_t length = 2u + (*start >= 0xE0) + (*start >= 0xF0);
    for (size_t each = 1; each < length; each++)
        if (start[each] >> 6 != 2) return 0;
    unsigned code = take_character(&(Span){start, start + length});
    return code >= least[length] && code <= 0x10FFFF && !is_surrogate(code) ? length : 0;
}

/* The code of a `\uXXXX`, or -1. */
static int escaped_code(const Byte *start) {
    if (start[0] != '\\' || start[1] != 'u') return -1;
    int code = 0;
    for (const Byte *next = start + 2; next < start + 6; next++) {
        unsigned digit = *next - (unsigned)'0', letter = (*next | 32u) - 'a';
        if (digit > 9 && letter > 5) return -1;
        code = code << 4 | (int)(digit <= 9 ? digit : 10 + letter);
    }
    return code;
}

static Span unescaped_string(void) {
    char *start = (char *)heap, *end = start;
    const Byte *next = at + 1;
    for (const char *letter; *next != '"';) {
        size_t length = *next < 0x80 ? is_plain[*next] : sequence_length(next);
        int code = escaped_code(next);
        if (length > 0) {
            while (length-- > 0) *end++ = (char)*next++;
        } else if (code >= 0) {
            int low = escaped_code(next += 6);
            if (code >> 10 == 0xD800 >> 10 && low >> 10 == 0xDC00 >> 10)
                code = 0x10000 + ((code & 0x3FF) << 10 | (low & 0x3FF)), next += 6;
            end += encode_character(end, (unsigned)code);
        } else if (*next == '\\' && next[1] && (letter = strchr(ESCAPE_LETTERS, next[1]))) {
            *end++ = ESCAPED[letter - ESCAPE_LETTERS];
            next += 2;
        } else {
            note_mistake(next, *next >= 0x80      ? NOT_UTF8
                               : *next == '\\'    ? "JSON has no such escape"
                               : next == line_end ? "a string has no end"
                                                  : "a control character in a string must be escaped");
            return (Span){at, at};
        }
    }
    at = next + 1;
    *end = '"';
    scratch((size_t)(end + 1 - start));
    return (Span){(Byte *)start, (Byte *)end};
}

INLINE Span take_string(void) {
    const Byte *start = at + 1, *end = start;
    while (is_plain[*end]) end++;
    if (*end != '"') return unescaped_string();
    at = end + 1;
    return (Span){start, end};
}

/* Takes a string that is spelt just so. */
INLINE bool take_quoted(const Text *quoted) {
    static const Byte masks[2 * sizeof(Word)] = {255, 255, 255, 255, 255, 255, 255, 255};
    Word found, wanted, mask;
    for (size_t done = 0;; done += sizeof(Word)) {
        memcpy(&found, at + done, sizeof found);
        memcpy(&wanted, quoted->bytes + done, sizeof wanted);
        if (quoted->length - done <= sizeof(Word)) {
            memcpy(&mask, masks + sizeof(Word) - (quoted->length - done), sizeof mask);
            return (found & mask) == wanted && (at += quoted->length);
        }
        if (found != wanted) return false;
    }
}

/* Shorter texts come first. */
INLINE int order_of_texts(Span left, Span right) {
    if (length_of(left) != length_of(right)) return length_of(left) < length_of(right) ? -1 : 1;
    for (; left.start < left.end; left.start++, right.start++)
        if (*left.start != *right.start) return *left.start - *right.start;
    return 0;
}

INLINE Span span_at(Word place) {
    const Text *text = in_table(place);
    return (Span){(const Byte *)text->bytes, (const Byte *)text->bytes + text->length};
}

/* For a message: short, and with nothing that a terminal would obey. It lasts until the next call. */
RARE static const char *shown(Span text, const char *quote) {
    enum { MOST_SHOWN = 30 };
    static char bytes[MOST_SHOWN * 6 + 8];
    char *end = stpcpy(bytes, quote);
    for (size_t count = 0; text.start < text.end && count < MOST_SHOWN; count++) {
        unsigned code = take_character(&text);
        if (code < ' ' || (code >= 0x7F && code < 0xA0) || is_surrogate(code))
            end += snprintf(end, 7, "\\u%04x", code);
        else end += encode_character(end, code);
    }
    stpcpy(stpcpy(end, text.start < text.end ? "..." : ""), quote);
    return bytes;
}

/* ---- Numbers ---- */

enum { WORD_DIGITS = 18 };
#define ABSURD_EXPONENT 100000000000000000 /* refused even in a field that is skipped */

typedef struct {
    Span whole, digits; /* a point may be among the digits */
    bool is_negative, has_exponent;
    size_t count, places;
    Word coefficient; /* if there are at most WORD_DIGITS */
    Integer exponent;
} Numeral;

INLINE bool is_digit(Byte byte) { return (unsigned)(byte - '0') <= 9; }

INLINE size_t add_digits(const Byte **next, Word *number) {
    const Byte *start = *next;
    for (; is_digit(**next); ++*next) *number = *number * 10 + (**next - '0');
    return (size_t)(*next - start);
}

/* Whether a number starts here. One in a string may also be written as `+1`, `01`, `1.` or `.5`. */
INLINE bool scan_number(const Byte *next, bool is_in_string, Numeral *number) {
    *number = (Numeral){.whole.start = next, .is_negative = *next == '-'};
    number->digits.start = next += *next == '-' || (is_in_string && *next == '+');
    number->count = add_digits(&next, &number->coefficient);
    if (!is_in_string && (number->count == 0 || (number->count > 1 && *number->digits.start == '0'))) return false;
    if (*next == '.') {
        next++;
        number->count += number->places = add_digits(&next, &number->coefficient);
        if (!is_in_string && number->places == 0) return false;
    }
    number->digits.end = next;
    if (unlikely((*next | 32) == 'e')) {
        bool is_negative = *++next == '-';
        next += *next == '-' || *next == '+';
        for (; is_digit(*next); next++, number->has_exponent = true)
            if (number->exponent < ABSURD_EXPONENT) number->exponent = number->exponent * 10 + (*next - '0');
        if (!number->has_exponent || (number->exponent >= ABSURD_EXPONENT && !is_in_string)) return false;
        if (is_negative) number->exponent = -number->exponent;
    }
    number->whole.end = next;
    return number->count > 0;
}

/* ---- Arrays and objects ---- */

/* Takes the opening bracket. These two tell whether an item follows, and else take the closing one. */
INLINE bool has_first(Byte closing) {
    if (unlikely(depth == table->most_depth)) return note_mistake(at, TOO_DEEP), false;
    at++;
    if (next_byte() == closing) return at++, false;
    depth++;
    return true;
}

INLINE bool has_next(Byte closing) {
    Byte next = likely(*at > ' ') ? *at : next_byte();
    if (next == ',') return at++, true;
    depth--;
    if (likely(next == closing)) at++;
    else note_mistake(at, closing == ']' ? "`,` or `]` is expected" : "`,` or `}` is expected");
    return false;
}

#define EACH_ITEM(closing) for (bool has_item = has_first(closing); has_item; has_item = has_next(closing))

INLINE void take_colon(void) {
    if (likely(*at == ':') || next_byte() == ':') at++;
    else note_mistake(at, "`:` is expected");
}

static Span take_key(void) {
    if (next_byte() != '"') return note_mistake(at, "a key in double quotes is expected"), (Span){at, at};
    Span key = take_string();
    take_colon();
    return key;
}

static void skip_value(void) {
    Byte first = next_byte();
    if (first == '"') {
        take_string();
    } else if (first == '[') {
        EACH_ITEM(']') skip_value();
    } else if (first == '{') {
        EACH_ITEM('}') take_key(), skip_value();
    } else if (!take_word("null") && !take_word("true") && !take_word("false")) {
        Numeral number;
        if (scan_number(at, false, &number)) at = number.whole.end;
        else if (!take_word("NaN") && !take_word("Infinity") && !take_word("-Infinity")) /* as Python writes them */
            note_mistake(at, *at == '-' || is_digit(*at) ? "no number is written so" : "a value is expected");
    }
}
