/* The primitives as functions, for tables to call. Compiled code has them inline. */
#include "runtime.h"

#define DEFINE_BINARY(name)                                                               \
    Word primitive_##name(Word left, Word right, Word site) {                             \
        Word result;                                                                      \
        return try_##name(&result, left, right) ? result : big_##name(left, right, site); \
    }
BIG_BINARY_PRIMITIVES(DEFINE_BINARY)
BINARY_DECIMAL_PRIMITIVES(DEFINE_BINARY)

#define DEFINE_UNARY(name)                                                        \
    Word primitive_##name(Word operand, Word site) {                              \
        Word result;                                                              \
        return try_##name(&result, operand) ? result : big_##name(operand, site); \
    }
DEFINE_UNARY(negate)
UNARY_DECIMAL_PRIMITIVES(DEFINE_UNARY)

Word primitive_ord(Word operand, MAYBE_UNUSED Word site) {
    Word result;
    try_ord(&result, operand);
    return result;
}

Word primitive_chr(Word operand, Word site) {
    Word result;
    if (!try_chr(&result, operand)) fail_on(site, operand, operand);
    return result;
}
