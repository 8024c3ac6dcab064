"""A user's law, in Python and in C."""

import numpy as np
import pytest

import hillframe as hf
import oracle
from missions.flown import least_range_m
from support import ROOT, assert_close, cli

TUTORIAL = ROOT / "examples/tutorial"
IN_PYTHON, IN_C = f"{TUTORIAL / 'follow.py'}:follow", TUTORIAL / "follow.c"
HEAD = '#include "hillframe/law.h"\n'
HEAD += "bool hf_user_law(const hf_view *view, double memory[HF_LAW_MEMORY], hf_burn *burn) {\n"


def mission(overrides=None, duration_s=12000):
    return hf.load_scenario(
        TUTORIAL / "mission.toml", {"duration_s": duration_s, **(overrides or {})}
    )


def burns(result):
    keys = "follower.burn_time_s", "follower.burn_commanded_rtn_m_s"
    return np.column_stack([result.telemetry[key] for key in keys])


def details(result, name):
    return [event.detail for event in result.events("follower") if event.name == name]


@pytest.fixture(scope="module")
def followed():
    result = hf.run(mission(), law=IN_PYTHON)
    assert len(burns(result)) >= 3
    return result


@pytest.mark.parametrize("law", [IN_PYTHON, IN_C], ids=["python", "c"])
def test_the_tutorials_law_gives_the_same_burns_everywhere(followed, law, target):
    result = hf.run(mission(), target, law=law)
    assert_close(burns(result), burns(followed), 1e-9)
    computer = result.summary["deputies"]["follower"]["computer"]
    assert ("law_cost_max" in computer) == (law == IN_C and target == "cortex-m7")
    if "law_cost_max" in computer:
        assert 5 < computer["law_cost_median"] < computer["law_cost_max"] < 200


@pytest.mark.parametrize("where", ["library", "process"])
def test_it_sees_estimates_in_every_period_while_they_are_trusted(where):
    views = []
    outage = {"kind": "outage", "sensor": "relative_position", "time_s": 3000, "duration_s": 1000}
    result = hf.run(mission({"faults": [outage]}, 5000), where, law=views.append)
    times_s, telemetry = [view.time for view in views], result.telemetry
    assert times_s == [t for t in range(1800, 5001, 10) if not 3118 < t < 4000]
    rows = telemetry["time_s"].searchsorted(times_s)
    assert_close([v.relative for v in views], telemetry["follower.estimated_rtn"][rows], 0.0)
    assert_close([v.chief for v in views], telemetry["follower.estimated_chief_eci"][rows], 0.0)
    assert_close(
        [np.diag(v.covariance) ** 0.5 for v in views], telemetry["follower.sigma_rtn"][rows], 0.0
    )
    last = views[-1]
    assert_close(last.covariance, last.covariance.T, 0.0)
    assert_close(last.roe_m, telemetry["follower.true_mean_roe_m"][-1], 1.0)
    assert_close(last.target_roe_m, [0, -2000, 0, 0, 0, 0], 1.0)
    assert_close(last.n_rad_s / oracle.mean_motion(6828136.3), 1.0, 3e-3)
    latitude_rad = oracle.phase(oracle.mean_state(last.chief), from_node=True)
    assert_close(oracle.wrap(last.mean_latitude_rad - latitude_rad), 0.0, 1e-5)


def test_a_law_that_aims_at_the_chief_is_stopped_by_the_guard():
    def ram(view):
        towards = -view.relative[:3] / np.linalg.norm(view.relative[:3])
        return None if view.is_burning else hf.Burn(view.time, 0.8 * towards - view.relative[3:])

    guarded, unguarded = (hf.run(mission({"safety.guard": on}), law=ram) for on in (True, False))
    assert least_range_m(unguarded.telemetry["follower.true_rtn"][:, :3]) < 50.0
    assert least_range_m(guarded.telemetry["follower.true_rtn"][:, :3]) >= 200.0
    assert details(guarded, "burn_vetoed")


@pytest.mark.parametrize(
    ("thruster", "asked", "flown", "dropped"),
    [
        ({}, [0, 0.01, 0], [[2500, 0, 0.01, 0]], []),
        ({}, [0, 0, 1.0], [[2500, 0, 0, 0.05]], []),
        ({"axes": "TN"}, [0.01, 0, 0.02], [[2500, 0, 0, 0.02]], []),
        ({}, [0, 1e-5, 0], [], ["impulse limits"]),
        ({"blackouts": [{"start_s": 2400, "duration_s": 200}]}, [0, 0.01, 0], [], ["blackouts"]),
    ],
)
def test_its_burns_pass_the_thrusters_limits(thruster, asked, flown, dropped):
    def law(view):
        return hf.Burn(2500.0, asked) if view.time == 2000 else None

    result = hf.run(mission({"thruster": thruster}, 3000), law=law)
    assert burns(result).tolist() == flown
    assert details(result, "burn_dropped") == dropped
    assert details(result, "measurement_gated") == []


def test_a_command_is_flown_by_the_planner_and_then_kept_by_the_law():
    move = {"kind": "reconfigure", "time_s": 4000, "duration_s": 12000}
    move["target_design"] = {"kind": "leader-follower", "separation_m": -3000.0}
    summary = hf.run(mission({"commands": [move]}, 40000), law=IN_C).summary
    assert summary["control"]["commands_failed"] == 0
    assert summary["control"]["error_rms_m"] < 10.0


def test_the_memory_of_a_law_in_c_is_in_the_checkpoint(followed):
    """A law that had forgotten its last burn would burn again at once."""
    reset = {"kind": "reset", "time_s": burns(followed)[1, 0] + 200}
    result = hf.run(mission({"faults": [reset]}), "process", law=IN_C)
    assert len(details(result, "warm_restart")) == 1
    assert_close(burns(result)[:, 0], burns(followed)[:, 0], 0.0)


@pytest.mark.parametrize("law", [IN_PYTHON, IN_C], ids=["python", "c"])
def test_a_recording_of_it_plays(law, tmp_path):
    hf.run(mission(duration_s=5000), law=law, record=tmp_path / "flight.zip")
    if law == IN_C:
        with pytest.raises(hf.InputError, match=r"flown with 'follow\.c'"):
            hf.playback(tmp_path / "flight.zip")
    played = hf.playback(tmp_path / "flight.zip", "process", law=IN_C if law == IN_C else None)
    assert played.identical
    assert played.burns > 0


@pytest.mark.parametrize("where", ["library", "process"])
@pytest.mark.parametrize(
    ("answer", "complaint"),
    [
        (hf.Burn(0.0, [0, np.nan, 0]), "NaN or infinity in dv_rtn"),
        (hf.Burn(np.inf, [0, 0.01, 0]), "NaN or infinity in the burn's time"),
        (hf.Burn(0.0, [0, 0.01]), r"dv_rtn of shape \(2,\)"),
        (hf.Burn(0.0, "abc"), "'abc' for dv_rtn"),
        ([0, 0.01, 0], "where an hf.Burn or None is wanted"),
    ],
)
def test_a_bad_answer_is_refused_by_the_functions_name(answer, complaint, where):
    def careless(view):
        return answer if view.time >= 2000 else None

    with pytest.raises(hf.RunError, match=f"the law 'careless' gave .*{complaint}") as caught:
        hf.run(mission(), where, law=careless)
    assert caught.value.result.telemetry["time_s"][-1] == 2000.0


def test_a_nan_from_c_is_never_flown(tmp_path):
    body = "(void)memory; *burn = (hf_burn){view->time_s, {0, 0.0 / 0.0, 0}}; return true; }\n"
    (tmp_path / "nan.c").write_text(HEAD + body)
    result = hf.run(mission(duration_s=2000), law=tmp_path / "nan.c")
    assert len(burns(result)) == 0
    assert set(details(result, "burn_dropped")) == {"not finite"}


def test_an_exception_gives_its_traceback_and_keeps_the_flight(tmp_path):
    (tmp_path / "mine.py").write_text(
        "def law(view):\n    return None if view.time < 2500 else 1 / 0\n"
    )
    done = cli(
        "run", "tandem-x", "--law", "mine.py:law", "--out", "out", cwd=tmp_path, may_trace=True
    )
    assert done.returncode == 3
    assert 'mine.py", line 2, in law' in done.stderr
    assert "the law 'law' raised ZeroDivisionError" in done.stderr
    assert "hillframe/" not in done.stderr
    assert hf.load_result(tmp_path / "out").telemetry["time_s"][-1] == 2500.0


def test_an_interruption_in_a_law_is_an_interruption():
    def law(view):
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        hf.run(mission(), law=law)


@pytest.mark.parametrize(
    ("source", "said"),
    [(HEAD + "    return tru;\n}\n", "bad.c:3:12: error:"), ("int other;\n", "hf_user_law")],
)
def test_a_compilers_error_is_shown_as_it_is(source, said, tmp_path):
    (tmp_path / "bad.c").write_text(source)
    done = cli("run", "tandem-x", "--law", "bad.c", cwd=tmp_path)
    assert done.returncode == 2
    assert said in done.stderr
    assert done.stderr.endswith("\nerror: law: bad.c did not compile.\n")


@pytest.mark.parametrize(
    ("law", "complaint"),
    [
        ("follow.py", "expected FILE.py:FUNCTION"),
        ("absent.py:law", "No such file"),
        ("absent.c", "No such file"),
        (IN_PYTHON[:-1], "Did you mean 'follow'"),
        (3, "expected a function"),
    ],
)
def test_a_law_that_is_not_there_is_named(law, complaint):
    with pytest.raises(hf.InputError, match=complaint):
        hf.run(mission(), law=law)


def test_a_stored_scenario_runs_no_code(followed, tmp_path):
    hf.save_result(followed, tmp_path)
    with pytest.raises(hf.InputError, match="needs that law"):
        hf.run(tmp_path / "scenario.resolved.toml")
    with pytest.raises(hf.InputError, match=r"control\.law"):
        mission({"control.law": IN_PYTHON})


@pytest.mark.parametrize("law", [IN_PYTHON, IN_C, lambda view: None], ids=["python", "c", "lambda"])
def test_a_campaign_flies_it_and_takes_no_other(law, tmp_path):
    campaign = hf.run_campaign(mission(), 3, tmp_path, workers=2, law=law)
    for run in campaign.runs():
        alone = hf.run(hf.load_scenario(mission(), run["settings"]), law=law)
        assert run["figures"]["control.delta_v_m_s"] == alone.summary["control"]["delta_v_m_s"]
    assert "--law" in hf.load_campaign(tmp_path).command({})
    with pytest.raises(hf.InputError, match="differs in its law"):
        hf.run_campaign(mission(), 4, tmp_path, law=print)
