/* What a host and its worker share: memory for one message each way, and whose turn it is.
 *
 * They take strict turns. The side that waits first spins, since most turns are over sooner than a sleeper
 * could be woken, and then sleeps on a socket. That socket also tells each side when the other is gone.
 */
#ifndef FPL_CHANNEL_H
#define FPL_CHANNEL_H

#include <errno.h>
#include <poll.h>
#include <sched.h>
#include <stdatomic.h>
#include <stdbool.h>
#include <stdint.h>
#include <string.h>
#include <sys/socket.h>
#include <time.h>

#ifndef MSG_NOSIGNAL
#define MSG_NOSIGNAL 0
#endif

/* `worker.py` has the size of a message, and the places of the two. */
enum { MESSAGE_BYTES = 1 << 18, LINE_BYTES = 128, PAGE_BYTES = 4096 };

/* In nanoseconds. */
enum { TIGHT_SPIN = 40000, SLOW_YIELD = 400000, LEAST_CROWDED = 2000000, MOST_CROWDED = 128000000, SOON = 20000000 };

enum { RINGS_PER_SPIN = 8 };

typedef enum { HOST, WORKER } Side;
typedef enum { MY_TURN, STILL_WAITING, PEER_GONE } Wait;

/* What only one side uses. */
typedef struct {
    _Alignas(LINE_BYTES) int socket;
    bool has_rung; /* whether it had to wake the peer for this turn */
    unsigned rings;
    int64_t crowded_until, crowded_for;
} Waiter;

typedef struct {
    atomic_int turn, is_asleep[2], cores[2];
    int reply; /* what kind of message the answer is */
    uint64_t size;
    _Alignas(LINE_BYTES) atomic_int last_words; /* the `Ending` of a worker that has ended by itself */
    atomic_int has_begun;                       /* whether the worker has seen the latest request */
    Waiter waiters[2];
    _Alignas(PAGE_BYTES) char request[MESSAGE_BYTES];
    char answer[MESSAGE_BYTES];
} Channel;

#ifdef __linux__
int sched_getcpu(void);
static inline int this_core(void) { return sched_getcpu(); }
#else
static inline int this_core(void) { return -1; }
#endif
static inline bool is_same_core(int one, int other) { return one >= 0 && one == other; }

static inline int64_t nanoseconds_now(void) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (int64_t)now.tv_sec * 1000000000 + now.tv_nsec;
}

static inline void pass_turn(Channel *channel, Side from) {
    Side to = from == HOST ? WORKER : HOST;
    Waiter *waiter = &channel->waiters[from];
    atomic_store_explicit(&channel->cores[from], this_core(), memory_order_relaxed);
    atomic_store(&channel->turn, to);
    waiter->has_rung = atomic_load(&channel->is_asleep[to]) && atomic_exchange(&channel->is_asleep[to], false);
    while (waiter->has_rung && send(waiter->socket, "", 1, MSG_NOSIGNAL) < 0 && errno == EINTR) continue;
}

static inline bool has_turn(Channel *channel, Side side) { return atomic_load(&channel->turn) == (int)side; }

/* On a crowded core a yield gives away a whole time slice, whereas a sleeper that is woken runs at once.
 * So after a slow yield there is no spinning for a while, and for longer if it soon happens again. */
static inline void note_crowding(Waiter *waiter, int64_t before, int64_t now) {
    bool is_again = before - waiter->crowded_until < 2 * waiter->crowded_for + SOON;
    if (!is_again) waiter->crowded_for = LEAST_CROWDED;
    else if (waiter->crowded_for < MOST_CROWDED) waiter->crowded_for *= 4;
    waiter->crowded_until = now + waiter->crowded_for;
}

/* Spinning without a yield pays if the peer is running on another core. A peer that had to be woken may not get
 * a core so soon, so that is tried only now and then. */
static inline bool may_spin_tightly(Channel *channel, Side side) {
    Waiter *waiter = &channel->waiters[side];
    if (is_same_core(channel->cores[HOST], channel->cores[WORKER])) return false;
    return !waiter->has_rung || ++waiter->rings % RINGS_PER_SPIN == 0;
}

/* Returns whether the turn came within so many nanoseconds. */
static inline bool spin_for_turn(Channel *channel, Side side, int64_t patience) {
    Waiter *waiter = &channel->waiters[side];
    int64_t started = nanoseconds_now(), now = started;
    if (may_spin_tightly(channel, side))
        for (; now - started < TIGHT_SPIN; now = nanoseconds_now())
            if (has_turn(channel, side)) return true;
    if (now < waiter->crowded_until) return false;
    while (!has_turn(channel, side)) {
        int64_t before = now;
        if (now - started > patience) return false;
        sched_yield();
        now = nanoseconds_now();
        if (now - before > SLOW_YIELD) return note_crowding(waiter, before, now), false;
    }
    return true;
}

/* A signal cuts the sleep short. */
static inline Wait sleep_for_turn(Channel *channel, Side side, int milliseconds) {
    struct pollfd bell = {.fd = channel->waiters[side].socket, .events = POLLIN};
    for (char rings[16];;) {
        atomic_store(&channel->is_asleep[side], true);
        if (has_turn(channel, side)) break;
        if (poll(&bell, 1, milliseconds) <= 0) return STILL_WAITING;
        ssize_t count = recv(bell.fd, rings, sizeof rings, 0);
        if (has_turn(channel, side)) break;
        if (count == 0 || (count < 0 && errno != EINTR)) return PEER_GONE;
    }
    atomic_store(&channel->is_asleep[side], false);
    return MY_TURN;
}

#endif
