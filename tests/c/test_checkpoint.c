/* Checkpoints, flipped bits, and calls that must be refused. */
#include <string.h>

#include "check.h"
#include "hillframe/hillframe.h"

enum { SIZE = HF_CHECKPOINT_BYTES };

static hf_output step(hf_flight *flight, double time_s) {
    const hf_input input = {
        .time_s = time_s,
        .present = HF_SENSOR_BIT(HF_SENSOR_CHIEF_FIX) | HF_SENSOR_BIT(HF_SENSOR_RELATIVE_POSITION),
        .chief_fix_eci = {7e6, 0.0, 7546.0 * time_s, 0.0, 0.0, 7546.0},
        .relative_position_eci_m = {0.0, 0.0, 500.0 + time_s},
    };
    hf_output output;
    CHECK(hf_flight_step(flight, &input, &output) == HF_OK);
    return output;
}

static void start(hf_flight *flight) {
    const hf_parameters parameters = hf_parameters_default();
    CHECK(hf_flight_init(flight, &parameters) == HF_OK);
    (void)step(flight, 0.0);
}

static void flip(void *object, size_t bit) {
    ((uint8_t *)object)[bit / 8] ^= (uint8_t)(1U << (bit % 8));
}

static void test_a_checkpoint_fills_its_size_and_survives_no_damage(void) {
    static hf_flight flight;
    static uint8_t bytes[SIZE + 1];
    static uint8_t again[SIZE];
    CHECK(hf_checkpoint_save(&flight, bytes) == HF_ERROR_NOT_READY);
    start(&flight);
    memset(bytes, 0xFF, sizeof bytes);
    CHECK(hf_checkpoint_save(&flight, bytes) == HF_OK && bytes[SIZE] == 0xFF);
    for (size_t bit = 0; bit < (size_t)8 * SIZE; bit += 7) {
        flip(bytes, bit);
        CHECK(hf_checkpoint_load(&flight, bytes, SIZE) != HF_OK);
        flip(bytes, bit);
    }
    CHECK(hf_checkpoint_load(&flight, bytes, SIZE - 1) == HF_ERROR_CORRUPT);
    CHECK(hf_checkpoint_load(&flight, bytes, SIZE) == HF_OK);
    CHECK(hf_checkpoint_save(&flight, again) == HF_OK && memcmp(bytes, again, SIZE) == 0);
}

static void test_every_flipped_bit_is_found(size_t offset, size_t size, hf_memory memory) {
    static hf_flight flight;
    static uint8_t bytes[SIZE];
    for (size_t bit = 0; bit < 8 * size; ++bit) {
        start(&flight);
        flip((uint8_t *)&flight + offset, bit);
        CHECK(hf_checkpoint_save(&flight, bytes) == HF_ERROR_CORRUPT);
        const hf_event first = step(&flight, 1e-3).events[0];
        CHECK(first.id == HF_EVENT_MEMORY_FAULT && first.detail == memory);
    }
}

static void test_two_damaged_tables_stop_the_flight(void) {
    static hf_flight flight;
    const hf_input input = {.time_s = 1.0};
    hf_output output;
    start(&flight);
    flip(&flight.parameters, 3);
    flip(&flight.spare_parameters, 4);
    CHECK(hf_flight_step(&flight, &input, &output) == HF_ERROR_CORRUPT);
}

static void test_a_burn_pending_in_the_past_adds_no_coast(void) {
    static hf_flight flight;
    const hf_input input = {.time_s = 1.0};
    hf_output output;
    hf_estimate estimate;
    start(&flight);
    flight.navigation.burn_pending = true;
    flight.navigation.burn = (hf_burn){.time_s = -1000.0, .dv_rtn_m_s = {0.0, 1e-3, 0.0}};
    CHECK(hf_flight_step(&flight, &input, &output) == HF_OK);
    CHECK(hf_flight_estimate(&flight, &estimate) == HF_OK);
    CHECK(fabs(estimate.chief_eci[2] - 7546.0) < 0.01); /* one second at its speed */
}

static void test_null_pointers_are_refused(void) {
    const hf_status statuses[] = {
        hf_flight_init(NULL, NULL),
        hf_flight_set_parameters(NULL, NULL),
        hf_flight_command(NULL, NULL),
        hf_flight_guidance(NULL, NULL),
        hf_flight_history(NULL, NULL),
        hf_flight_estimate(NULL, NULL),
        hf_checkpoint_save(NULL, NULL),
        hf_checkpoint_load(NULL, NULL, 0),
        hf_flight_sensor_record(NULL, HF_SENSOR_RANGE, NULL),
        hf_earth_check(NULL),
        hf_solve_kepler(0.0, 0.0, NULL),
        hf_eci_to_rtn(NULL, NULL, NULL),
    };
    for (size_t i = 0; i < sizeof statuses / sizeof statuses[0]; ++i) {
        CHECK(statuses[i] == HF_ERROR_NULL);
    }
}

static void test_each_status_has_its_own_text(void) {
    for (int status = HF_ERROR_NULL; status <= HF_ERROR_VERSION; ++status) {
        for (int other = HF_OK; other < status; ++other) {
            CHECK(strcmp(hf_status_text((hf_status)status), hf_status_text((hf_status)other)) != 0);
        }
    }
}

int main(void) {
    test_a_checkpoint_fills_its_size_and_survives_no_damage();
    test_every_flipped_bit_is_found(offsetof(hf_flight, parameters), sizeof(hf_parameters),
                                    HF_MEMORY_PARAMETERS);
    test_every_flipped_bit_is_found(offsetof(hf_flight, navigation.chief), sizeof(hf_chief_filter),
                                    HF_MEMORY_CHIEF_FILTER);
    test_every_flipped_bit_is_found(offsetof(hf_flight, navigation.relative),
                                    sizeof(hf_relative_filter), HF_MEMORY_RELATIVE_FILTER);
    test_two_damaged_tables_stop_the_flight();
    test_a_burn_pending_in_the_past_adds_no_coast();
    test_null_pointers_are_refused();
    test_each_status_has_its_own_text();
    return 0;
}
