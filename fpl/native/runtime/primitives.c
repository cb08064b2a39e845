/* The primitives as functions, for tables to call. Compiled code has them inline. */
#include "runtime.h"

#define DEFINE_BINARY(name)                                                               \
    Word primitive_##name(Word left, Word right, Word site) {                             \
        Word result;                                                                      \
        return try_##name(&result, left, right) ? result : big_##name(left, right, site); \
    }
BIG_BINARY_PRIMITIVES(DEFINE_BINARY)

Word primitive_negate(Word operand, Word site) {
    Word result;
    return try_negate(&result, operand) ? result : big_negate(operand, site);
}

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
