/* A bit of hf_flight is flipped just before a step that commands a burn. The flight must go on
 * exactly as one that was not struck, or else restart its filter and hold its fire. A flip in the
 * planner is reported only once the planner is used, and one in an idle workspace not at all. */
#include <string.h>

#include "closed_loop.h"

enum { STEPS = 4 };

typedef enum { SEALED, PLANNER, WORKSPACE } region;

/* The two large regions are sampled. An odd stride reaches every place in a word. */
static const size_t STRIDES[] = {[SEALED] = 1, [PLANNER] = 7, [WORKSPACE] = 61};

static region region_of(size_t bit) {
    const size_t job_at = offsetof(hf_flight, workspace.job);
    if (bit / 8 >= offsetof(hf_flight, workspace) && bit / 8 - job_at >= sizeof(uint32_t)) {
        return WORKSPACE;
    }
    return bit / 8 >= offsetof(hf_flight, planner_seals) ? PLANNER : SEALED;
}

typedef struct {
    hf_flight before;
    hf_input inputs[STEPS];
    hf_output outputs[STEPS];
    uint8_t after[HF_CHECKPOINT_BYTES];
} stretch;

static void record(bench *b, double time_s, int burns_first, stretch *s) {
    for (int burns = 0; burns <= burns_first; burns += b->output.has_burn) {
        s->before = b->flight;
        time_s += 5.0;
        step(b, time_s);
    }
    for (int index = 0; index < STEPS; ++index) {
        if (index > 0) {
            step(b, time_s + 5.0 * index);
        }
        s->inputs[index] = b->input;
        s->outputs[index] = b->output;
    }
    CHECK(hf_checkpoint_save(&b->flight, s->after) == HF_OK);
}

/* A caller may read at any time. */
static void read_all(const hf_flight *flight, region struck) {
    hf_history history;
    hf_estimate estimate;
    hf_guidance_status status;
    hf_sensor_record record;
    hf_plan plan;
    uint8_t bytes[HF_CHECKPOINT_BYTES];
    (void)hf_flight_history(flight, &history);
    (void)hf_flight_estimate(flight, &estimate);
    (void)hf_flight_guidance(flight, &status);
    (void)hf_flight_sensor_record(flight, HF_SENSOR_RANGE, &record);
    (void)hf_flight_plan(flight, &plan);
    CHECK(hf_checkpoint_save(flight, bytes) == (struck == SEALED ? HF_ERROR_CORRUPT : HF_OK));
}

/* The burn of the first step is guidance's work, so the next step reports the planner's fault. */
static void check_report(region struck, int index, hf_event first) {
    const bool is_due = (struck == SEALED && index == 0) || (struck == PLANNER && index == 1);
    CHECK((first.id == HF_EVENT_MEMORY_FAULT) == is_due);
    CHECK(!is_due || (first.detail == HF_MEMORY_PLANNER) == (struck == PLANNER));
}

/* Returns whether a filter was restarted. */
static bool survive(const stretch *s, size_t bit) {
    static hf_flight flight;
    memcpy(&flight, &s->before, sizeof flight);
    ((uint8_t *)&flight)[bit / 8] ^= (uint8_t)(1U << (bit % 8));
    read_all(&flight, region_of(bit));
    if (bit % 3 == 0) {
        const hf_command refused = {.kind = HF_COMMAND_RENDEZVOUS};
        CHECK(hf_flight_command(&flight, &refused) == HF_ERROR_RANGE);
    }
    bool restarted = false;
    for (int index = 0; index < STEPS; ++index) {
        hf_output output;
        const hf_output *expected = &s->outputs[index];
        CHECK(hf_flight_step(&flight, &s->inputs[index], &output) == HF_OK);
        const hf_event first = output.events[0];
        check_report(region_of(bit), index, first);
        restarted =
            restarted ||
            (first.id == HF_EVENT_MEMORY_FAULT &&
             (first.detail == HF_MEMORY_CHIEF_FILTER || first.detail == HF_MEMORY_RELATIVE_FILTER));
        CHECK(output.mode == (restarted ? HF_MODE_CONVERGING : expected->mode));
        CHECK(output.has_burn == (!restarted && expected->has_burn));
        for (int axis = 0; axis < 3 && output.has_burn; ++axis) {
            CHECK(output.burn.dv_rtn_m_s[axis] == expected->burn.dv_rtn_m_s[axis]);
        }
    }
    uint8_t after[HF_CHECKPOINT_BYTES];
    CHECK(hf_checkpoint_save(&flight, after) == HF_OK);
    CHECK(restarted || memcmp(after, s->after, sizeof after) == 0);
    return restarted;
}

static void sweep(const hf_command *command, hf_mode mode) {
    static bench b;
    static stretch s;
    const hf_parameters parameters = keeping_parameters(HF_MODEL_J2_NONLINEAR);
    const hf_command later = {.kind = HF_COMMAND_RENDEZVOUS, .time_s = 1e6, .duration_s = 4000.0};
    start(&b, &parameters);
    CHECK(hf_flight_command(&b.flight, &later) == HF_OK);
    CHECK(command == NULL || hf_flight_command(&b.flight, command) == HF_OK);
    for (int count = 0; count <= 8000; ++count) {
        step(&b, 5.0 * count);
    }
    record(&b, 40000.0, 1, &s);
    CHECK(s.outputs[0].mode == mode && s.outputs[0].has_burn);
    size_t restarts = 0;
    for (size_t bit = 0; bit < 8 * sizeof(hf_flight); bit += STRIDES[region_of(bit)]) {
        restarts += survive(&s, bit);
    }
    /* The filters and their two check words, and nothing else. */
    CHECK(restarts == 8 * (sizeof(hf_chief_filter) + sizeof(hf_relative_filter) + 8));
    (void)printf("%zu bits, %zu restarts\n", 8 * sizeof(hf_flight), restarts);
}

int main(void) {
    const hf_command transfer = {.kind = HF_COMMAND_STAND_OFF,
                                 .time_s = 40001.0,
                                 .duration_s = 4000.0,
                                 .position_rtn_m = {0.0, -300.0, 0.0}};
    const hf_command wider = {.time_s = 40001.0,
                              .target_roe_m = {0.0, 0.0, 0.0, 500.0, 0.0, 600.0}};
    sweep(NULL, HF_MODE_KEEPING);
    sweep(&transfer, HF_MODE_MANOEUVRING);
    sweep(&wider, HF_MODE_MANOEUVRING);
    return 0;
}
