"""The least range had the thruster died, against coasts that are flown one by one."""

import numpy as np
import pytest

import hillframe as hf
import oracle
from hillframe.judge.coasts import estimated_ranges_m
from hillframe.truth.engines import true_orbit
from missions.drawn import draw
from missions.flown import Flown, coast_range_m, least_range_m
from support import assert_close, cli, formation, tandem

# The oracle's coasts end up to two steps short of the horizon, and may still be closing then.
ORACLE_M = 0.1
BEHIND = formation([0, -1000, 0, 0, 0, 0]) | {
    "control.law": "none",
    "thruster.max_impulse_m_s": 999,
}


def passive_m(result):
    return result.summary["safety"]["passive_min_range_m"]


def burns(*pairs):
    return {"commands": [{"kind": "burn", "time_s": t, "dv_rtn_m_s": dv} for t, dv in pairs]}


def there_and_back(changes=None):
    """It sets off towards the chief, and takes the burn back 100 s later."""
    orders = burns((3000, [0, -0.06, 0]), (3100, [0, 0.06, 0]))
    return tandem(BEHIND | orders | {"duration_s": 4000} | (changes or {}))


def test_a_safe_path_can_have_an_unsafe_coast():
    result = hf.run(there_and_back())
    assert result.summary["safety"]["min_range_m"] > 950
    assert passive_m(result) < 100
    assert_close(passive_m(result), Flown(result).least_coast_range_m(), ORACLE_M)


@pytest.mark.parametrize("seed", [14, 16, 18, 30, 99, 105, 117, 221, 301])
def test_the_few_coasts_that_are_flown_hold_the_nearest(seed):
    """The oracle's chords span two steps, and so cut the corners of a wide formation."""
    result = hf.run(draw(seed))
    expected_m = Flown(result).least_coast_range_m()
    assert_close(passive_m(result), expected_m, 0.05 + 1e-3 * expected_m)


def test_thousands_of_burns():
    changes = {"duration_s": 12000, "control.period_s": 5, "safety.horizon_orbits": 1}
    result = hf.run(hf.load_scenario("continuous-thrust", changes))
    assert result.summary["control"]["burns"] > 2000
    assert_close(passive_m(result), Flown(result).least_coast_range_m(), ORACLE_M)


def test_a_long_burn_is_most_dangerous_part_way():
    """By its end the deputy would pass well under the chief."""
    orders = burns((3000, [0, -0.3, 0]))
    result = hf.run(tandem(BEHIND | orders | {"thruster.thrust_n": 0.41}, duration_s=5000))
    flown = Flown(result)
    within_s = np.arange(3010, flown.burn_ends_s[0], 2.0)
    ranges_m = [coast_range_m(result.scenario, flown.at(t), 2) for t in within_s]
    # Cut-offs are 1/200 of an orbit apart, so one is within 15 s of the worst.
    worst = int(np.argmin(ranges_m))
    assert min(ranges_m) - 0.5 <= passive_m(result) <= max(ranges_m[max(worst - 8, 0) : worst + 9])
    assert passive_m(result) < ranges_m[-1] / 2


def test_the_moon_and_the_sun_are_where_they_were_at_the_burn():
    periods = {f"sensors.{name}.period_s": 60 for name in ("chief_fix", "relative_position")}
    changes = {"chief.a_m": 1e8, "truth": {"moon": True, "sun": True}, "step_s": 60}
    changes |= formation([0, -20000, 0, 3000, 0, 3000]) | burns((600000, [0, -0.005, 0]))
    result = hf.run(tandem(BEHIND | periods | changes, duration_s=606000))
    scenario, flown = result.scenario, Flown(result)
    chief, deputy = (true_orbit(scenario, *each) for each in hf.initial_states(scenario).items())
    deputy.apply_impulse(flown.burn_times_s[0], flown.burns_m_s[0])
    times_s = flown.burn_times_s[0] + np.linspace(1e-3, 2 * scenario.orbit_period_s, 20000)
    expected_m = least_range_m((deputy.states(times_s) - chief.states(times_s))[:, :3])
    assert_close(passive_m(result), expected_m, 0.05)
    assert abs(flown.least_coast_range_m() - expected_m) > 1.0


@pytest.mark.parametrize(("e", "i_deg"), [(0.0, 0.0), (0.001, 45.0), (0.3, 98.0), (0.7, 150.0)])
def test_the_estimate_is_within_a_hundredth_of_the_size(e, i_deg):
    rng, earth = np.random.default_rng(1), tandem().earth.constants()
    for anomaly_deg in rng.uniform(0, 360, 4):
        orbit = {"a_m": 7.2e6 / (1 - e), "e": e, "i_deg": i_deg, "true_anomaly_deg": anomaly_deg}
        roe_m = (rng.normal(size=6) * [30, 500, 300, 300, 300, 300]).tolist()
        scenario = tandem({"chief": orbit} | formation(roe_m))
        starts = np.array(list(hf.initial_states(scenario).values()))
        times_s = np.linspace(0, 2 * scenario.orbit_period_s, 4000)
        chief, deputy = (oracle.integrate(start, times_s)[:, :3] for start in starts)
        estimate_m = estimated_ranges_m(starts[:1], starts[1:], 2, 0.0, earth)
        assert_close(estimate_m, least_range_m(deputy - chief), 0.01 * np.linalg.norm(roe_m))


@pytest.mark.parametrize("thruster", [{}, {"thruster.thrust_n": 1.0}])
def test_neither_blocks_nor_samples_change_it(thruster, monkeypatch):
    expected_m = passive_m(hf.run(there_and_back(thruster)))
    monkeypatch.setattr("hillframe.sil.loop.BLOCK_STEPS", 37)
    # The witness then takes the path in pieces, which part during a finite burn.
    monkeypatch.setattr("hillframe.judge.witness._INTERVALS", 34)
    other = there_and_back(thruster | {"telemetry.period_s": 700})
    assert_close(passive_m(hf.run(other)), expected_m, 1e-4)


def test_a_deputy_that_never_burns_coasts_from_its_start():
    result = hf.run(there_and_back({"commands": []} | formation([-30, -1000, 0, 0, 0, 0])))
    start = list(hf.initial_states(result.scenario).values())
    assert_close(passive_m(result), coast_range_m(result.scenario, start, 2), ORACLE_M)


def test_a_truth_of_the_users_is_coasted_natively():
    def truth(satellite, state, times_s):
        return oracle.integrate(state, times_s - times_s[0])

    scenario = there_and_back({"truth.zonal_degree": 2, "truth.drag": False})
    assert_close(passive_m(hf.run(scenario, truth=truth)), passive_m(hf.run(scenario)), 0.1)


def test_a_virtual_chief_has_no_figure():
    assert passive_m(hf.run(there_and_back({"chief.virtual": True}))) is None


@pytest.mark.parametrize(("dv_m_s", "count"), [(-60.0, 3), (900.0, 4)])
def test_coasts_that_reenter_or_escape(dv_m_s, count):
    sizes_m_s = [0.001] * (8 - count) + [dv_m_s] * count
    orders = burns(*((3000 + 40 * k, [0, size, 0]) for k, size in enumerate(sizes_m_s)))
    try:
        result = hf.run(tandem(BEHIND | orders, duration_s=7000))
    except hf.RunError as error:
        result = error.result
    assert (result.summary["failure"] is None) == (dv_m_s > 0)
    assert result.summary["control"]["burns"] == 8
    assert 0 < passive_m(result) < 1010


def test_the_worst_deputy_is_shown(tmp_path):
    far = "deputies.far.roe_m=[0,9000,0,0,0,0]"
    done = cli(
        "run", "tandem-x", "--set", far, "--set", "duration_s=900", "--out", "o", cwd=tmp_path
    )
    summary = hf.load_result(tmp_path / "o").summary
    each_m = [deputy["safety"]["passive_min_range_m"] for deputy in summary["deputies"].values()]
    assert summary["safety"]["passive_min_range_m"] == min(each_m) < max(each_m)
    for text in (done.stdout, (tmp_path / "o/report.html").read_text()):
        assert "had the thruster died" in text
        assert "Passive" in text
