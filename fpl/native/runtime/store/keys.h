/* Keys: the values in rows, each in 32 bits. Keys are equal where their values are.
 *
 * A small word is its own key. Any other value has one entry in the region STORED, where the collector does
 * not look, and its key is the entry's offset. An entry passes for a thunk, so a value that came from the
 * store is known by its address when it comes back.
 *
 *     [the word][the word]                            a word that is not small
 *     [the INT ][BIG_TAG][size][limbs ...]            a big INT
 *     [the cell][its tag][fields ...]                 a cell, whose fields are small words or entries
 *     [code    ][bytes << 16 | TEXT_TAG][UTF-8 ...]   a string, which gets cells only if it is taken apart
 *
 * A long string is cells in front of its last LONGEST_TEXT characters, so that its suffixes share them.
 */
#ifndef FPL_KEYS_H
#define FPL_KEYS_H

#include "../internal.h"

typedef uint32_t Key;

enum { LONGEST_TEXT = 128 };

/* A search makes no entries. A value that would need one has a key that no row has. */
typedef enum { TO_SEARCH, TO_KEEP } Need;
enum { UNKNOWN_KEY = CONSTANT(0) };

extern size_t stored_bytes, spelled_bytes;

/* These evaluate a value in full, and so may collect, fail and use the store. */
Key key_of(Word value, Need need);
void find_keys_slowly(const Word *values, size_t count, Key *keys, Need need);

/* For UTF-8 of at most LONGEST_TEXT characters. */
Key key_of_text(const char *text, size_t bytes, Need need);

INLINE bool is_entry(Key key) { return (key & 7) == THUNK; }
INLINE Word word_of(Key key) { return is_entry(key) ? (Word)start_of(STORED) + key : (Word)(int32_t)key; }
INLINE bool is_small(Word word) { return word == (Word)(int32_t)word; }

INLINE bool try_key(Key *key, Word word) {
    *key = (Key)word;
    if (is_integer(word) || (word & 15) == IMMEDIATE) return is_small(word);
    *key = (Key)(word - (Word)start_of(STORED));
    return is_thunk(word) && word - (Word)start_of(STORED) < stored_bytes;
}

INLINE void find_keys(const Word *values, size_t count, Key *keys, Need need) {
    for (size_t each = 0; each < count; each++)
        if (unlikely(!try_key(&keys[each], values[each])))
            return find_keys_slowly(values + each, count - each, keys + each, need);
}

/* Zeros for a hash table, to be given to `free`. */
void *new_slots(size_t bytes);

INLINE Word mixed(Word hash, Word word) {
    unsigned __int128 product = (unsigned __int128)(hash ^ word ^ 0x243F6A8885A308D3u) * 0x9E3779B97F4A7C15u;
    return (Word)product ^ (Word)(product >> 64);
}

#endif
