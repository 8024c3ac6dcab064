/* The small C libraries clear memory a byte at a time, and copy it slowly. Every step clears its
 * output, and a snapshot copies most of the flight. */
#include <stdint.h>
#include <string.h>

typedef struct __attribute__((may_alias)) {
    uintptr_t bits;
} word;

/* The most that GCC copies without calling memcpy. Arm moves four words in two instructions. */
typedef struct __attribute__((may_alias)) {
    word words[64 / sizeof(word)];
} line;

void *memcpy(void *restrict to, const void *restrict from, size_t size) {
    const uint8_t *source = from;
    uint8_t *target = to;
    const uint8_t *end = target + size;
    if (((uintptr_t)to | (uintptr_t)from) % sizeof(word) == 0) {
        for (const uint8_t *stop = end - size % sizeof(line); target != stop;) {
            *(line *)target = *(const line *)source;
            target += sizeof(line);
            source += sizeof(line);
        }
        for (const uint8_t *stop = end - size % sizeof(word); target != stop;) {
            *(word *)target = *(const word *)source;
            target += sizeof(word);
            source += sizeof(word);
        }
    }
    while (target != end) {
        *target++ = *source++;
    }
    return to;
}

void *memset(void *to, int value, size_t size) {
    enum { RUN = 8 * sizeof(word) };
    const word pattern = {UINTPTR_MAX / UINT8_MAX * (uint8_t)value};
    uint8_t *target = to;
    const uint8_t *end = target + size;
    if ((uintptr_t)to % sizeof(word) == 0) {
        for (const uint8_t *stop = end - size % RUN; target != stop; target += RUN) {
            word *words = (word *)target;
            words[0] = words[1] = words[2] = words[3] = pattern;
            words[4] = words[5] = words[6] = words[7] = pattern;
        }
        for (const uint8_t *stop = end - size % sizeof(word); target != stop;) {
            *(word *)target = pattern;
            target += sizeof(word);
        }
    }
    while (target != end) {
        *target++ = (uint8_t)value;
    }
    return to;
}
