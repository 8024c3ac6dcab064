"""Drawn missions with drawn faults, and what none of them may do, as one campaign.

PYTHONPATH=tests python tests/missions/faulted.py 10000    # the counts
PYTHONPATH=tests python tests/missions/faulted.py 100 --step 1 --target cortex-m7  # the worst costs
PYTHONPATH=tests python tests/missions/faulted.py --toml 17
"""

import tempfile
import warnings
from itertools import count, islice, product

import numpy as np

import hillframe as hf
import oracle
from hillframe.scenario.loading import to_toml
from missions import drawn
from missions.flown import Flown, coast_range_m
from missions.seeds import parser_of

TRUSTED = ("keeping", "manoeuvring", "escaping", "tracking")
AIDS = {
    "sensors.range": {"sigma_m": 0.05},
    "sensors.range_rate": {"sigma_m_s": 1e-3},
    "sensors.bearing": {"sigma_deg": 0.01},
}
# The targets on the Cortex-M7, with no GNSS or swarm.
USUAL_STEP_INSTRUCTIONS = 8000
MOST_INSTRUCTIONS = {"control_step": 500_000, "escape_step": 5_000_000, "job": 100_000_000}


def _fault(rng, scenario):
    time_s = scenario.step_s * round(rng.uniform(0, 0.9) * scenario.duration_s / scenario.step_s)
    lasting = {"duration_s": drawn.spread(rng, 0.005, 0.5) * scenario.orbit_period_s}
    sensed = lasting | {"sensor": "chief_fix" if rng.random() < 0.3 else "relative_position"}
    sized = sensed | {"size_m": drawn.spread(rng, 0.1, 300)}
    delayed = sensed | {"delay_s": scenario.step_s * rng.uniform(6, 10)}
    kinds = {"outage": sensed, "frozen": sensed, "outliers": sized, "bias": sized}
    kinds |= {"late": delayed, "out-of-order": delayed, "failed-burn": {}}
    kinds |= {"scaled-burn": {"scale": rng.uniform(0, 2)}, "short-burn": {"scale": rng.random()}}
    kinds |= {f"{what}-packets": lasting for what in ("lost", "repeated", "corrupted")}
    kinds |= {
        kind: {} for kind in ("reset", "hang", "filter-flip", "parameter-flip", "memory-flip")
    }
    kind = list(kinds)[rng.integers(len(kinds))]
    return {"kind": kind, "time_s": time_s, **kinds[kind]}


def _loads(seed, scenario, step_s):
    """What makes a step dearer: a far horizon, more readings, and a budget that runs low."""
    rng, changes = np.random.default_rng([seed, 3]), {}
    if scenario.keep_out_m and rng.random() < 0.3:
        changes["safety.horizon_orbits"] = int(rng.integers(3, 5))
    if rng.random() < 0.15:
        changes["sensors.chief_fix.period_s"] = step_s or scenario.step_s
    if rng.random() < 0.15:
        changes |= AIDS
    if rng.random() < 0.1:
        changes["thruster.budget_m_s"] = drawn.spread(rng, 0.01, 3)
    return changes


def draw(seed, step_s=None):
    """A fifth have a real thruster's limits. The judge is asked for all that is checked here."""
    rng = np.random.default_rng([seed, 2])
    scenario = drawn.draw(seed, has_limits=rng.random() < 0.2)
    changes = {"faults": [_fault(rng, scenario) for _ in range(rng.integers(1, 4))]}
    changes |= _loads(seed, scenario, step_s) | ({"step_s": step_s} if step_s else {})
    changes |= {"requirements.commands_failed": 0} if scenario.commands else {}
    changes |= {"requirements.min_range_m": scenario.keep_out_m} if scenario.keep_out_m else {}
    with warnings.catch_warnings(action="ignore", category=hf.EnvelopeWarning):
        return hf.load_scenario(scenario, changes)


def with_every_sensor(scenario):
    """All five at every step, which is the most that navigation can have to do."""
    return hf.load_scenario(scenario, AIDS | {"sensors.chief_fix.period_s": scenario.step_s})


def blind_burns(events):
    mode, count = "standby", 0
    # A step's change of mode is reported after its burn.
    for event in sorted(events, key=lambda e: (e.time, e.name != "mode_changed")):
        mode = event.detail if event.name == "mode_changed" else mode
        count += event.name == "burn_commanded" and mode not in TRUSTED
    return count


def _lacked_fuel(flown):
    """From when the guard could first see the entry, no burn of all that was left keeps it out."""
    scenario, orbit_s = flown.scenario, flown.scenario.orbit_period_s
    entry_s = flown.times_s[
        np.argmax(flown.ranges_m <= max(scenario.keep_out_m, flown.ranges_m.min()))
    ]
    seen_s = max(entry_s - scenario.safety.horizon_orbits * orbit_s, 0.0)
    left_m_s = scenario.thruster.budget_m_s - flown.fuel_m_s(0, seen_s)
    if left_m_s > 2 * np.pi / orbit_s * scenario.keep_out_m:
        return False
    ways = [
        np.array(way) / np.linalg.norm(way) for way in product((-1, 0, 1), repeat=3) if any(way)
    ]
    for time_s, way in product(np.linspace(seen_s, entry_s, 9), ways):
        chief, deputy = flown.at(time_s)
        deputy[3:] += max(left_m_s, 0.0) * way @ oracle.rtn_axes(deputy)
        orbits = (scenario.duration_s - time_s) / orbit_s
        if not coast_range_m(scenario, (chief, deputy), orbits) < scenario.keep_out_m:
            return False
    return True


def wrongs(result):
    scenario, flown, channels = result.scenario, Flown(result), result.telemetry
    is_running = channels["d.mode"] != 0
    numbers = [channels[f"d.{name}"][is_running] for name in ("estimated_rtn", "sigma_rtn")]
    if not all(
        np.isfinite(each).all() for each in (*numbers, channels["d.burn_commanded_rtn_m_s"])
    ):
        yield "NaN"
    if blind_burns(result.events("d")):
        yield "blind burn"
    flips = sum(fault.kind.endswith("flip") for fault in scenario.faults)
    if sum(event.name == "memory_fault" for event in result.events("d")) > flips:
        yield "false memory fault"
    zone_m = scenario.keep_out_m
    if has_entered := zone_m and not (least_m := flown.least_range_m()) >= zone_m:
        why = " for want of fuel" * _lacked_fuel(flown)
        yield f"entered the zone{why}: {least_m:.0f} of {zone_m:.0f} m"
    if result.summary["passed"] and (
        has_entered or not all(flown.arrival(each).is_on_time for each in scenario.commands)
    ):
        yield "passed a failed run"


def overspent(result):
    (deputy,) = result.summary["deputies"].values()
    for name, most in MOST_INSTRUCTIONS.items():
        if (cost := deputy["computer"][f"{name}_cost_max"] or 0) > most:
            yield f"a {name.replace('_', ' ')} over its target: {cost:,} instructions"


def wrongs_on_the_m7(result):
    return [*wrongs(result), *overspent(result)]


def main():
    parser = parser_of(__doc__)
    parser.add_argument("--target", default="library")
    parser.add_argument("--step", type=float, help="in place of the drawn one, of 5 s or more")
    parser.add_argument("--every-sensor", action="store_true", help="all five, at every step")
    parser.add_argument("--most-steps", type=int, help="pass over the seeds of longer missions")
    parser.add_argument("--out", help="a folder that keeps the campaign, and can resume it")
    flags = parser.parse_args()

    def is_short(seed):
        return not flags.most_steps or draw(seed, flags.step).step_count <= flags.most_steps

    first, number = (flags.first, flags.count) if flags.toml is None else (flags.toml, 1)
    seeds = list(islice(filter(is_short, count(first)), number))

    def mission(_, index):
        scenario = draw(seeds[index], flags.step)
        return with_every_sensor(scenario) if flags.every_sensor else scenario

    if flags.toml is not None:
        print(to_toml(mission(None, 0)))
        return
    warnings.simplefilter("ignore", hf.EnvelopeWarning)
    with tempfile.TemporaryDirectory() as scratch:
        campaign = hf.run_campaign(
            hf.load_scenario(mission(None, 0), {"name": "faulted"}),
            flags.count,
            flags.out or scratch,
            target=flags.target,
            workers=flags.jobs,
            draw=mission,
            check=wrongs_on_the_m7 if flags.target == "cortex-m7" else wrongs,
        )
        hf.save_campaign(campaign)
        for run in campaign.runs():
            if found := [run["failure"]] if run["failure"] else run["objections"]:
                print(seeds[run["run"]], *found, sep=" | ")
    summary = campaign.summary
    counts = {kind: each["runs"] for kind, each in summary.get("objections", {}).items()}
    print(f"{summary['runs']:,} missions, {summary['failed']} crashes, objections: {counts}")
    print(f"{summary['pass_rate']['passed']:,} met their requirements.")
    for name in MOST_INSTRUCTIONS:
        if worst := summary.get(f"worst_{name}"):
            cost, seed = f"{worst['value']:,} {worst['unit']}", seeds[worst["run"]]
            print(f"The worst {name.replace('_', ' ')} took {cost}, on seed {seed}.")


if __name__ == "__main__":
    main()
