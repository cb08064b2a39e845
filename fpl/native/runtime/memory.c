/* Address space. Every region is reserved at once, each as large as the memory limit, and only the
 * pages in use take memory. A guard lies at both ends of each, so nothing tests for the end of one. */
#include "internal.h"

#ifndef MAP_NORESERVE
#define MAP_NORESERVE 0
#endif

enum {
    GUARD_BYTES = 1 << 20,
    HUGE_PAGE_BYTES = 2 << 20,
    SMALL_PAGED_BYTES = 2 << 20, /* so much of a region has small pages, which keeps small runs small */
    LEAST_REGION_BITS = 23,
    MOST_REGION_BITS = 40,
};

#ifdef POINTERS_IN_MEMORY
Word *heap, *roots;
#endif
char *arena;
unsigned region_bits;

static size_t region_bytes(void) { return (size_t)1 << region_bits; }

void out_of_memory(void) {
    offer_output();
    end_run(EXIT_OUT_OF_MEMORY);
}

ENDS_THE_RUN static void refused_memory(void) {
    offer_output();
    end_run(EXIT_REFUSED_MEMORY);
}

void prefer_huge_pages(MAYBE_UNUSED char *start, MAYBE_UNUSED size_t bytes) {
#ifdef MADV_HUGEPAGE
    madvise(start, bytes, MADV_HUGEPAGE);
#endif
}

/* Where address space is rationed, the regions are as large as can be had. */
void reserve_memory(size_t limit) {
    region_bits = LEAST_REGION_BITS;
    while (region_bytes() < limit && region_bits < MOST_REGION_BITS) region_bits++;
    for (;; region_bits--) {
        if (region_bits < LEAST_REGION_BITS) refused_memory();
        arena = mmap(NULL, REGIONS * region_bytes() + HUGE_PAGE_BYTES, PROT_READ | PROT_WRITE,
                     MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
        if (arena != MAP_FAILED) break;
    }
    arena += -(uintptr_t)arena % HUGE_PAGE_BYTES;
    if ((uintptr_t)start_of(REGIONS) >> 48) give_up("this machine's addresses do not fit in 48 bits");

    mprotect(arena, GUARD_BYTES, PROT_NONE);
    for (Region region = STACK; region < REGIONS; region++) {
        char *start = (char *)start_of(region);
        size_t usable = region_bytes() - GUARD_BYTES;
        mprotect(start + usable, GUARD_BYTES, PROT_NONE);
        prefer_huge_pages(region == STACK ? start : start + SMALL_PAGED_BYTES, usable - SMALL_PAGED_BYTES);
    }
}

void use_reserved_stack(pthread_attr_t *attributes) {
    pthread_attr_setstack(attributes, arena + GUARD_BYTES, region_bytes() - 2 * GUARD_BYTES);
}

static void on_fault(int number, siginfo_t *fault, MAYBE_UNUSED void *context) {
    char *address = fault->si_addr;
    if (address >= arena && address < (char *)start_of(REGIONS)) {
        if (region_bytes() < host.memory_limit) refused_memory();
        out_of_memory();
    }
    signal(number, SIG_DFL);
    raise(number);
}

/* Makes the calling thread report running into a guard as running out of memory. */
void catch_exhaustion(void) {
    static char handler_stack[1 << 17];
    sigaltstack(&(stack_t){.ss_sp = handler_stack, .ss_size = sizeof handler_stack}, NULL);
    struct sigaction action = {.sa_sigaction = on_fault, .sa_flags = SA_SIGINFO | SA_ONSTACK};
    sigaction(SIGSEGV, &action, NULL);
    sigaction(SIGBUS, &action, NULL);
}

/* Gives back a region's pages up to `end`, but for the first `kept` words, which will soon be used again. */
void release(Word *start, size_t kept, const Word *end) {
    size_t from = (kept * sizeof(Word) / HUGE_PAGE_BYTES + 1) * HUGE_PAGE_BYTES;
    size_t to = (size_t)(end - start) * sizeof(Word);
    to += -to % HUGE_PAGE_BYTES;
    if (from < to) madvise((char *)start + from, to - from, MADV_DONTNEED);
}

/* Gives back the pages that a deep recursion has left. Only the evaluator may call it, and with few roots. */
void release_stacks(void) {
    char *in_use = (char *)__builtin_frame_address(0) - GUARD_BYTES, *lowest = arena + GUARD_BYTES;
    madvise(lowest, (size_t)(in_use - lowest) / GUARD_BYTES * GUARD_BYTES, MADV_DONTNEED);
    release(start_of(ROOTS), (size_t)(roots - start_of(ROOTS)), start_of(ROOTS + 1) - HUGE_PAGE_BYTES / sizeof(Word));
}

static size_t inherited_peak;

static size_t peak_bytes(void) {
    struct rusage usage;
    if (getrusage(RUSAGE_SELF, &usage) != 0) return 0;
#ifdef __APPLE__
    return (size_t)usage.ru_maxrss;
#else
    return (size_t)usage.ru_maxrss * 1024;
#endif
}

void note_inherited_memory(void) { inherited_peak = peak_bytes(); }

static size_t resident_in_arena(void) {
    static unsigned char is_resident[1 << 11];
    size_t page = (size_t)sysconf(_SC_PAGESIZE), pages = 0;
    size_t stride = lesser(sizeof is_resident * page, region_bytes());
    for (char *next = arena; next < (char *)start_of(REGIONS); next += stride)
        if (mincore(next, stride, (void *)is_resident) == 0)
            for (size_t each = 0; each < stride / page; each++) pages += is_resident[each] & 1;
    return pages * page;
}

/* The peak serves as well as the present size, unless it is still a parent's that was over our limit. */
static size_t resident_without_proc(void) {
    size_t peak = peak_bytes();
    return peak == inherited_peak && peak > host.memory_limit ? resident_in_arena() : peak;
}

size_t resident_bytes(void) {
    char text[128] = "";
    size_t pages = 0;
    int file = open(SYSTEM_FOLDER "/proc/self/statm", O_RDONLY);
    if (file < 0) return resident_without_proc();
    if (read(file, text, sizeof text - 1) > 0) sscanf(text, "%*s %zu", &pages);
    close(file);
    return pages * (size_t)sysconf(_SC_PAGESIZE);
}

void *resized(void *block, size_t bytes) {
    block = realloc(block, bytes + 1);
    if (!block) refused_memory();
    return block;
}
