/* Builds terms from tables: goals, ground data and very large right sides. `tables.py` gives the format. */
#include "internal.h"

static Word *built; /* the inputs, then the result of each instruction so far */
static size_t built_capacity;

static Word operand_value(Word operand) {
    return is_thunk(operand) ? built[operand >> 3] : is_code(operand) ? constants[operand >> 3] : operand;
}

static const Word *copy_operands(Word *to, const Word *operands, size_t count) {
    for (size_t each = 0; each < count; each++) to[each] = operand_value(operands[each]);
    return operands + count;
}

static const Word *perform(const Word *table, Word *result) {
    Word instruction = *table++;
    if (is_integer(instruction)) {
        size_t arity = functions[integer_of(instruction)].arity;
        heap[1] = instruction;
        table = copy_operands(heap + 2, table, arity);
        *result = new_thunk(run_call, 1 + arity);
    } else if (is_code(instruction)) {
        *result = select_lazily(operand_value(*table++), tag_of(instruction) | CELL, payload_of(instruction));
    } else if (is_big(instruction)) {
        table = read_big(table, result);
    } else if (tagged_constructor(instruction)->counts) {
        *result = successor(instruction, operand_value(*table++));
    } else {
        size_t arity = tagged_constructor(instruction)->arity;
        table = copy_operands(heap, table, arity);
        *result = new_cell(instruction, arity);
    }
    return table;
}

/* Pops the table's inputs, pushes its results and returns its end. It evaluates nothing. */
const Word *build(const Word *table) {
    size_t inputs = table[0], size = inputs + table[1], results = table[2];
    if (size >= built_capacity) {
        built_capacity = 2 * size + 1;
        built = resized(built, built_capacity * sizeof(Word));
    }
    roots -= inputs;
    memcpy(built, roots, inputs * sizeof(Word));
    table += 3;
    for (size_t each = inputs; each < size; each++) table = perform(table, &built[each]);
    table = copy_operands(roots, table, results);
    roots += results;
    return table;
}

Word instantiate(const Word *table) {
    build(table);
    return pop();
}

Word evaluate_table(const Word *table) { return evaluated_last(checked(instantiate(table))); }

/* Ground data is built once, where the collector does not look. */
void build_constants(void) {
    Word *base = roots;
    heap = start_of(PERMANENT);
    build(constant_table);
    memcpy(constants, base, (size_t)(roots - base) * sizeof(Word));
    roots = base;
}
