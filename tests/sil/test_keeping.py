import numpy as np

import hillframe as hf
import oracle
from support import assert_close, formation, tandem

HELIX = [0, 0, 0, 300, 0, 400]
N_RAD_S = oracle.mean_motion(6892137.0)


def final_mean_roe(result):
    telemetry = result.telemetry
    return oracle.roe(telemetry["chief.true_eci"], telemetry["tdx.true_eci"])[-570:].mean(axis=0)


def test_it_brings_every_element_to_its_target():
    result = hf.run(tandem(formation([5, 200, 40, 250, 30, 350], HELIX), duration_s=86400))
    assert_close(final_mean_roe(result), HELIX, 1.5)


def test_normal_burns_cost_the_least_and_keep_to_the_thrusters_limits():
    start, target = [0, 500, 0, 0, 0, 100], [0, 500, 0, 0, 0, 400]
    result = hf.run(tandem(formation(start, target), duration_s=43200))
    burns = result.telemetry["tdx.burn_commanded_rtn_m_s"]
    sizes = np.linalg.norm(burns, axis=1)
    assert ((sizes >= 1e-4) & (sizes <= 0.05 * (1 + 1e-12))).all()
    assert_close(np.abs(burns[:, 2]).sum() / (300 * N_RAD_S), 1.0, 0.05)
    assert_close(final_mean_roe(result), target, 1.5)


def test_a_leader_follower_pair_pays_for_drag_alone():
    result = hf.run(tandem(formation([0, 500, 0, 0, 0, 0])))
    assert result.summary["control"]["error_rms_m"] < 1.5
    assert result.summary["control"]["delta_v_m_s"] < 0.01


def test_burns_give_notice_and_wait_for_the_filter(short_run):
    commanded = [e.time for e in short_run.events("tdx") if e.name == "burn_commanded"]
    flown = short_run.telemetry["tdx.burn_time_s"]
    assert len(flown) >= 4
    assert commanded[0] >= 1800
    assert (flown - commanded[: len(flown)] >= 10.0).all()


def test_no_law_means_no_burn():
    summary = hf.run(tandem({"control.law": "none"}, duration_s=86400)).summary
    assert summary["control"]["burns"] == 0
    assert not summary["requirements"]["control_error_rms_m"]["met"]
