/* Reads and writes values in the binary form, which `docs/native.md` describes. */
#include "internal.h"

enum { TEXT_WORDS = 128 };

size_t encode_character(char *text, unsigned code) {
    size_t length = code < 0x80 ? 1 : code < 0x800 ? 2 : code < 0x10000 ? 3 : 4;
    for (size_t each = length - 1; each > 0; each--, code >>= 6) text[each] = (char)(0x80 | (code & 0x3F));
    text[0] = (char)(length == 1 ? code : 0xFF00u >> length | code);
    return length;
}

Word *read_text(const unsigned char *next, size_t bytes, Word *place) {
    for (const unsigned char *end = next + bytes; next < end; place = heap - 1) {
        Word code = *next++;
        int more = (code >= 0xC0) + (code >= 0xE0) + (code >= 0xF0);
        for (code &= more ? 0x3Fu >> more : 0x7F; more > 0; more--) code = code << 6 | (*next++ & 0x3F);
        heap[0] = code << 16 | CHARACTER_TAG;
        *place = new_cell(CONS_TAG, 2);
    }
    return place;
}

/* Pushes a value and returns its end. It never collects, so the places still to fill can wait as roots. */
const Word *read_value(const Word *next) {
    Word *result = roots++;
    for (push((Word)result); roots > result + 1;) {
        Word *place = (Word *)pop(), word = *next++;
        if (!is_cell(word)) {
            *place = word;
        } else if (word == BIG_TAG) {
            next = read_big(next, place);
        } else if (word == TEXT_TAG) {
            push((Word)read_text((const unsigned char *)(next + 1), *next, place));
            next += 1 + words_for(*next);
        } else {
            size_t arity = tagged_constructor(word)->arity;
            for (*place = new_cell(word, arity); arity > 0; arity--) push((Word)(fields_of(*place) + arity - 1));
        }
    }
    return next;
}

static void put_word(Word word) { put((const char *)&word, sizeof word); }

/* The top root is the list after `character`. Characters that are there already are taken off it too. */
static void write_text(Word character) {
    Word text[2 + TEXT_WORDS] = {TEXT_TAG};
    for (;;) {
        text[1] += encode_character((char *)(text + 2) + text[1], (unsigned)payload_of(character));
        Word rest = peek(roots[-1]);
        if (words_for(text[1]) == TEXT_WORDS || tag_of(rest) != CONS_TAG) break;
        if (is_thunk(character = peek(fields_of(rest)[0]))) break;
        roots[-1] = fields_of(rest)[1];
    }
    put((const char *)text, (2 + words_for(text[1])) * sizeof(Word));
}

static void write_stored_text(const Word *head) {
    put_word(TEXT_TAG), put_word(text_length(head));
    put(text_of(head), words_for(text_length(head)) * sizeof(Word));
    put_word(NIL_WORD);
}

Word counted_numeral(Word cell) {
    Word tag = tag_of(cell) - CELL + IMMEDIATE, count = (Word)integer_of(count_successors(cell, -1));
    return count >> 48 ? too_large() : count << 16 | tag;
}

/* Evaluates a value in full. Each part is written before the next is evaluated, and then not kept. */
void write_value(Word value) {
    const Word *base = roots;
    for (push(value); roots > base;) {
        value = pop();
        if (is_stored_text(value)) {
            write_stored_text(head_of(value));
        } else if (!is_cell(value = evaluated(value))) {
            put_word(value);
        } else if (is_big(value)) {
            write_big(value);
        } else if (tagged_constructor(value)->counts) {
            put_word(counted_numeral(value));
        } else {
            Word tag = tag_of(value);
            for (size_t each = tagged_constructor(value)->arity; each-- > 0;) push(fields_of(value)[each]);
            if (!is_stored_text(roots[-1])) push(evaluated(pop()));
            if (tag == CONS_TAG && tag_of(roots[-1]) == CHARACTER_TAG) write_text(pop());
            else put_word(tag);
        }
    }
}
