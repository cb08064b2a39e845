/* Decimals beyond the quick paths of `decimals.h`, as fractions of INTs, by the rules of `core/decimals.py`.
 *
 * Only an INT that a word cannot hold needs GMP. Such a one never moves, but is freed unless a root names it.
 * So each is `held` on the root stack, until the operation that made it ends.
 */
#include "internal.h"

#define RECIPROCAL(power) (Word)(((unsigned __int128)1 << (127 - __builtin_clzll(power))) / power + 1),
const Word reciprocals_of_powers[] = {POWERS_OF_TEN(RECIPROCAL)};

/* In its lowest terms, with a positive denominator. */
typedef struct {
    Word numerator, denominator;
} Fraction;

/* ---- INTs of any size ---- */

static Word held(Word number) {
    if (is_big(number)) push(number);
    return number;
}

static Word plus(Word left, Word right) { return held(primitive_add(left, right, 0)); }
static Word minus(Word left, Word right) { return held(primitive_subtract(left, right, 0)); }
static Word times(Word left, Word right) { return held(primitive_multiply(left, right, 0)); }
static int order_of(Word left, Word right) { return (int)compare_integers(left, right, 0, 1, 2) - 1; }
static Word size_of(Integer number) { return (Word)(number < 0 ? -number : number); }

static Word over(Word left, Word right) {
    return right == integer(1) ? left : held(primitive_divide(left, right, 0));
}

/* One step of Euclid's algorithm, since a denominator is often much the smaller, and then Stein's. */
static Word common_divisor(Word number, Word denominator) {
    if (denominator == integer(1)) return denominator;
    if (!are_integers(number, denominator)) return held(big_common_divisor(number, denominator));
    Word first = (Word)integer_of(denominator), second = size_of(integer_of(number)) % first;
    if (second == 0) return denominator;
    int twos = __builtin_ctzll(first | second);
    for (first >>= __builtin_ctzll(first); second != 0;) {
        second >>= __builtin_ctzll(second);
        Word difference = size_of((Integer)(second - first));
        first = lesser(first, second);
        second = difference;
    }
    return integer((Integer)(first << twos));
}

static Word power_of_ten(size_t exponent) {
    if (exponent <= MOST_SCALE) return integer(powers_of_ten[exponent]);
    Word half = power_of_ten(exponent / 2);
    return times(times(half, half), integer(exponent % 2 ? 10 : 1));
}

/* ---- Fractions and decimals ---- */

static Fraction fraction_of(Word decimal) {
    if (is_cell(decimal)) return (Fraction){held(fields_of(decimal)[0]), held(fields_of(decimal)[1])};
    Integer numerator = coefficient_of(decimal), denominator = powers_of_ten[scale_of(decimal)];
    if (numerator == 0) return (Fraction){integer(0), integer(1)};
    for (; denominator % 5 == 0 && numerator % 5 == 0; denominator /= 5) numerator /= 5;
    int twos = __builtin_ctzll((Word)(numerator | denominator));
    return (Fraction){integer(numerator >> twos), integer(denominator >> twos)};
}

/* The least power of ten that is a multiple of the denominator, or -1 if none is. */
static int places_for(Word denominator) {
    int twos = __builtin_ctzll(denominator), fives = 0;
    for (denominator >>= twos; denominator % 5 == 0; denominator /= 5) fives++;
    return denominator != 1 ? -1 : twos > fives ? twos : fives;
}

/* Ends an operation that began with the root stack at `base`. */
static Word decimal_of(Fraction fraction, Word *base) {
    roots = base;
    if (are_integers(fraction.numerator, fraction.denominator)) {
        Integer numerator = integer_of(fraction.numerator), denominator = integer_of(fraction.denominator);
        int scale = places_for((Word)denominator);
        Integer coefficient;
        Word scaled;
        if (scale >= 0 && scale <= MOST_SCALE &&
            !__builtin_mul_overflow(numerator, powers_of_ten[scale] / denominator, &coefficient) &&
            try_scaled(&scaled, coefficient, (Word)scale))
            return scaled;
    }
    heap[0] = fraction.numerator;
    heap[1] = fraction.denominator;
    return checked(new_cell(QUOTIENT_TAG, 2));
}

/* This and `product` take common divisors early, while the numbers are small (Knuth, section 4.5.1). */
static Fraction sum(Fraction left, Fraction right) {
    Word common = common_divisor(left.denominator, right.denominator), rest = over(left.denominator, common);
    Word total = plus(times(left.numerator, over(right.denominator, common)), times(right.numerator, rest));
    common = common_divisor(total, common);
    return (Fraction){over(total, common), times(rest, over(right.denominator, common))};
}

static Fraction product(Fraction left, Fraction right) {
    Word first = common_divisor(left.numerator, right.denominator);
    Word second = common_divisor(right.numerator, left.denominator);
    return (Fraction){times(over(left.numerator, first), over(right.numerator, second)),
                      times(over(left.denominator, second), over(right.denominator, first))};
}

static Fraction negated(Fraction number) {
    return (Fraction){minus(integer(0), number.numerator), number.denominator};
}

static Fraction reciprocal(Fraction number) {
    if (order_of(number.numerator, integer(0)) > 0) return (Fraction){number.denominator, number.numerator};
    return (Fraction){minus(integer(0), number.denominator), minus(integer(0), number.numerator)};
}

static Word rounded_quotient(Word dividend, Word divisor, Rounding rounding) {
    Word below = over(dividend, divisor);
    if (rounding == DOWN) return below;
    Word remainder = minus(dividend, times(below, divisor));
    int order = order_of(remainder, minus(divisor, remainder));
    bool goes_up = rounding == UP          ? remainder != integer(0)
                   : order != 0            ? order > 0
                   : rounding == HALF_AWAY ? order_of(below, integer(0)) >= 0
                                           : primitive_modulo(below, integer(2), 0) != integer(0);
    return plus(below, integer(goes_up));
}

/* ---- The primitives ---- */

Word scaled_quotient(Word left, Word right) {
    Integer dividend = coefficient_of(left), factor = coefficient_of(right) < 0 ? -1 : 1;
    Integer scale = (Integer)scale_of(left) - (Integer)scale_of(right);
    Word divisor = size_of(coefficient_of(right)), result;
    if (divisor == 0) return HOLE;
    for (; divisor % 10 == 0; divisor /= 10) scale++;
    for (; divisor % 2 == 0 && scale <= MOST_SCALE; divisor /= 2, scale++)
        if (__builtin_mul_overflow(factor, 5, &factor)) return HOLE;
    for (; divisor % 5 == 0; divisor /= 5, scale++) factor *= 2;
    if (scale > MOST_SCALE || dividend % (Integer)divisor != 0) return HOLE;
    if (scale < 0 && __builtin_mul_overflow(factor, powers_of_ten[-scale], &factor)) return HOLE;
    if (__builtin_mul_overflow(dividend / (Integer)divisor, factor, &dividend)) return HOLE;
    return try_scaled(&result, dividend, scale < 0 ? 0 : (Word)scale) ? result : HOLE;
}

Word big_to_decimal(Word operand, MAYBE_UNUSED Word site) {
    return decimal_of((Fraction){operand, integer(1)}, roots);
}

Word big_negate_decimal(Word operand, MAYBE_UNUSED Word site) {
    Word *base = roots;
    return decimal_of(negated(fraction_of(operand)), base);
}

Word big_add_decimals(Word left, Word right, MAYBE_UNUSED Word site) {
    Word *base = roots;
    return decimal_of(sum(fraction_of(left), fraction_of(right)), base);
}

Word big_subtract_decimals(Word left, Word right, MAYBE_UNUSED Word site) {
    Word *base = roots;
    Fraction first = fraction_of(left), second = fraction_of(right);
    return decimal_of(sum(first, negated(second)), base);
}

Word big_multiply_decimals(Word left, Word right, MAYBE_UNUSED Word site) {
    Word *base = roots;
    return decimal_of(product(fraction_of(left), fraction_of(right)), base);
}

Word big_divide_decimals(Word left, Word right, Word site) {
    Word *base = roots;
    Fraction first = fraction_of(left), second = fraction_of(right);
    if (second.numerator == integer(0)) fail_on(site, left, right);
    return decimal_of(product(first, reciprocal(second)), base);
}

static Word rounded(Word number, Word places, Rounding rounding, Word site) {
    if (is_big(places) || size_of(integer_of(places)) > MOST_PLACES) fail_on(site, number, places);
    Word *base = roots, scaled;
    Fraction exact = fraction_of(number);
    Integer scale = integer_of(places);
    Word power = power_of_ten(size_of(scale));
    if (scale < 0) {
        Word units = rounded_quotient(exact.numerator, times(exact.denominator, power), rounding);
        return decimal_of((Fraction){times(units, power), integer(1)}, base);
    }
    Word units = rounded_quotient(times(exact.numerator, power), exact.denominator, rounding);
    if (scale <= MOST_SCALE && is_integer(units) && try_scaled(&scaled, integer_of(units), (Word)scale)) {
        roots = base;
        return scaled;
    }
    Word common = common_divisor(units, power);
    return decimal_of((Fraction){over(units, common), over(power, common)}, base);
}

#define DEFINE_ROUNDING(name, rounding) \
    Word big_##name(Word number, Word places, Word site) { return rounded(number, places, rounding, site); }
ROUNDINGS(DEFINE_ROUNDING)

static Word whole(Word number, Rounding rounding) {
    Word *base = roots;
    Fraction exact = fraction_of(number);
    Word result = rounded_quotient(exact.numerator, exact.denominator, rounding);
    roots = base;
    return result;
}

#define DEFINE_WHOLE_ROUNDING(name, rounding) \
    Word big_##name(Word number, MAYBE_UNUSED Word site) { return whole(number, rounding); }
WHOLE_ROUNDINGS(DEFINE_WHOLE_ROUNDING)

int order_of_decimals(Word left, Word right) {
    Word *base = roots;
    Fraction first = fraction_of(left), second = fraction_of(right);
    Word across = times(first.numerator, second.denominator);
    int order = order_of(across, times(second.numerator, first.denominator));
    roots = base;
    return order;
}

/* ---- Text, by the rules of `core/literals.py` ---- */

/* Writes a numeral with a point before its last `places` digits, and no more zeros at its end than one. */
static void put_with_point(const char *digits, size_t places) {
    if (*digits == '-') put(digits++, 1);
    size_t length = strlen(digits), before = length > places ? length - places : 0, end = length;
    while (end > before && digits[end - 1] == '0') end--;
    put(before ? digits : "0", before ? before : 1);
    put(".", 1);
    put_repeatedly("0", 1, end > before ? places - (length - before) : 1);
    put(digits + before, end - before);
}

static void put_units(Word units, size_t places) {
    char small[24], *large = is_big(units) ? big_text(units) : NULL;
    if (is_big(units) && !large) too_large();
    snprintf(small, sizeof small, "%" PRId64, integer_of(units));
    put_with_point(large ? large : small, places);
    free(large);
}

static Word units_of(Fraction number, size_t *places) {
    Word denominator = number.denominator;
    Integer exponent = is_big(denominator) ? (Integer)bits_of_big(denominator) : places_for(denominator >> 1);
    if (exponent < 0) return HOLE;
    Word power = power_of_ten(*places = (size_t)exponent), factor = over(power, denominator);
    return order_of(times(factor, denominator), power) == 0 ? times(number.numerator, factor) : HOLE;
}

Word units_of_decimal(Word quotient, size_t *places) {
    Word *base = roots, units = units_of(fraction_of(quotient), places);
    roots = base;
    return units;
}

static void put_fraction(Fraction number) {
    Word denominator = number.denominator;
    if (is_reporting && !has_gmp() && (is_big(denominator) || places_for(denominator >> 1) >= 0))
        return put("...", 3);
    size_t places;
    Word units = units_of(number, &places);
    if (units != HOLE) return put_units(units, places);
    put_integer(number.numerator);
    put(" / ", 3);
    put_integer(denominator);
}

void put_decimal(Word decimal) {
    Word *base = roots;
    if (is_cell(decimal)) put_fraction(fraction_of(decimal));
    else put_units(integer(coefficient_of(decimal)), scale_of(decimal));
    roots = base;
}
