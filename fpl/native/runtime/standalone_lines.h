/* The stand-alone executable of `fpl build --run`: from JSON Lines on standard input or in a file to results. */
#include "json_lines.h"
#include "standalone.h"

extern const Word own_table[];

enum { READ_BYTES = 1 << 16 };

static const char *input_name = "<stdin>";
static int input = STDIN_FILENO;
static bool keeps_going;

/* Of the records that had errors: how many, and the first one's status, line and message. */
static Word bad_lines, first_line;
static int first_status;
static char *first_text;

/* ---- Messages ---- */

static void explain_fault(FILE *message, bool is_result) {
    enum { STEPS_AT_AN_END = 8 };
    size_t count = 0, step = 0;
    const Fault *link;
    for (link = line_fault; link->inner; link = link->inner) count++;
    fputs(is_result ? count ? "the result, at " : "the result" : count ? "" : "the record", message);
    for (link = line_fault; link->inner; link = link->inner, step++) {
        if (step < STEPS_AT_AN_END || step + STEPS_AT_AN_END >= count)
            fputs(link->text + (!step && *link->text == '.'), message);
        else if (step == STEPS_AT_AN_END) fputs(" ... ", message);
    }
    fprintf(message, "%s %s", is_result && count ? "," : "", link->text);
}

static void explain_mistake(FILE *message) {
    size_t column = 1;
    for (const Byte *each = line_start; each < mistake_at; each++) column += *each >> 6 != 2;
    if (mistake == TOO_DEEP)
        fprintf(message, "arrays and objects are nested deeper than the limit of %" PRIu64, table->most_depth);
    else fprintf(message, "this is not JSON: %s, at column %zu", mistake, column);
}

static void explain_trouble(FILE *message, Trouble trouble) {
    fflush(host.report);
    report_text[ftell(host.report)] = '\0';
    if (trouble == TOO_LONG)
        fprintf(message, "the record is larger than the limit of %" PRIu64 " MB", table->most_bytes >> MEGABYTE_BITS);
    if (trouble == NOT_JSON) explain_mistake(message);
    if (trouble == UNFIT_RECORD || trouble == UNFIT_RESULT) explain_fault(message, trouble == UNFIT_RESULT);
    if (trouble == FAILURE && !keeps_going) fputs("the function failed on this record\n", message);
    if (trouble == FAILURE) explain_failure(message, keeps_going);
    if (trouble == GAVE_UP) fputs(report_text, message);
    rewind(host.report);
}

/* With `--keep-going`, what stands in the place of a result. */
static void put_error(Span text, Word line) {
    written_end = written;
    write_literal("{\"error\": \"");
    while (text.start < text.end) {
        size_t length = *text.start < 0x80 ? 1 : sequence_length(text.start);
        if (length > 0) write_character(take_character(&text));
        else text.start++; /* a long message may have been cut inside a character */
    }
    write_literal("\", \"line\": ");
    write_small((Integer)line, 0);
    write_literal("}\n");
    put(written, (size_t)(written_end - written));
}

static void show_error(Word line, const char *text) {
    const char *ending = *text && text[strlen(text) - 1] == '\n' ? "" : "\n";
    fprintf(stderr, "%s:%" PRIu64 ": error: %s%s", input_name, line, text, ending);
}

static void sum_up(void) {
    if (!bad_lines) return;
    show_error(first_line, first_text);
    fprintf(stderr, "%s: %" PRIu64 " of %" PRIu64 " records had errors; the first is shown above\n", own_name,
            bad_lines, finished_lines - blank_lines);
}

/* Counts the line as finished, if the run goes on. */
static void report_trouble(Trouble trouble) {
    int status = trouble == FAILURE || trouble == UNFIT_RESULT ? FAILED : WRONG;
    char *text;
    size_t length;
    FILE *message = open_memstream(&text, &length);
    if (!message) out_of_memory();
    explain_trouble(message, trouble);
    if (fclose(message) != 0) out_of_memory();
    if (!keeps_going || trouble == TOO_LONG) {
        flush_output();
        sum_up();
        show_error(finished_lines + 1, text);
        _exit(status);
    }
    put_error((Span){(Byte *)text, (Byte *)text + length}, ++finished_lines);
    if (bad_lines++ == 0) first_status = status, first_line = finished_lines, first_text = text;
    else free(text);
}

/* A message about memory starts with the record's place. */
static void end_lines(Ending ending) {
    static char place[PATH_BYTES];
    snprintf(place, sizeof place, "%s:%" PRIu64, input_name, finished_lines + 1);
    if (ending != EXIT_ABANDONED) own_name = place;
    end_alone(ending);
}

/* ---- Input ---- */

ENDS_THE_RUN static void cannot_read(const char *reason) {
    flush_output();
    fprintf(stderr, "%s: error: cannot read %s: %s\n", own_name, input_name, reason);
    _exit(WRONG);
}

/* A line may also end in a carriage return, with or without a line feed. Gives the new count. */
static size_t with_line_feeds(Byte *buffer, size_t count) {
    static bool follows_return;
    if (!follows_return && !memchr(buffer, '\r', count)) return count;
    Byte *end = buffer;
    for (const Byte *next = buffer; next < buffer + count; next++) {
        bool is_dropped = follows_return && *next == '\n';
        follows_return = *next == '\r';
        if (!is_dropped) *end++ = follows_return ? '\n' : *next;
    }
    return (size_t)(end - buffer);
}

static size_t read_more(Byte *buffer) {
    for (;;) {
        ssize_t count = read(input, buffer, READ_BYTES);
        if (count >= 0) return (size_t)count;
        if (errno == EAGAIN) poll(&(struct pollfd){.fd = input, .events = POLLIN}, 1, -1);
        else if (errno != EINTR) cannot_read(strerror(errno));
    }
}

static void answer_all_of(const Byte *start, const Byte *end) {
    if (finished_lines == 0 && (memcmp(start, "\xFF\xFE", 2) == 0 || memcmp(start, "\xFE\xFF", 2) == 0))
        cannot_read("it is UTF-16, and must be UTF-8 (`fpl run` reads either)");
    line_start = start, lines_end = end;
    for (Trouble trouble; (trouble = answer_lines(1e18)); line_start = line_end + 1) report_trouble(trouble);
}

/* The buffer starts with what there is of an unfinished line. */
static void serve_lines(void) {
    size_t kept = 0;
    Byte *buffer = resized(NULL, table->most_bytes + READ_BYTES + PADDING);
    for (size_t count; (count = read_more(buffer + kept)) > 0;) {
        count = with_line_feeds(buffer + kept, count);
        Byte *end = buffer + kept + count, *last = end;
        while (last > buffer + kept && last[-1] != '\n') last--;
        if (last == buffer + kept) {
            if ((kept += count) > table->most_bytes) report_trouble(TOO_LONG);
        } else {
            answer_all_of(buffer, last);
            memmove(buffer, last, kept = (size_t)(end - last));
        }
    }
    kept -= kept > 0 && buffer[kept - 1] == 0x1A; /* DOS's end of a file */
    buffer[kept] = '\n';
    answer_all_of(buffer, buffer + kept + 1);
    flush_output();
    sum_up();
    _exit(first_status);
}

void start_host(int count, char **arguments) {
    const char *megabytes = NULL, *path = NULL;
    take_own_name(count, arguments);
    for (char **next = arguments + 1; next < arguments + count; next++) {
        if (strcmp(*next, "--keep-going") == 0) {
            keeps_going = true;
        } else if (strcmp(*next, "--max-memory") == 0 && next[1] && megabytes_in(next[1])) {
            megabytes = *++next;
        } else if (!path && (**next != '-' || !(*next)[1])) {
            path = *next;
        } else {
            bool is_help = strcmp(*next, "--help") == 0 || strcmp(*next, "-h") == 0;
            fprintf(is_help ? stdout : stderr, "usage: %s [--keep-going] [--max-memory MB] [FILE]\n"
                    "Writes a result for each line of JSON in FILE, or on standard input.\n", own_name);
            exit(is_help ? DONE : WRONG);
        }
    }
    stand_alone(megabytes);
    table = (const Table *)own_table;
    host.serve = serve_lines, host.end = end_lines;
    if (path && strcmp(path, "-") != 0 && (input = open(input_name = path, O_RDONLY)) < 0)
        cannot_read(strerror(errno));
}
