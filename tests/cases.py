"""Seeded families of scenarios. The tests fly a sample of each, and tests/figures fly them all."""

import numpy as np

import hillframe as hf
import oracle
from missions.faulted import blind_burns
from support import formation, tandem

N_RAD_S = oracle.mean_motion(6892137.0)
KEEP_OUT_M = 100.0


def _vector(random, least, greatest):
    angle = random.uniform(0, 2 * np.pi)
    return random.uniform(least, greatest) * np.array([np.cos(angle), np.sin(angle)])


def reconfiguration(seed):
    """Both vectors of the TanDEM-X helix change, by 30 to 400 m in any direction."""
    random = np.random.default_rng(seed)
    change = np.r_[0, 0, _vector(random, 30, 400), _vector(random, 30, 400)]
    command = {
        "kind": "reconfigure",
        "time_s": random.uniform(3000, 9000),
        "target_roe_m": np.array([0, 0, 0, 300, 0, 400]) + change,
    }
    return tandem(
        commands=[command],
        seed=seed,
        duration_s=120000,
        step_s=5.0,
        overrides={"sensors.relative_position.period_s": 5.0},
    )


def rendezvous(seed):
    """From 1 km ahead or behind, off the axis, in under an orbit."""
    random = np.random.default_rng(seed)
    start = np.r_[
        random.normal(0, 5),
        random.choice([-1000, 1000]),
        _vector(random, 0, 100),
        _vector(random, 0, 100),
    ]
    changes = {
        "deputies.deputy.roe_m": start,
        "commands[0].duration_s": round(random.uniform(3400, 4700)),
    }
    return hf.load_scenario("rendezvous", {**changes, "seed": seed})


def _guarded(seed, start, target, law, guard):
    safety = {"keep_out_m": KEEP_OUT_M, "guard": guard}
    changes = {**formation(list(start), list(target)), "control.law": law, "safety": safety}
    coarse = {"step_s": 2.0, "sensors.relative_position.period_s": 2.0}
    return tandem(changes | coarse, seed=seed, duration_s=40000)


def hazard(seed, guard):
    """A likely entry: a free drift at the chief, or control that would steer through it."""
    random = np.random.default_rng(seed)
    side = random.choice([-1, 1])
    small = np.r_[_vector(random, 0, 80), _vector(random, 0, 80)]
    if seed % 3 == 0:
        return _guarded(
            seed,
            [0, side * random.uniform(400, 1500), *small],
            [0, -side * 600, *small],
            "impulsive",
            guard,
        )
    if seed % 3 == 1:
        vectors = np.tile(_vector(random, 125, 160), 2)
        return _guarded(seed, [0, 0, *vectors], [0, 0, *-vectors], "impulsive", guard)
    da_m = random.uniform(3, 60)
    start = [side * da_m, side * (260 + 3 * np.pi * da_m * random.uniform(1.0, 4.0)), *small]
    return _guarded(seed, start, start, "none", guard)


def nominal(seed):
    """A helix or a follower, 1.4 or more radii from the chief, kept from a few metres off."""
    random = np.random.default_rng(seed)
    direction = _vector(random, 1, 1)
    helix = np.r_[
        0, random.uniform(-200, 200), *np.outer(random.uniform(140, 500, 2), direction).ravel()
    ]
    follower = np.r_[0, random.choice([-1, 1]) * random.uniform(180, 2000), 0, 0, 0, 0]
    target = helix if seed % 2 else follower
    start = target + random.normal(0, [0.3, 3, 2, 2, 2, 2])
    return _guarded(seed, start, target, "impulsive", True)


def latitude_drifts_m(result):
    """The rate of a times the difference of mean latitude, in each 1000 orbits of a loose run."""
    telemetry, chief = result.telemetry, result.scenario.chief
    orbits = telemetry["time_s"] / result.scenario.orbit_period_s
    roe_m = telemetry["deputy.true_mean_roe_m"]
    latitude_m = roe_m[:, 1] - roe_m[:, 5] / np.tan(np.radians(chief.i_deg))
    spans = [
        (orbits > start + 10) & (orbits < start + 1000)
        for start in range(0, round(orbits[-1]), 1000)
    ]
    return [1000 * np.polyfit(orbits[rows], latitude_m[rows], 1)[0] for rows in spans]


def fault_figures(seed):
    """What the bundled faults must never cause, and how long recovery takes."""
    result = hf.run(hf.load_scenario("faults", {"seed": seed}))
    arrays = (
        result.telemetry[f"tdx.{k}"]
        for k in ("estimated_rtn", "sigma_rtn", "burn_commanded_rtn_m_s")
    )
    recovery_s = result.summary["navigation"]["recovery_s"]
    return {
        "not_finite": sum(int((~np.isfinite(array)).sum()) for array in arrays),
        "blind_burns": blind_burns(result.events("tdx")),
        "min_range_m": result.summary["safety"]["min_range_m"],
        "recovery_s": np.inf if recovery_s is None else recovery_s,
        "control_error_m": result.summary["control"]["error_rms_m"],
        "passed": result.summary["passed"],
    }
