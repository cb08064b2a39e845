/* Values: self-describing 64-bit words. `words.py` is the compiler's side of this page.
 *
 *     number:63                  0    an INT. A larger one is a cell with BIG_TAG: see big_integers.c
 *     address                  001    a thunk, which is [head][captured ...]
 *     code:48     size:13      101    the head of a thunk that has not run
 *     payload:48  kind:13      011    a constant, a CHAR, or a count of successors. The kind is even
 *     coefficient:56 scale:4  1011    a DECIMAL. Others are cells with QUOTIENT_TAG: see decimals.h
 *     address:48  number:13    111    a cell, which is just the constructor's fields
 *
 * The low 16 bits are the tag, so telling constructors apart never touches memory. A thunk that has
 * run has its value for a head, or else another thunk, which stands for it.
 */
#ifndef FPL_WORDS_H
#define FPL_WORDS_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

typedef uint64_t Word;
typedef int64_t Integer;
_Static_assert(sizeof(void *) == sizeof(Word), "native code needs a 64-bit machine");

/* The next free word of the heap, and of the stack of values that the collector must see. These come
 * before any function, which is where gcc wants them. */
#if defined(__GNUC__) && !defined(__clang__) && defined(__x86_64__)
register Word *heap __asm__("r14");
register Word *roots __asm__("r15");
#elif defined(__GNUC__) && !defined(__clang__) && defined(__aarch64__)
register Word *heap __asm__("x27");
register Word *roots __asm__("x28");
#else
#define POINTERS_IN_MEMORY
extern Word *heap, *roots;
#endif

#define INLINE static inline __attribute__((always_inline, unused))
#define ENDS_THE_RUN __attribute__((noreturn, cold))
#define MAYBE_UNUSED __attribute__((unused))
#define likely(condition) __builtin_expect(!!(condition), 1)
#define unlikely(condition) __builtin_expect(!!(condition), 0)

enum { THUNK = 1, IMMEDIATE = 3, CODE = 5, CELL = 7, SCALED = 11 };

#define CONSTANT_TAG (0 << 3 | IMMEDIATE)
#define CHARACTER_TAG (2 << 3 | IMMEDIATE)
#define CONSTANT(number) ((Word)(number) << 16 | CONSTANT_TAG)
#define CELL_TAG(number) ((Word)(number) << 3 | CELL)
#define ONE_MORE ((Word)1 << 16)

#define BIG_TAG CELL_TAG(0)
#define QUOTIENT_TAG CELL_TAG(1)
#define FALSE_WORD CONSTANT(2)
#define TRUE_WORD CONSTANT(3)
#define CONS_TAG CELL_TAG(4)
#define NIL_WORD CONSTANT(5)

/* The head of a thunk that is running. In a failure's report, a value that was never built. */
#define HOLE ((Word)CODE)

INLINE bool is_integer(Word word) { return !(word & 1); }
INLINE bool is_thunk(Word word) { return (word & 7) == THUNK; }
INLINE bool is_immediate(Word word) { return (word & 7) == IMMEDIATE; }
INLINE bool is_code(Word word) { return (word & 7) == CODE; }
INLINE bool is_cell(Word word) { return (word & 7) == CELL; }
INLINE bool is_big(Word word) { return (uint16_t)word == BIG_TAG; }
INLINE bool is_scaled(Word word) { return (word & 15) == SCALED; }
INLINE bool is_quotient(Word word) { return (uint16_t)word == QUOTIENT_TAG; }
INLINE bool is_big_or_quotient(Word word) { return (uint16_t)(word & ~(QUOTIENT_TAG - BIG_TAG)) == BIG_TAG; }

/* Quicker tests, for when the sort is known to be INT, or known not to be. */
INLINE bool is_integer_thunk(Word word) { return unlikely(word & 1) && likely(!is_big(word)); }
INLINE bool is_data_thunk(Word word) { return !(word & 2); }

INLINE Word tag_of(Word word) { return (uint16_t)word; }
INLINE Word payload_of(Word word) { return word >> 16; }
INLINE Word *fields_of(Word cell) { return (Word *)(cell >> 16); }
INLINE Word *head_of(Word thunk) { return (Word *)(thunk - THUNK); }
INLINE Integer integer_of(Word word) { return (Integer)word >> 1; }
INLINE Word integer(Integer number) { return (Word)number << 1; }

INLINE bool is_numeral(Word word) { return (word & 15) == IMMEDIATE && tag_of(word) > CHARACTER_TAG; }

/* The number of a cell's or a constant's constructor. */
INLINE Word number_of(Word value) { return is_cell(value) ? tag_of(value) >> 3 : payload_of(value); }

/* A thunk's code is given the thunk, and must read what it captured before anything can collect. */
typedef Word (*Code)(const Word *thunk);

INLINE Word code_word(Code code, size_t captured) { return ((Word)code << 16) + (captured << 3 | CODE); }
INLINE Code code_of(Word head) { return (Code)(head >> 16); }
INLINE size_t captured_by(Word head) { return tag_of(head) >> 3; }

/* These two claim the words that were just written at `heap`. */
INLINE Word new_cell(Word tag, size_t arity) {
    Word cell = (Word)heap << 16 | tag;
    heap += arity;
    return cell;
}

INLINE Word new_thunk(Code code, size_t captured) {
    Word thunk = (Word)heap + THUNK;
    heap[0] = code_word(code, captured);
    heap += 1 + captured;
    return thunk;
}

/* The value of a thunk that has one. Any other word is left as it is. */
INLINE Word peek(Word word) {
    return is_thunk(word) && !is_code(*head_of(word)) ? *head_of(word) : word;
}

/* In a counting sort, a value that is all there is a count. Only a successor of less than that is a cell. */
INLINE Word successor(Word tag, Word below) {
    if (is_immediate(below) && likely(below < -ONE_MORE)) return below + ONE_MORE;
    heap[0] = below;
    return new_cell(tag, 1);
}

/* Whether a word of a counting sort is a count, and so small that the sum of two is one too. */
INLINE bool is_count(Word word) { return (word & ((Word)1 << 63 | 7)) == IMMEDIATE; }
INLINE Word lesser(Word left, Word right) { return left < right ? left : right; }

INLINE Word predecessor(Word value) { return unlikely(value & 4) ? fields_of(value)[0] : value - ONE_MORE; }

#endif
