/* Matching against a decision table. `scans.py` gives the format. */
#include "internal.h"

#define UNSEEN NIL_WORD

/* A decimal's rank is twice the count of the landmarks below it, and 1 more if it is a landmark. */
static Word rank_among(const Word *decimal, const Word *landmarks, Word count) {
    Word low = 0, high = count;
    while (low < high) {
        Word middle = (low + high) / 2, landmark = evaluated(landmarks[middle]);
        int order = order_of_decimals(*decimal, landmark);
        if (order == 0) return integer(2 * middle + 1);
        if (order < 0) high = middle;
        else low = middle + 1;
    }
    return integer(2 * low);
}

/* Evaluates a column. `terms` are roots, since that and comparing decimals can collect. */
static Word rank_of(const Word *table, Word *terms, Integer column) {
    Word value = evaluated(terms[column]);
    const Word *landmarks = table + 1 + 2 * column;
    if (is_scaled(value) || is_quotient(value)) {
        terms[column] = value;
        return rank_among(&terms[column], terms + landmarks[0], landmarks[1]);
    }
    if (is_integer(value) || is_big(value)) return value;
    return integer(tag_of(value) == CHARACTER_TAG ? payload_of(value) : constructor_of(value)->rank);
}

/* `rank` points at a root, since comparing with a big edge can collect. */
INLINE bool is_in_cell(const Word *rank, const Word *cell, const Word *terms) {
    bool is_inside = cell[1] & 1;
    for (const Word *edge = cell + 2, *end = edge + (cell[1] >> 1); edge < end; edge++) {
        bool is_below = likely(is_integer(*rank | *edge))
                            ? (Integer)*rank < (Integer)*edge
                            : compare(*rank, is_thunk(*edge) ? terms[*edge >> 3] : *edge, 2, 0, 0, 0);
        if (is_below) break;
        is_inside = !is_inside;
    }
    return is_inside;
}

INLINE const Word *next_cell(const Word *cell) { return cell + 2 + (cell[1] >> 1); }

/* The first column of a row that is not seen yet, or one of these. */
enum { ACCEPTED = -1, REFUTED = -2 };

INLINE Integer verdict(const Word *cell, const Word *end, const Word *ranks, const Word *terms) {
    Integer wanted = ACCEPTED;
    for (; cell < end; cell = next_cell(cell)) {
        if (ranks[*cell] != UNSEEN) {
            if (!is_in_cell(&ranks[*cell], cell, terms)) return REFUTED;
        } else if (wanted == ACCEPTED) {
            wanted = (Integer)*cell;
        }
    }
    return wanted;
}

Word scan(const Word *table) {
    Word known = pop(), list = pop(), *terms = roots;
    for (; list != NIL_WORD; list = evaluated(fields_of(list)[1])) push(fields_of(list)[0]);
    Word *ranks = roots;
    for (Word column = 0; column < table[0]; column++) push(UNSEEN);
    for (; known != NIL_WORD; known = fields_of(known)[1]) { /* it is a constant, and so never moves */
        Integer column = integer_of(fields_of(known)[0]);
        ranks[column] = rank_of(table, terms, column);
    }
    const Word *row = table + 1 + 2 * table[0];
    for (;;) {
        const Word *end = row + 2 + row[1];
        Integer column = verdict(row + 2, end, ranks, terms);
        if (column == ACCEPTED) break;
        if (column == REFUTED) {
            row = end;
        } else {
            ranks[column] = rank_of(table, terms, column);
        }
    }
    roots = terms;
    return row[0];
}

Word item(Word list, Word place) {
    for (Integer left = integer_of(place); left > 0; left--) list = evaluated(fields_of(list)[1]);
    return evaluated_last(fields_of(list)[0]);
}
