/* Standard output. The evaluator fills a buffer without locking, and the watchdog passes on what is
 * there from time to time, so that a quick stream is cheap and a slow one is still seen. */
#include "internal.h"

enum { OUTPUT_BYTES = 1 << 16, SURE_TO_FIT_BYTES = 512 };

bool is_reporting;
static char output[OUTPUT_BYTES];
static atomic_size_t output_filled;
static size_t output_sent; /* guarded by the lock */
static atomic_bool is_in_line;
static pthread_mutex_t output_lock = PTHREAD_MUTEX_INITIALIZER;

static size_t unsent_bytes(void) {
    return atomic_load_explicit(&output_filled, memory_order_acquire) - output_sent;
}

static void send_output(size_t bytes) {
    if (is_reporting || host.send) {
        if (is_reporting) fwrite(output + output_sent, 1, bytes, host.report);
        else host.send(output + output_sent, bytes);
        output_sent += bytes;
        return;
    }
    ssize_t written = write(STDOUT_FILENO, output + output_sent, bytes);
    if (written > 0) {
        output_sent += (size_t)written;
        is_in_line = output[output_sent - 1] != '\n';
    } else if (written < 0 && errno == EAGAIN) {
        poll(&(struct pollfd){.fd = STDOUT_FILENO, .events = POLLOUT}, 1, -1);
    } else if (written < 0 && errno != EINTR) {
        end_run(EXIT_ABANDONED);
    }
}

/* Ends a line that has been sent in part, if that takes no waiting. Safe in a signal handler. */
void end_line(void) {
    struct pollfd reader = {.fd = STDOUT_FILENO, .events = POLLOUT};
    if (is_in_line && poll(&reader, 1, 0) > 0) is_in_line = write(STDOUT_FILENO, "\n", 1) != 1;
}

/* Sends everything, however long that takes. Only the evaluator may call it. */
void flush_output(void) {
    pthread_mutex_lock(&output_lock);
    while (unsent_bytes() > 0) send_output(unsent_bytes());
    output_sent = 0;
    atomic_store_explicit(&output_filled, 0, memory_order_relaxed);
    pthread_mutex_unlock(&output_lock);
}

/* Sends what can be sent without waiting. */
void offer_output(void) {
    if (host.send || pthread_mutex_trylock(&output_lock) != 0) return;
    struct pollfd reader = {.fd = STDOUT_FILENO, .events = POLLOUT};
    for (size_t bytes; (bytes = unsent_bytes()) > 0 && poll(&reader, 1, 0) > 0;)
        send_output(bytes < SURE_TO_FIT_BYTES ? bytes : SURE_TO_FIT_BYTES);
    pthread_mutex_unlock(&output_lock);
}

void put(const char *text, size_t length) {
    size_t start = atomic_load_explicit(&output_filled, memory_order_relaxed);
    if ((length == 1 || length == 2) && start + 2 <= OUTPUT_BYTES) { /* most pieces are punctuation */
        output[start] = text[0];
        output[start + length - 1] = text[length - 1];
        atomic_store_explicit(&output_filled, start + length, memory_order_release);
        return;
    }
    for (;;) {
        size_t filled = atomic_load_explicit(&output_filled, memory_order_relaxed);
        size_t part = length < OUTPUT_BYTES - filled ? length : OUTPUT_BYTES - filled;
        memcpy(output + filled, text, part);
        atomic_store_explicit(&output_filled, filled + part, memory_order_release);
        if (part == length) return;
        flush_output();
        text += part;
        length -= part;
    }
}

void put_repeatedly(const char *text, size_t length, uint64_t times) {
    char run[1024];
    if (times > 4 && 2 * length <= sizeof run) {
        size_t copies = 1;
        memcpy(run, text, length);
        for (; 2 * copies <= times && 2 * copies * length <= sizeof run; copies *= 2)
            memcpy(run + copies * length, run, copies * length);
        for (; times >= copies; times -= copies) put(run, copies * length);
        put(run, times * length);
    } else {
        while (times-- > 0) put(text, length);
    }
}
