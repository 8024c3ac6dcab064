/* The small C libraries clear memory a byte at a time, and copy it slowly. In the worst step, which
 * takes a snapshot, theirs would cost 5,000 instructions more than these. */
#include <stdint.h>
#include <string.h>

typedef struct __attribute__((may_alias)) {
    uintptr_t bits;
} word;

/* The most that GCC moves without a call of memcpy. On Arm, that takes two instructions for four.
 */
typedef struct __attribute__((may_alias)) {
    word words[64 / sizeof(word)];
} line;

void *memcpy(void *restrict to, const void *restrict from, size_t size) {
    const uint8_t *source = from;
    uint8_t *target = to;
    if (((uintptr_t)to | (uintptr_t)from) % sizeof(word) == 0) {
        for (; size >= sizeof(line); size -= sizeof(line)) {
            *(line *)target = *(const line *)source;
            target += sizeof(line);
            source += sizeof(line);
        }
        for (; size >= sizeof(word); size -= sizeof(word)) {
            *(word *)target = *(const word *)source;
            target += sizeof(word);
            source += sizeof(word);
        }
    }
    for (; size > 0; --size) {
        *target++ = *source++;
    }
    return to;
}

void *memset(void *to, int value, size_t size) {
    const word pattern = {UINTPTR_MAX / UINT8_MAX * (uint8_t)value};
    uint8_t *target = to;
    if ((uintptr_t)to % sizeof(word) == 0) {
        for (; size >= 4 * sizeof(word); size -= 4 * sizeof(word)) {
            word *words = (word *)target;
            words[0] = words[1] = words[2] = words[3] = pattern;
            target += 4 * sizeof(word);
        }
        for (; size >= sizeof(word); size -= sizeof(word)) {
            *(word *)target = pattern;
            target += sizeof(word);
        }
    }
    for (; size > 0; --size) {
        *target++ = (uint8_t)value;
    }
    return to;
}
