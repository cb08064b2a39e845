/* From a number's digits to its exact INT or DECIMAL. Nothing here collects, or needs GMP. */
#include "json_tokens.h"

/* As `read_big` takes it, with room to grow. */
typedef struct {
    Word size, limbs[];
} Natural;

static Natural *new_natural(size_t most_digits) {
    Natural *number = scratch(sizeof(Natural) + (most_digits / WORD_DIGITS + 1) * sizeof(Word));
    number->size = 0;
    return number;
}

static void multiply_and_add(Natural *number, Word factor, Word carry) {
    for (size_t each = 0; each < number->size; each++) {
        unsigned __int128 product = (unsigned __int128)number->limbs[each] * factor + carry;
        number->limbs[each] = (Word)product;
        carry = (Word)(product >> 64);
    }
    if (carry) number->limbs[number->size++] = carry;
}

static void multiply_by_power(Natural *number, Word base, size_t exponent) {
    while (exponent > 0) {
        Word factor = 1;
        for (; exponent > 0 && factor <= UINT64_MAX / 10; exponent--) factor *= base;
        multiply_and_add(number, factor, 0);
    }
}

/* Divides by 2 or 5 while that leaves nothing over, at most so many times. Returns how many are left. */
static size_t cancel(Natural *number, Word prime, size_t times) {
    for (; times > 0; times--) {
        Word rest = number->limbs[0] % prime;
        if (prime == 5) /* 2^64 leaves 1 over */
            for (size_t each = 1; each < number->size; each++) rest += number->limbs[each] % 5;
        if (rest % prime != 0) break;
        rest = 0;
        for (size_t each = number->size; each-- > 0;) {
            unsigned __int128 dividend = (unsigned __int128)rest << 64 | number->limbs[each];
            number->limbs[each] = (Word)(dividend / prime);
            rest = (Word)dividend - number->limbs[each] * prime;
        }
        number->size -= number->limbs[number->size - 1] == 0;
    }
    return times;
}

static Word integer_of_natural(Natural *number, bool is_negative) {
    Word result, low = number->size ? number->limbs[0] : 0;
    if (number->size <= 1 && low < ((Word)1 << 62) + is_negative) return (is_negative ? -low : low) << 1;
    if (is_negative) number->size = -number->size;
    read_big((const Word *)number, &result);
    return result;
}

RARE static Word any_number(const Numeral *number, bool is_decimal) {
    Span digits = number->digits;
    size_t count = number->count;
    Integer exponent = number->exponent - (Integer)number->places;
    for (; count > 1 && *digits.start <= '0'; digits.start++) count -= *digits.start == '0';
    if ((Word)llabs(exponent + (Integer)count - 1) > table->most_exponent)
        return FAULT("is a number whose exponent is past the limit of %" PRIu64, table->most_exponent);
    if (count > table->most_digits)
        return FAULT("is a number with more digits than the limit of %" PRIu64, table->most_digits);
    for (; count > 0 && digits.end[-1] <= '0'; digits.end--)
        if (digits.end[-1] == '0') count--, exponent++;
    if (count == 0) return is_decimal ? SCALED : integer(0);

    size_t zeros = exponent > 0 ? (size_t)exponent : 0, places = exponent < 0 ? (size_t)-exponent : 0;
    if (places > 0 && !is_decimal) return FAULT("is %s, which is not a whole number", shown(number->whole, ""));
    Natural *numerator = new_natural(count + zeros), *denominator = new_natural(places + 1);
    while (digits.start < digits.end) {
        Word factor = 1, group = 0;
        for (; digits.start < digits.end && factor <= UINT64_MAX / 10; digits.start++)
            if (*digits.start != '.') factor *= 10, group = group * 10 + (*digits.start - '0');
        multiply_and_add(numerator, factor, group);
    }
    multiply_by_power(numerator, 10, zeros);
    if (!is_decimal) return integer_of_natural(numerator, number->is_negative);

    Word scaled;
    if (count + zeros <= WORD_DIGITS && places <= MOST_SCALE &&
        try_scaled(&scaled, integer_of(integer_of_natural(numerator, number->is_negative)), places))
        return scaled;
    multiply_and_add(denominator, 1, 1);
    multiply_by_power(denominator, 2, cancel(numerator, 2, places));
    multiply_by_power(denominator, 5, cancel(numerator, 5, places));
    heap[0] = integer_of_natural(numerator, number->is_negative);
    heap[1] = integer_of_natural(denominator, false);
    return new_cell(QUOTIENT_TAG, 2);
}

/* A DECIMAL, an INT or a fault. */
INLINE Word exact_number(const Numeral *number, bool is_decimal) {
    if (likely(number->count <= WORD_DIGITS && !number->has_exponent)) {
        Integer coefficient = number->is_negative ? -(Integer)number->coefficient : (Integer)number->coefficient;
        Word scaled;
        if (!is_decimal && number->places == 0) return integer(coefficient);
        if (is_decimal && number->places <= MOST_SCALE && try_scaled(&scaled, coefficient, number->places))
            return scaled;
    }
    Numeral copy = *number; /* so that the original can stay in registers */
    return any_number(&copy, is_decimal);
}
