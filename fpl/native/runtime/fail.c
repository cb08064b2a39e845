/* Ends a run that has no value. The report goes to the host: the site, then a line for each value involved. */
#include "internal.h"

void fail(Word site, size_t count) {
    flush_output();
    is_reporting = true;
    print_numerals = false;
    fprintf(host.report, "%" PRIu64 "\n", site);
    for (const Word *value = roots - count; value < roots; value++) print(*value, PLAIN_SORT);
    flush_output();
    end_run(EXIT_FAILED);
}

void fail_on(Word site, Word left, Word right) {
    push(left);
    push(right);
    fail(site, 2);
}

void needs_itself(void) { fail(1, 0); } /* the site is `CIRCULARITY` of sites.py */

void give_up(const char *reason) {
    flush_output();
    fputs(reason, host.report);
    end_run(EXIT_GAVE_UP);
}

Word too_large(void) { give_up("a number is too large for native code"); }
