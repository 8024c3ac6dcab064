/* A block is read as rows of HF_SEAL_LANES words. Down each lane the words are summed, modulo two,
 * and the sum is turned by a bit at each row. A flip then shows in the parity, which gives its
 * place in the word; and in one lane, turned by an amount that gives its row. */
#include "flight/integrity.h"

#include <string.h>

#include "extended/extended.h"
#include "filters/filters.h"
#include "math/unroll.h"

enum {
    WORD = 4,
    PAIR_BYTES = 8,
    ALIGNMENT = _Alignof(double),
    ROW_BYTES = WORD * HF_SEAL_LANES,
    BLOCK_BYTES = 31 * ROW_BYTES,
    PARTS = HF_MEMORY_PLANNER + 1
};

/* The parts cover the struct with its padding, so each runs up to the next. */
enum {
    GUIDANCE_AT = offsetof(hf_flight, guidance),
    EXECUTIVE_AT = offsetof(hf_flight, clock),
    CHIEF_AT = offsetof(hf_flight, navigation.chief),
    RELATIVE_AT = offsetof(hf_flight, navigation.relative),
    SEALS_AT = offsetof(hf_flight, seals),
    BIASES_AT = SEALS_AT - HF_MAX_BIASES * sizeof(hf_bias),
    PLANNER_SEALS_AT = offsetof(hf_flight, planner_seals),
    PLANNER_AT = offsetof(hf_flight, planner),
    SCRATCH_AT = offsetof(hf_flight, scratch)
};

#define ROOM(seal) (sizeof((hf_flight *)0)->seal / sizeof(hf_seal) * BLOCK_BYTES)
_Static_assert(GUIDANCE_AT <= ROOM(seals.parameters) &&
                   EXECUTIVE_AT - GUIDANCE_AT <= ROOM(seals.guidance) &&
                   CHIEF_AT - EXECUTIVE_AT <= BLOCK_BYTES &&
                   SCRATCH_AT - PLANNER_AT <= ROOM(planner_seals),
               "a part that has grown needs another hf_seal");
_Static_assert(SEALS_AT + sizeof(hf_seals) == PLANNER_SEALS_AT, "no padding is left unsealed");
_Static_assert(GUIDANCE_AT % ALIGNMENT == 0 && EXECUTIVE_AT % ALIGNMENT == 0 &&
                   CHIEF_AT % ALIGNMENT == 0 && RELATIVE_AT % ALIGNMENT == 0 &&
                   PLANNER_AT % ALIGNMENT == 0,
               "each part is read in aligned pairs of words");

typedef struct {
    size_t begin;
    size_t end;
    size_t seal; /* where its check words are */
    size_t seal_bytes;
} span;

#define SPAN(begin, end, seal) {begin, end, offsetof(hf_flight, seal), sizeof((hf_flight *)0)->seal}
static const span SPANS[PARTS] = {
    [HF_MEMORY_PARAMETERS] = SPAN(0, GUIDANCE_AT, seals.parameters),
    [HF_MEMORY_GUIDANCE] = SPAN(GUIDANCE_AT, EXECUTIVE_AT, seals.guidance),
    [HF_MEMORY_EXECUTIVE] = SPAN(EXECUTIVE_AT, CHIEF_AT, seals.executive),
    [HF_MEMORY_CHIEF_FILTER] = SPAN(CHIEF_AT, RELATIVE_AT, seals.chief),
    [HF_MEMORY_RELATIVE_FILTER] = SPAN(RELATIVE_AT, SEALS_AT, seals.relative),
    [HF_MEMORY_PLANNER] = SPAN(PLANNER_AT, SCRATCH_AT, planner_seals),
};

HF_INLINE uint32_t word_at(const void *object, size_t at) {
    uint32_t word = 0;
    memcpy(&word, (const uint8_t *)object + at, WORD);
    return word;
}

#define TURNED(words) ((words) >> 1U | (words) << 31U)

/* A compiler that knows the alignment loads both halves at once. */
HF_INLINE uint64_t pair_at(const uint8_t *row, size_t pair) {
    uint64_t word = 0;
    memcpy(&word, HF_ALIGNED(&row[pair * PAIR_BYTES], ALIGNMENT), PAIR_BYTES);
    return word;
}

/* A wider word takes what alignment the caller has shown. */
HF_INLINE hf_wide wide_at(const uint8_t *bytes) {
    hf_wide word;
    memcpy(&word, sizeof word == PAIR_BYTES ? HF_ALIGNED(bytes, ALIGNMENT) : bytes, sizeof word);
    return word;
}

/* Long runs, which need no loop. Only a filter's seal is not aligned, and that is a single word. */
HF_INLINE_IF_ROOM uint32_t parity_of(const void *object, size_t begin, size_t end) {
    const uint8_t *bytes = object;
    /* GCC regroups a long chain of wide words into more instructions, so each has its own sum. */
    enum { RUN = 12, SUMS = sizeof(hf_wide) > PAIR_BYTES ? RUN : 1 };
    size_t at = begin;
    uint64_t both = 0;
    if (at % sizeof(hf_wide) >= PAIR_BYTES && at + PAIR_BYTES <= end) {
        both = pair_at(&bytes[at], 0);
        at += PAIR_BYTES;
    }
    hf_wide sums[SUMS] = {0};
    for (; at + RUN * sizeof(hf_wide) <= end; at += RUN * sizeof(hf_wide)) {
        HF_UNROLL_RUN
        for (size_t index = 0; index < RUN; ++index) {
            sums[index % SUMS] ^= wide_at(&bytes[at + index * sizeof(hf_wide)]);
        }
    }
    hf_wide sum = {0};
    HF_UNROLL_RUN
    for (size_t index = 0; index < SUMS; ++index) {
        sum ^= sums[index];
    }
    HF_UNROLL_SHORT
    for (; at + PAIR_BYTES <= end; at += PAIR_BYTES) {
        both ^= pair_at(&bytes[at], 0);
    }
    for (size_t pair = 0; pair < sizeof sum / PAIR_BYTES; ++pair) {
        both ^= pair_at((const uint8_t *)&sum, pair);
    }
    return (uint32_t)(both ^ both >> 32U) ^ (at < end ? word_at(bytes, at) : 0U);
}

HF_INLINE uint32_t sum_of(const hf_seal *seal) {
    uint32_t sum = seal->balance[0] ^ seal->balance[1];
    HF_UNROLL
    for (size_t lane = 0; lane < HF_SEAL_LANES; ++lane) {
        sum ^= seal->twisted[lane];
    }
    return sum;
}

/* So many lanes are taken down the block together, which is as many as stay in registers. */
enum { GROUPS = HF_HAS_ROOM ? ROW_BYTES / sizeof(hf_lanes) : 4 * WORD / sizeof(hf_lanes) };

HF_INLINE void twist(const uint8_t *row, hf_lanes twisted[GROUPS], hf_lanes *parity) {
    hf_lanes words[GROUPS];
    memcpy(words, HF_ALIGNED(row, ALIGNMENT), sizeof words);
    HF_UNROLL
    for (size_t group = 0; group < GROUPS; ++group) {
        *parity ^= words[group];
        twisted[group] = TURNED(twisted[group]) ^ words[group];
    }
}

HF_INLINE_IF_ROOM hf_seal seal_of(const uint8_t *block, size_t size) {
    const size_t whole = size - size % ROW_BYTES;
    _Alignas(ALIGNMENT) uint8_t last[ROW_BYTES] = {0};
    memcpy(last, &block[whole], size - whole);
    hf_lanes parity = {0};
    hf_seal seal = {0};
    for (size_t first = 0; first < ROW_BYTES; first += GROUPS * sizeof parity) {
        hf_lanes twisted[GROUPS] = {0};
        HF_UNROLL_IF_ROOM
        for (const uint8_t *row = &block[first]; row != &block[first + whole]; row += ROW_BYTES) {
            twist(row, twisted, &parity);
        }
        if (whole < size) {
            twist(&last[first], twisted, &parity);
        }
        HF_UNROLL
        for (size_t group = 0; group < GROUPS; ++group) {
            const hf_lanes word = TURNED(twisted[group]);
            memcpy((uint8_t *)seal.twisted + first + group * sizeof word, &word, sizeof word);
            parity ^= word;
        }
    }
    HF_UNROLL
    for (size_t at = 0; at < sizeof parity; at += WORD) {
        seal.balance[0] ^= word_at(&parity, at);
    }
    return seal;
}

static size_t block_size(span part, size_t block) {
    const size_t size = part.end - part.begin;
    const size_t left = size > block * BLOCK_BYTES ? size - block * BLOCK_BYTES : 0;
    return left < BLOCK_BYTES ? left : BLOCK_BYTES;
}

static bool is_filter(hf_memory part) { return SPANS[part].seal_bytes == WORD; }

static void seal_blocks(hf_flight *flight, span where, size_t first, size_t end) {
    uint8_t *bytes = (uint8_t *)flight;
    for (size_t block = first; block < end; ++block) {
        const hf_seal seal =
            seal_of(&bytes[where.begin + block * BLOCK_BYTES], block_size(where, block));
        memcpy(&bytes[where.seal + block * sizeof seal], &seal, sizeof seal);
    }
}

void hf_seal_part(hf_flight *flight, hf_memory part) {
    const span where = SPANS[part];
    if (is_filter(part)) {
        const uint32_t parity = parity_of(flight, where.begin, where.end);
        memcpy((uint8_t *)flight + where.seal, &parity, WORD);
    }
    seal_blocks(flight, where, 0, where.seal_bytes / sizeof(hf_seal));
}

void hf_seal_all(hf_flight *flight) {
    for (uint32_t part = 0; part < PARTS; ++part) {
        hf_seal_part(flight, (hf_memory)part);
    }
}

/* Where a flight is aligned for wide words, x86-64 reads it in half the instructions. */
HF_INLINE void seal_step(hf_flight *flight) {
    flight->seals.chief = parity_of(flight, CHIEF_AT, RELATIVE_AT);
    flight->seals.relative = parity_of(flight, RELATIVE_AT, BIASES_AT);
    if (has_biases(&flight->navigation.relative)) {
        flight->seals.relative ^= parity_of(flight, BIASES_AT, SEALS_AT);
    }
    flight->seals.executive[0] = seal_of((uint8_t *)flight + EXECUTIVE_AT, CHIEF_AT - EXECUTIVE_AT);
}

void hf_seal_step(hf_flight *flight) {
    if (HF_HAS_ROOM && (uintptr_t)flight % sizeof(hf_wide) == 0) {
        seal_step(HF_ALIGNED(flight, sizeof(hf_wide)));
    } else {
        seal_step(flight);
    }
}

bool hf_is_intact(const hf_flight *flight) {
    if (HF_HAS_ROOM && (uintptr_t)flight % sizeof(hf_wide) == 0) {
        return parity_of(HF_ALIGNED(flight, sizeof(hf_wide)), 0, PLANNER_SEALS_AT) == 0U;
    }
    return parity_of(flight, 0, PLANNER_SEALS_AT) == 0U;
}

uint32_t hf_parity_of(const void *object, size_t size) { return parity_of(object, 0, size); }

bool hf_part_is_intact(const hf_flight *flight, hf_memory part) {
    const span where = SPANS[part];
    return parity_of(flight, where.begin, where.end) ==
           parity_of(flight, where.seal, where.seal + where.seal_bytes);
}

/* Returns whether the block is sound now. Its seal may still be what was struck. */
static bool repair(uint8_t *block, size_t size, const hf_seal *sealed) {
    const hf_seal found = seal_of(block, size);
    const uint32_t flipped = sum_of(&found) ^ sum_of(sealed);
    size_t lane = 0;
    size_t lanes_changed = 0;
    for (size_t each = 0; each < HF_SEAL_LANES; ++each) {
        if (found.twisted[each] != sealed->twisted[each]) {
            lane = each;
            ++lanes_changed;
        }
    }
    const uint32_t change = found.twisted[lane] ^ sealed->twisted[lane];
    if (lanes_changed != 1 || change == flipped) {
        return lanes_changed <= 1;
    }
    size_t at = size;
    size_t matches = 0;
    uint32_t moved = flipped;
    for (size_t row = (size + ROW_BYTES - 1) / ROW_BYTES; row > 0; --row) {
        moved = TURNED(moved);
        if (moved == change) {
            at = (row - 1) * ROW_BYTES + lane * WORD;
            ++matches;
        }
    }
    if (matches != 1 || at >= size) {
        return false;
    }
    uint8_t mask[WORD];
    memcpy(mask, &flipped, WORD);
    for (size_t i = 0; i < WORD && at + i < size; ++i) {
        block[at + i] ^= mask[i];
    }
    return true;
}

static bool mend_part(hf_flight *flight, hf_memory part) {
    const span where = SPANS[part];
    uint8_t *bytes = (uint8_t *)flight;
    if (part == HF_MEMORY_CHIEF_FILTER) {
        hf_chief_clear(&flight->navigation.chief);
    }
    if (is_filter(part)) {
        hf_relative_clear(&flight->navigation.relative);
    }
    bool is_sound = true;
    for (size_t block = 0; block < where.seal_bytes / sizeof(hf_seal); ++block) {
        hf_seal sealed;
        memcpy(&sealed, &bytes[where.seal + block * sizeof sealed], sizeof sealed);
        is_sound = is_sound && repair(&bytes[where.begin + block * BLOCK_BYTES],
                                      block_size(where, block), &sealed);
    }
    return is_sound;
}

static hf_status mend_all(hf_flight *flight) {
    uint32_t damaged = 0;
    for (uint32_t part = 0; part < HF_MEMORY_PLANNER; ++part) {
        damaged |= hf_part_is_intact(flight, (hf_memory)part) ? 0U : 1U << part;
    }
    for (uint32_t part = 0; part < HF_MEMORY_PLANNER; ++part) {
        if ((damaged >> part & 1U) != 0U && !mend_part(flight, (hf_memory)part)) {
            return HF_ERROR_CORRUPT;
        }
    }
    flight->mended |= damaged;
    for (uint32_t part = 0; part < HF_MEMORY_PLANNER; ++part) {
        if ((damaged >> part & 1U) != 0U) {
            hf_seal_part(flight, (hf_memory)part);
        }
    }
    hf_seal_step(flight);
    return HF_OK;
}

hf_status hf_mend(hf_flight *flight) { return hf_is_intact(flight) ? HF_OK : mend_all(flight); }

void hf_mend_planner(hf_flight *flight) {
    if (!hf_part_is_intact(flight, HF_MEMORY_PLANNER)) {
        flight->mended |= 1U << (uint32_t)HF_MEMORY_PLANNER;
        if (!mend_part(flight, HF_MEMORY_PLANNER)) {
            memset(&flight->planner, 0, sizeof flight->planner);
        }
        hf_seal_part(flight, HF_MEMORY_PLANNER);
    }
}

void hf_drop_work(hf_flight *flight) {
    flight->scratch = (hf_scratch){0};
    flight->workspace.parity = 0;
    flight->workspace.job = 0;
}

void hf_mend_work(hf_flight *flight) {
    if (parity_of(&flight->scratch, 0, sizeof flight->scratch) != 0U ||
        (flight->workspace.job != 0U &&
         hf_parity_of(&flight->workspace, sizeof flight->workspace) != 0U)) {
        flight->mended |= 1U << (uint32_t)HF_MEMORY_PLANNER;
        hf_drop_work(flight);
    }
}

void hf_seal_work(hf_flight *flight, uint32_t written) {
    enum { SHARED_BLOCK = offsetof(hf_planner, leg) / BLOCK_BYTES };
    hf_workspace *workspace = &flight->workspace;
    flight->scratch.parity ^= parity_of(&flight->scratch, 0, sizeof flight->scratch);
    if (written != 0U) {
        seal_blocks(flight, SPANS[HF_MEMORY_PLANNER],
                    (written & WRITES_SEARCH) != 0U ? 0 : SHARED_BLOCK,
                    (written & WRITES_REST) != 0U ? HF_PLANNER_SEALS : SHARED_BLOCK + 1);
        workspace->parity = workspace->job == 0U
                                ? 0U
                                : workspace->parity ^ hf_parity_of(workspace, sizeof *workspace);
    }
}
