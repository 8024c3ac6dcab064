/* Start the flight core from one chief fix and one relative position. */
#include <stdio.h>

#include <hillframe/hillframe.h>

int main(void) {
    static hf_flight flight;
    const hf_parameters parameters = hf_parameters_default();
    const hf_input input = {
        .time_s = 0.0,
        .present = HF_SENSOR_BIT(HF_SENSOR_CHIEF_FIX) | HF_SENSOR_BIT(HF_SENSOR_RELATIVE_POSITION),
        .chief_fix_eci = {7000e3, 0.0, 0.0, 0.0, 0.0, 7546.0},
        .relative_position_eci_m = {0.0, 0.0, 200.0},
    };
    hf_output output;
    hf_estimate estimate;
    hf_status status = hf_flight_init(&flight, &parameters);
    if (status == HF_OK) {
        status = hf_flight_step(&flight, &input, &output);
    }
    if (status == HF_OK) {
        status = hf_flight_estimate(&flight, &estimate);
    }
    if (status != HF_OK) {
        (void)puts(hf_status_text(status));
        return 1;
    }
    (void)printf("along-track %.3f m\n", estimate.relative_rtn[1]);
    return 0;
}
