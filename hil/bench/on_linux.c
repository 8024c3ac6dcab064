/* The bench as a process, in nanoseconds. It reads its request from standard input, and
 * runs on a painted stack of its own, to see how much of it is used. */
/* NOLINTNEXTLINE(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp): POSIX's own name. */
#define _XOPEN_SOURCE 700

#include <stdio.h>
#include <string.h>
#include <time.h>
#include <ucontext.h>

#include "bench.h"

enum { PAINT = 0xA5 };

/* NOLINTNEXTLINE(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp): the linker's names. */
extern const char __executable_start, etext;

static bench_request request;

static uint32_t lap_ns(void) {
    static int64_t last_ns;
    struct timespec now;
    (void)clock_gettime(CLOCK_MONOTONIC, &now);
    const int64_t before_ns = last_ns;
    last_ns = (int64_t)now.tv_sec * 1000000000 + now.tv_nsec;
    return (uint32_t)(last_ns - before_ns);
}

static void write_out(const uint8_t *bytes, size_t size) { (void)fwrite(bytes, 1, size, stdout); }

static void no_watchdog(void) {}

static void run(void) {
    static uint8_t checkpoint[HF_CHECKPOINT_BYTES];
    static hf_snapshot snapshot;
    const bench_port port = {write_out, lap_ns, no_watchdog, checkpoint, &snapshot};
    bench_run(&port, request);
}

int main(void) {
    static uint8_t stack[65536];
    static ucontext_t home;
    static ucontext_t away;
    if (fread(&request, sizeof request, 1, stdin) != 1 || getcontext(&away) != 0) {
        return 1;
    }
    memset(stack, PAINT, sizeof stack);
    away.uc_stack = (stack_t){.ss_sp = stack, .ss_size = sizeof stack};
    away.uc_link = &home;
    makecontext(&away, run, 0);
    if (swapcontext(&home, &away) != 0) {
        return 1;
    }
    uint32_t untouched = 0;
    while (untouched < sizeof stack && stack[untouched] == PAINT) {
        ++untouched;
    }
    const uintptr_t code_bytes = (uintptr_t)&etext - (uintptr_t)&__executable_start;
    const bench_sizes sizes = {sizeof(hf_flight), (uint32_t)code_bytes,
                               (uint32_t)sizeof stack - untouched};
    write_out((const uint8_t *)&sizes, sizeof sizes);
    return fflush(stdout) == 0 ? 0 : 1;
}
