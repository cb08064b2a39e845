/* Applies a function to lines of JSON. A line that has no result leaves nothing behind, and the next can follow. */
#include "json_read.h"
#include "json_write.h"

/* Where a run of lines has come to. */
static const Byte *line_start, *lines_end;
static Word finished_lines, blank_lines;

typedef enum { NO_TROUBLE, TOO_LONG, NOT_JSON, UNFIT_RECORD, UNFIT_RESULT, FAILURE, GAVE_UP } Trouble;

/* It explains UNFIT_RECORD and UNFIT_RESULT until the next line. The host's report explains the last two. */
static const Fault *line_fault;

/* Files that were joined may each have had a byte-order mark. */
INLINE bool is_at_end(void) {
    while (next_byte() == 0xEF && take_word("\xEF\xBB\xBF")) continue;
    return *at == '\n';
}

static Trouble answer_line(void) {
    if ((size_t)(line_end - line_start) > table->most_bytes) return TOO_LONG;
    at = line_start, mistake = NULL, depth = 0;
    if (is_at_end()) return blank_lines++, NO_TROUBLE;
    if (heap_is_full()) collect();
    tend_bigs();

    holds_bigs = true;
    Word value = read_json(in_table(table->argument));
    holds_bigs = false;
    if (!is_at_end()) note_mistake(at, "more follows the value");
    if (mistake) return NOT_JSON;
    if (is_fault(value)) return line_fault = fault_of(value), UNFIT_RECORD;

    heap[1] = integer((Integer)table->function);
    heap[2] = value;
    written_end = written;
    Word fault = write_json(in_table(table->result), new_thunk(run_call, 2));
    roots = start_of(ROOTS);
    if (fault) return line_fault = fault_of(fault), UNFIT_RESULT;
    write_literal("\n");
    put(written, (size_t)(written_end - written));
    return NO_TROUBLE;
}

static Trouble latest_trouble;
static double deadline;

static void answer_until_deadline(void) {
    enum { LINES_PER_LOOK = 8 };
    while (line_start < lines_end) {
        line_end = memchr(line_start, '\n', (size_t)(lines_end - line_start));
        if ((latest_trouble = answer_line())) return;
        line_start = line_end + 1;
        bool looks = ++finished_lines % LINES_PER_LOOK == 0 || finished_lines < LINES_PER_LOOK;
        if (looks && seconds_now() > deadline) return;
    }
}

/* Goes on from `line_start` to the first line that has trouble, or for about so many seconds. */
static Trouble answer_lines(double seconds) {
    latest_trouble = NO_TROUBLE, deadline = seconds_now() + seconds;
    Ending ending;
    while ((ending = attempt(answer_until_deadline)) == EXIT_START_AGAIN) continue;
    holds_bigs = false;
    return ending == EXIT_DONE ? latest_trouble : ending == EXIT_FAILED ? FAILURE : GAVE_UP;
}

/* A worker's request: a count of bytes, the table, and that many bytes of whole lines with their padding.
 * The answer ends with how many bytes, lines and blank lines are done, and whether the next line has trouble. */
void answer_json_lines(const Word *request) {
    const double patience = 0.05; /* the host shows results and progress as they come */
    table = (const Table *)(request + 1);
    const Byte *start = line_start = in_table(table->size);
    lines_end = start + request[0];
    finished_lines = blank_lines = 0;
    Trouble trouble = answer_lines(patience);
    rewind(host.report);
    put((const char *)(Word[]){(Word)(line_start - start), finished_lines, blank_lines, trouble}, 4 * sizeof(Word));
    flush_output();
}
