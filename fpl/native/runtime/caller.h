/* The host's side of a channel. This is no part of the runtime: it is a library that `worker.py` loads.
 *
 * Each wait gives the size of a finished answer or, below zero, the news that `worker.py` lists.
 */
#define _DEFAULT_SOURCE 1
#define _DARWIN_C_SOURCE 1

#include "channel.h"

enum { NOT_YET = -1, GONE = -2, NEVER_BEGUN = -3 };
enum { HOST_SPIN = 1500000, SLEEP_MILLISECONDS = 10 };

void fpl_open(Channel *channel, int socket) { channel->waiters[HOST].socket = socket; }
int fpl_answer_size(Channel *channel) { return (int)channel->size; }
int fpl_last_words(Channel *channel) { return atomic_load(&channel->last_words); }

static int answer_of(Channel *channel) { return channel->reply ? -channel->reply : (int)channel->size; }

int fpl_wait(Channel *channel) {
    Wait outcome = sleep_for_turn(channel, HOST, SLEEP_MILLISECONDS);
    if (outcome == PEER_GONE) return atomic_load(&channel->has_begun) ? GONE : NEVER_BEGUN;
    return outcome == MY_TURN ? answer_of(channel) : NOT_YET;
}

int fpl_exchange(Channel *channel, const char *request, int size) {
    memcpy(channel->request, request, (size_t)size);
    channel->size = (uint64_t)size;
    atomic_store_explicit(&channel->has_begun, false, memory_order_relaxed);
    pass_turn(channel, HOST);
    return spin_for_turn(channel, HOST, HOST_SPIN) ? answer_of(channel) : fpl_wait(channel);
}
