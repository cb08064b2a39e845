/* Finds the keys of values, and makes the entries that are missing. */
#include "keys.h"

enum { FIRST_ENTRY_SLOTS = 1 << 10, MANY_SLOT_BYTES = 4 << 20, ENTRY_HEADER = 2 };

typedef struct {
    Key key; /* or 0 */
    uint32_t hash;
} EntrySlot;

size_t stored_bytes, spelled_bytes;
static EntrySlot *entry_slots;
static size_t entry_count, entry_slot_count;

/* ---- Entries ---- */

void *new_slots(size_t bytes) {
    char *slots = resized(NULL, bytes);
    size_t before_page = -(uintptr_t)slots % (size_t)sysconf(_SC_PAGESIZE);
    if (bytes >= MANY_SLOT_BYTES) prefer_huge_pages(slots + before_page, bytes - before_page);
    return memset(slots, 0, bytes);
}

static void grow_entry_slots(void) {
    size_t count = entry_slot_count ? 2 * entry_slot_count : FIRST_ENTRY_SLOTS;
    EntrySlot *slots = new_slots(count * sizeof *slots);
    for (const EntrySlot *slot = entry_slots; entry_slot_count > 0; slot++, entry_slot_count--) {
        if (!slot->key) continue;
        size_t place = slot->hash & (count - 1);
        while (slots[place].key) place = (place + 1) & (count - 1);
        slots[place] = *slot;
    }
    free(entry_slots);
    entry_slots = slots, entry_slot_count = count;
}

/* Where an entry is written before it is known to be new. */
static Word *draft(void) { return start_of(STORED) + stored_bytes / sizeof(Word); }

/* The key of the draft, which has so many words. It stays only if it is new, and then has this head. */
static Key key_of_draft(size_t size, Word head, Need need) {
    if (2 * entry_count >= entry_slot_count) grow_entry_slots();
    Word *entry = draft(), hash = 0;
    for (size_t each = 1; each < size; each++) hash = mixed(hash, entry[each]);
    hash = mixed(hash, 0) >> 32;
    size_t place = hash & (entry_slot_count - 1);
    for (; entry_slots[place].key; place = (place + 1) & (entry_slot_count - 1)) {
        if (entry_slots[place].hash != hash) continue;
        const Word *other = head_of(word_of(entry_slots[place].key));
        size_t same = 1;
        while (same < size && other[same] == entry[same]) same++;
        if (same == size) return entry_slots[place].key;
    }
    if (need == TO_SEARCH) return UNKNOWN_KEY;
    if ((stored_bytes + size * sizeof(Word)) >> 32) give_up("the store is full: its values take 4 GB");
    entry[0] = head;
    entry_slots[place] = (EntrySlot){(Key)stored_bytes + THUNK, (uint32_t)hash};
    entry_count++, stored_bytes += size * sizeof(Word);
    return entry_slots[place].key;
}

static Key key_of_word(Word word, Need need) {
    if (is_scaled(word))
        while (scale_of(word) > 0 && coefficient_of(word) % 10 == 0)
            try_scaled(&word, coefficient_of(word) / 10, scale_of(word) - 1);
    if (is_small(word)) return (Key)word;
    draft()[1] = word;
    return key_of_draft(ENTRY_HEADER, word, need);
}

static Key key_of_big(Word value, Need need) {
    Word *entry = draft();
    entry[1] = BIG_TAG;
    Key key = key_of_draft(ENTRY_HEADER + copy_big(value, entry + ENTRY_HEADER), value, need);
    if (draft() != entry) keep_big(value);
    return key;
}

static Key key_of_cell(Word tag, const Word *fields, Need need) {
    Word *entry = draft(), *own = entry + ENTRY_HEADER;
    size_t arity = tagged_constructor(tag)->arity;
    entry[1] = tag;
    for (size_t each = 0; each < arity; each++) own[each] = is_quotient(tag) ? peek(fields[each]) : fields[each];
    return key_of_draft(ENTRY_HEADER + arity, (Word)own << 16 | tag, need);
}

/* ---- Strings ---- */

/* The cells go to the region SPELLED, after a word that leads back to the entry. */
static Word run_text(const Word *thunk) {
    Word *entry = (Word *)thunk, *own_heap = heap;
    heap = start_of(SPELLED) + spelled_bytes / sizeof(Word);
    *heap++ = (Word)entry + THUNK;
    *read_text((const unsigned char *)text_of(entry), text_length(entry), entry) = NIL_WORD;
    spelled_bytes = (size_t)(heap - start_of(SPELLED)) * sizeof(Word);
    heap = own_heap;
    return entry[0];
}

Key key_of_text(const char *text, size_t bytes, Need need) {
    if (bytes == 0) return NIL_WORD;
    Word *entry = draft();
    size_t size = ENTRY_HEADER + words_for(bytes);
    entry[1] = (Word)bytes << 16 | TEXT_TAG;
    entry[size - 1] = 0;
    memcpy(entry + ENTRY_HEADER, text, bytes);
    return key_of_draft(size, code_word(run_text, 0), need);
}

static bool is_stored_cell(Word value) { return region_of(fields_of(value)) == STORED; }

/* The characters wait on the root stack. */
static Key key_of_string(Word list, Need need) {
    Word *first = roots;
    for (; list != NIL_WORD && !is_stored_cell(list); list = evaluated(pop())) {
        push(fields_of(list)[0]);
        push(fields_of(list)[1]);
        roots[-2] = evaluated(roots[-2]);
    }
    char text[4 * LONGEST_TEXT];
    size_t bytes = 0, packed = list == NIL_WORD ? lesser((size_t)(roots - first), LONGEST_TEXT) : 0;
    roots -= packed;
    for (size_t each = 0; each < packed; each++)
        bytes += encode_character(text + bytes, (unsigned)payload_of(roots[each]));
    Key key = packed ? key_of_text(text, bytes, need) : key_of(list, need);
    while (roots > first) key = key_of_cell(CONS_TAG, (Word[]){pop(), word_of(key)}, need);
    return key;
}

/* ---- Any value ---- */

/* False for a cell whose fields must have keys first, which is then in `value`. */
static bool try_whole_key(Key *key, Word *value, Need need) {
    Word word = *value;
    while (!try_key(key, word)) {
        if (is_thunk(word)) {
            word = is_code(*head_of(word)) ? force(word) : *head_of(word);
        } else if (!is_cell(word)) {
            return *key = key_of_word(word, need), true;
        } else if (is_big(word)) {
            return *key = key_of_big(word, need), true;
        } else if (is_stored_cell(word)) {
            word = (Word)(fields_of(word) - ENTRY_HEADER) + THUNK;
        } else if (region_of(fields_of(word)) == SPELLED && is_thunk(fields_of(word)[-1])) {
            word = fields_of(word)[-1];
        } else if (tagged_constructor(word)->counts) {
            word = counted_numeral(word);
        } else {
            if (tag_of(word) != CONS_TAG || is_stored_text(fields_of(word)[0])) return *value = word, false;
            push(word);
            bool is_string = tag_of(evaluated(fields_of(word)[0])) == CHARACTER_TAG;
            *value = pop();
            if (is_string) *key = key_of_string(*value, need);
            return is_string;
        }
    }
    return true;
}

/* A cell that has begun waits on the root stack. The words before its fields pass for INTs. */
typedef struct Begun {
    Word outer, tag, finished, fields[];
} Begun;

Key key_of(Word value, Need need) {
    for (Begun *cell = NULL;;) {
        Key key;
        if (!try_whole_key(&key, &value, need)) {
            Begun *inner = (Begun *)roots;
            push((Word)cell), push(integer((Integer)tag_of(value))), push(integer(0));
            for (size_t each = 0; each < tagged_constructor(value)->arity; each++) push(fields_of(value)[each]);
            cell = inner, value = cell->fields[0];
            continue;
        }
        for (;; roots = (Word *)cell, cell = (Begun *)cell->outer) {
            if (!cell) return key;
            cell->fields[integer_of(cell->finished)] = word_of(key);
            cell->finished += integer(1);
            if (cell->fields + integer_of(cell->finished) < roots) break;
            key = key_of_cell((Word)integer_of(cell->tag), cell->fields, need);
        }
        value = cell->fields[integer_of(cell->finished)];
    }
}

void find_keys_slowly(const Word *values, size_t count, Key *keys, Need need) {
    for (size_t each = count; each-- > 0;) push(values[each]);
    for (size_t each = 0; each < count; each++) keys[each] = key_of(pop(), need);
}
