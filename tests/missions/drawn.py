"""Missions drawn at random, flown, and judged from true states.

PYTHONPATH=tests python tests/missions/drawn.py 1000 --first 0    # the statistics
PYTHONPATH=tests python tests/missions/drawn.py 1000 --limits     # with a real thruster's limits
PYTHONPATH=tests python tests/missions/drawn.py --toml 17         # one seed's scenario
"""

import hashlib
import math
import tempfile
import warnings
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np

import hillframe as hf
import oracle
from hillframe.scenario.loading import to_toml
from missions.flown import Arrival, Flown, adrift, coast_range_m, goal_state
from missions.seeds import parser_of

GEO_M = 42164170.0
COSTLY = 1.15
TAIL_ORBITS = 3
FREE_LAWS = ("impulsive", "none")
KINDS = {"reconfigure": 0.4, "stand-off": 0.25, "orbital-transfer": 0.1, "rendezvous": 0.08}
KINDS |= {"intercept": 0.07, None: 0.1}


def spread(rng, low, high):
    return math.exp(rng.uniform(math.log(low), math.log(high)))


def pick(rng, weights):
    shares = np.array(list(weights.values()))
    return list(weights)[rng.choice(len(shares), p=shares / shares.sum())]


def chief_for(rng, size_m):
    """No deputy dips below 300 km."""
    family = pick(rng, {"low": 0.5, "high": 0.1, "geostationary": 0.1, "eccentric": 0.3})
    e = rng.uniform(0.02, 0.8) if family == "eccentric" else spread(rng, 1e-5, 0.02)
    e *= family == "eccentric" or rng.random() > 0.1
    heights_m = {"low": (300e3, 1500e3), "high": (1500e3, 34000e3), "eccentric": (300e3, 2000e3)}
    a_m = GEO_M
    if family in heights_m:
        a_m = (oracle.RADIUS + spread(rng, *heights_m[family]) + size_m) / (1 - e)
    i_deg = math.degrees(math.acos(rng.uniform(-0.9998, 0.9998)))
    if rng.random() < (0.7 if family == "geostationary" else 0.145):
        i_deg = pick(rng, {0.0: 0.25, spread(rng, 1e-3, 1): 0.4, rng.uniform(0, 1): 0.35})
        i_deg = 180 - i_deg if rng.random() < 0.3 else i_deg
    angles = dict(
        zip(
            ("raan_deg", "argp_deg", "true_anomaly_deg"),
            rng.uniform(0, 360, 3).tolist(),
            strict=True,
        )
    )
    return {"elements": "mean", "a_m": a_m, "e": e, "i_deg": i_deg, **angles}


def _formation(rng, size_m, e, prefix=""):
    circles = 0.1 * (e < 0.005)
    kinds = {"roe_m": 0.4, "leader-follower": 0.2, "helix": 0.2, "lawden": 0.05}
    kind = pick(rng, kinds | {"projected-circle": circles, "general-circle": circles / 2})
    sign, phase_deg = float(rng.choice([-1, 1])), rng.uniform(0, 360)
    if kind == "roe_m":
        roe_m = rng.normal(size=6) * [0, 1, 0.3, 0.3, 0.4, 0.4]
        return {f"{prefix}roe_m": (roe_m * size_m / np.linalg.norm(roe_m)).tolist()}
    keys = {
        "leader-follower": {"separation_m": sign * size_m},
        "helix": {"de_m": size_m / 2, "di_m": size_m * rng.uniform(0.3, 1), "phase_deg": phase_deg},
        "lawden": {"position_rtn_m": (rng.normal(size=3) * size_m * (1 - e) ** 2 / 4).tolist()},
    }.get(kind, {"radius_m": size_m, "phase_deg": phase_deg})
    return {f"{prefix}design": {"kind": kind, **keys}}


def _command(rng, kind, size_m, e, orbit_s, step_s):
    orbits = pick(rng, {rng.uniform(0.5, 8): 0.7, rng.integers(1, 17) / 2: 0.3})
    duration_s = rng.uniform(1, 3) * 86400 if rng.random() < 0.03 else orbits * orbit_s
    time_s = step_s * round((900 + rng.uniform(0.2, 1.2) * orbit_s) / step_s)
    command = {"kind": kind, "time_s": time_s, "duration_s": duration_s}
    goal_m = min(max(size_m * spread(rng, 0.05, 2), 300), 100e3)
    if kind == "reconfigure":
        return command | _formation(rng, goal_m, e, "target_")
    if kind in ("stand-off", "intercept"):
        aim = rng.normal(size=3) * ([0, 1, 0] if rng.random() < 0.6 else [0.2, 1, 0.2])
        aim_m = aim / np.linalg.norm(aim) * spread(rng, 100, goal_m)
        command["position_rtn_m"] = (aim_m + 0.0).tolist()
        if kind == "stand-off" and np.linalg.norm(aim_m) < 500 and rng.random() < 0.4:
            command["hold_s"] = rng.uniform(0.1, 0.6) * orbit_s
    return command


def _table(rng, kind):
    size_m = spread(rng, 300, 100e3)
    chief = chief_for(rng, size_m)
    orbit_s = 2 * math.pi / float(oracle.mean_motion(chief["a_m"]))
    step_s = 5.0 * min(max(round(orbit_s / 6500), 1), 6 if chief["e"] > 0.3 else 12)
    laws = {"impulsive": 0.55, "none": 0.25 * bool(kind), "drift": 0.1, "loose": 0.1}
    law = pick(
        rng, laws if kind else dict.fromkeys([*list(laws)[2:], "impulsive", "continuous-thrust"], 1)
    )
    control = {"law": law} | ({"cycle_orbits": 4} if law == "loose" else {})
    deputy = _formation(rng, size_m, chief["e"]) | {"drag_area_m2": rng.uniform(0.9, 1.1)}
    if law == "none" and "roe_m" in deputy:
        deputy["roe_m"][0] = size_m * rng.uniform(-0.02, 0.02)
    commands = [_command(rng, kind, size_m, chief["e"], orbit_s, step_s)] if kind else []
    busy_s = sum(c["time_s"] + c["duration_s"] + c.get("hold_s", 0) for c in commands)
    orbits = TAIL_ORBITS if kind or law == "continuous-thrust" else 14
    return {
        "format": 1,
        "duration_s": 20 * step_s * math.ceil((busy_s + orbits * orbit_s) / (20 * step_s)),
        "step_s": step_s,
        "chief": chief,
        "deputies": {"d": deputy},
        "truth": {"drag": bool(rng.random() < 0.6)},
        "sensors": {
            "chief_fix": {
                "period_s": 2 * step_s,
                "position_sigma_m": 2.0,
                "velocity_sigma_m_s": 0.02,
            },
            "relative_position": {"sigma_m": 0.05},
        },
        "thruster": {
            "max_impulse_m_s": spread(rng, 0.01, 5),
            "min_impulse_m_s": pick(rng, {0.0: 0.2, spread(rng, 1e-5, 1e-3): 0.8}),
            "magnitude_sigma": 0.01,
            "pointing_sigma_deg": 0.5,
        },
        "control": control | {"period_s": max(10.0, step_s)},
        "commands": commands,
        "telemetry": {"period_s": 20 * step_s},
    }


def _clear_m(scenario):
    """How far from the chief the start and the goal both stay, with no burn."""
    start, orbits = list(hf.initial_states(scenario).values()), scenario.safety.horizon_orbits + 0.5
    if not scenario.commands:
        return coast_range_m(scenario, start, orbits)
    (command,) = scenario.commands
    chief, deputy = adrift(scenario, start, [command.time_s + command.duration_s])[:, 0]
    return min(
        coast_range_m(scenario, start, orbits + command.time_s / scenario.orbit_period_s),
        coast_range_m(scenario, (chief, goal_state(scenario, command, chief, deputy)), orbits),
    )


def thruster_limits(rng, orbit_s, mass_kg, has_free_axes):
    """At least one of a thrust level, a gap, fewer axes and blackouts."""
    limits = {}
    while not limits:
        if rng.random() < 0.65:
            limits = {"thrust_n": mass_kg * spread(rng, 2e-5, 1e-2), "max_impulse_m_s": 1000.0}
        if rng.random() < 0.35:
            limits["min_gap_s"] = spread(rng, 30, 900)
        if rng.random() < 0.25 and has_free_axes:
            limits["axes"] = pick(rng, {"TN": 0.7, "T": 0.3})
        if rng.random() < 0.35:
            period_s = orbit_s * rng.uniform(0.4, 2.5)
            spans_s = {
                "start_s": rng.uniform(0, 1),
                "duration_s": rng.uniform(0.05, 0.4),
                "period_s": 1,
            }
            limits["blackouts"] = [{key: period_s * share for key, share in spans_s.items()}]
    return limits


def limits_for(seed, scenario):
    rng, has_free_axes = np.random.default_rng([seed, 1]), scenario.control.law in FREE_LAWS
    limits = thruster_limits(rng, scenario.orbit_period_s, 100, has_free_axes)
    # The optimum does not know whether a point can be held.
    no_holds = {"commands[0].hold_s": 0.0} if any(c.hold_s for c in scenario.commands) else {}
    return no_holds | {f"thruster.{key}": value for key, value in limits.items()}


def draw(seed, has_limits=False):
    """Return a seed's scenario."""
    if has_limits:
        scenario = draw(seed)
        with warnings.catch_warnings(action="ignore", category=hf.EnvelopeWarning):
            return hf.load_scenario(scenario, limits_for(seed, scenario))
    rng = np.random.default_rng(seed)
    kind = pick(rng, KINDS)
    has_zone = kind not in ("rendezvous", "intercept") and rng.random() < 0.3
    while True:
        table = _table(rng, kind) | {"name": f"drawn-{seed}", "seed": seed}
        design = table["deputies"]["d"].get("design", {})
        if kind == "orbital-transfer" and design.get("kind") == "leader-follower":
            continue  # It is there already.
        with warnings.catch_warnings(action="ignore", category=hf.EnvelopeWarning):
            scenario = hf.load_scenario(table)
            if not has_zone:
                return scenario
            if (radius_m := round(_clear_m(scenario) * rng.uniform(0.2, 0.7))) >= 20:
                return hf.load_scenario(scenario, {"safety.keep_out_m": float(radius_m)})


class Verdict(NamedTuple):
    """`faults` are what no mission may do, whether or not its move is feasible."""

    seed: int
    about: str
    has_zone: bool
    faults: list[str]
    claim: str = ""
    arrival: Arrival | None = None
    fuel_m_s: float = math.nan
    optimum_m_s: float = math.nan

    @property
    def is_feasible(self):
        return math.isfinite(self.optimum_m_s)

    @property
    def has_arrived(self):
        return self.arrival is not None and self.arrival.is_on_time

    @property
    def ratio(self):
        return self.fuel_m_s / self.optimum_m_s

    @property
    def is_notable(self):
        return bool(self.faults) or (
            self.is_feasible and not (self.has_arrived and self.ratio <= COSTLY)
        )

    def __str__(self):
        words = [f"{self.seed:5} {self.about}"]
        if self.arrival is not None:
            miss_m, miss_m_s, tolerance_m = self.arrival
            outcome = (
                "arrived" if self.has_arrived else "MISSED" if self.is_feasible else "infeasible"
            )
            words += [
                f"{outcome} ({self.claim})",
                f"miss {miss_m:.1f}/{tolerance_m:.1f} m {1e3 * miss_m_s:.1f} mm/s",
                f"fuel {self.fuel_m_s:.4g}/{self.optimum_m_s:.4g} = {self.ratio:.2f}",
            ]
        return " | ".join(words + [fault.upper() for fault in self.faults])


def about(scenario):
    chief, thruster = scenario.chief, scenario.thruster
    moves = (
        f"{c.kind}{'+hold' * bool(c.hold_s)} {c.duration_s / scenario.orbit_period_s:.2f} orbits"
        for c in scenario.commands
    )
    return (
        f"a={chief.a_m / 1e3:.0f} e={chief.e:.3f} i={chief.i_deg:.2f}"
        f"{' drag' * scenario.truth.has('drag')} {scenario.control.law} {next(moves, 'keeping')}"
        f" dv={thruster.min_impulse_m_s:.1g}..{thruster.max_impulse_m_s:.2g}"
    ) + "".join(f" {key}={value}" for key, value in extras(scenario).items() if value)


def extras(scenario):
    thruster, mass_kg = scenario.thruster, next(iter(scenario.deputies.values())).mass_kg
    return {
        "zone": round(scenario.keep_out_m),
        "thrust": thruster.thrust_n and f"{thruster.thrust_n / mass_kg:.1e}",
        "gap": round(thruster.min_gap_s or 0),
        "axes": thruster.axes and "RTN"[1 : 1 + len(thruster.axes)],
        "blackouts": thruster.blackouts
        and "{duration_s:.0f}/{period_s:.0f}".format(**dict(thruster.blackouts[0])),
    }


def _is_running_away(flown):
    """Under a law, the last orbit is far wider than the mission was, or wider and dearer."""
    scenario, orbit_s = flown.scenario, flown.scenario.orbit_period_s
    last_s = flown.times_s[-1] - orbit_s
    busy_s = max((c.time_s + c.duration_s for c in scenario.commands), default=0) + orbit_s
    size_m = flown.ranges_m[flown.rows(0, busy_s)].max()
    before, last = (last_s - orbit_s, last_s), (last_s, np.inf)
    before_m, last_m = (flown.ranges_m[flown.rows(*span)].max() for span in (before, last))
    # J2 turns a formation by at most 2% in an orbit.
    ample_m_s = 0.02 + 0.1 * size_m * 2 * math.pi / orbit_s
    is_dearer = not flown.fuel_m_s(*last) <= max(ample_m_s, flown.fuel_m_s(*before))
    is_far = scenario.control.law != "none" and not last_m <= 3 * size_m
    return not last_m <= 1.05 * before_m and (is_far or is_dearer)


def faults_of(flown, events):
    zone_m, faults = flown.scenario.keep_out_m, ["ran away"] * _is_running_away(flown)
    if zone_m and not (least_m := flown.least_range_m()) >= zone_m:
        faults.append(f"entered the zone: {least_m:.0f} m")
    elif zone_m and not (least_m := flown.least_coast_range_m()) >= zone_m:
        faults.append(f"unsafe coast: {least_m:.0f} m")
    faults += [f"broke a limit: {name}" for name in flown.broken_limits()]
    return faults + ["law stopped"] * any(event.name == "law_stopped" for event in events)


def _optimum_m_s(flown, command, cache):
    if cache is None:
        return flown.optimum(command).delta_v_m_s
    sources = (Path(__file__).parent / name for name in ("optimum.py", "flown.py", "../oracle.py"))
    problem = to_toml(flown.scenario).encode() + flown.at(command.time_s).tobytes()
    path = cache / hashlib.sha256(problem + b"".join(map(Path.read_bytes, sources))).hexdigest()
    if not (path.exists() and path.read_text()):
        path.write_text(repr(flown.optimum(command).delta_v_m_s))
    return float(path.read_text())


def verdict_on(seed, cache=None, has_limits=False, step_s=None):
    try:
        scenario = hf.load_scenario(draw(seed, has_limits), {"step_s": step_s} if step_s else {})
    except hf.InputError as error:
        return Verdict(seed, "", False, [f"refused: {error}"])
    head = seed, about(scenario), bool(scenario.keep_out_m)
    with warnings.catch_warnings(action="ignore", category=hf.EnvelopeWarning):
        try:
            flown = Flown(hf.run(scenario))
        except hf.RunError as error:
            return Verdict(*head, [f"failed: {error}"])
        events = flown.result.events("d")
        faults = faults_of(flown, events)
        if not scenario.commands:
            return Verdict(*head, faults)
        (command,) = scenario.commands
        arrival, optimum_m_s = flown.arrival(command), _optimum_m_s(flown, command, cache)
    said = [e for e in events if e.name.startswith("command_")]
    claim = ", ".join(f"{e.name[8:]} {e.detail}".removesuffix(command.kind).strip() for e in said)
    if math.isinf(optimum_m_s) and claim.startswith("accepted") and not arrival.is_on_time:
        faults.append("accepted the impossible")
    if (
        command.hold_s
        and arrival.is_on_time
        and not (off_m := flown.hold_error_m(command)) <= arrival.tolerance_m
    ):
        faults.append(f"not held: {off_m:.1f} m")
    deadline_s = command.time_s + command.duration_s
    fuel_m_s = flown.fuel_m_s(command.time_s, deadline_s + scenario.step_s / 2)
    return Verdict(*head, faults, claim, arrival, fuel_m_s, optimum_m_s)


def statistics(verdicts):
    """The share of feasible moves that arrive, and their fuel over the optimum: median and 95%."""
    feasible = [verdict for verdict in verdicts if verdict.is_feasible]
    ratios = [verdict.ratio for verdict in feasible if verdict.has_arrived]
    return len(ratios) / max(len(feasible), 1), *np.percentile(ratios or [math.nan], [50, 95])


def _report(verdicts):
    groups = {"all": (False, True), "no zone": (False,), "zone": (True,)}
    for name, zones in groups.items():
        group = [verdict for verdict in verdicts if verdict.has_zone in zones]
        share, median, most = statistics(group)
        print(
            f"{name}: {len(group)} draws, {sum(v.is_feasible for v in group)} feasible moves,"
            f" {share:.1%} on time; fuel over the optimum {median:.3f} median, {most:.3f} at 95%"
        )
    faults = Counter(fault.partition(":")[0] for verdict in verdicts for fault in verdict.faults)
    infeasible = sum(math.isinf(verdict.optimum_m_s) for verdict in verdicts)
    unsolved = sum(v.arrival is not None and math.isnan(v.optimum_m_s) for v in verdicts)
    print(
        f"infeasible: {infeasible}; no optimum found: {unsolved}; faults: {dict(faults) or 'none'}"
    )


def main():
    parser = parser_of(__doc__)
    parser.add_argument("--seeds", type=int, nargs="+", help="fly and print just these")
    parser.add_argument("--limits", action="store_true", help="add thrust, gaps, axes, blackouts")
    parser.add_argument("--step", type=float, help="in place of the drawn one, of 5 s or more")
    parser.add_argument(
        "--cache", type=Path, default=Path(tempfile.gettempdir(), "hillframe-optima")
    )
    flags = parser.parse_args()
    if flags.toml is not None:
        print(to_toml(draw(flags.toml, flags.limits)))
        return
    flags.cache.mkdir(parents=True, exist_ok=True)
    seeds, verdicts = flags.seeds or range(flags.first, flags.first + flags.count), []
    with ProcessPoolExecutor(flags.jobs) as pool:
        for verdict in pool.map(
            partial(verdict_on, cache=flags.cache, has_limits=flags.limits, step_s=flags.step),
            seeds,
        ):
            verdicts.append(verdict)
            if flags.seeds or verdict.is_notable:
                print(verdict, flush=True)
    _report(verdicts)


if __name__ == "__main__":
    main()
