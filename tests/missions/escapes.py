"""Deputies that drift at the zone with no law, and a thruster too weak to clear it in one burn.

PYTHONPATH=tests python tests/missions/escapes.py 1500
"""

import sys
from concurrent.futures import ProcessPoolExecutor

import numpy as np

import hillframe as hf
from missions import drawn
from missions.flown import Flown

N_RAD_S, STEP_S = 1.1e-3, 5.0
WARNING_S = 1000.0


def draw(seed):
    """It reaches the chief's place along the track in 0.7 to 3 orbits."""
    rng = np.random.default_rng(seed)
    zone_m = drawn.spread(rng, 100, 5000)
    da_m = rng.choice([-1, 1]) * zone_m * drawn.spread(rng, 0.05, 0.8)
    de_m, di_m = zone_m * rng.uniform(0, 2.5), zone_m * rng.uniform(0, 1.5)
    phases_rad = rng.uniform(0, 2 * np.pi, 2)
    along_m = 3 * np.pi * da_m * rng.uniform(0.7, 3) + np.sign(da_m) * 2 * de_m * rng.random()
    vectors_m = np.array([de_m, di_m]) * np.exp(1j * phases_rad)
    roe_m = np.r_[da_m, along_m, vectors_m.view(float)].tolist()
    chief_fix = {"period_s": 10, "position_sigma_m": 2, "velocity_sigma_m_s": 0.02}
    return hf.load_scenario(
        {
            "format": 1,
            "name": f"escape-{seed}",
            "seed": seed,
            "duration_s": 35000,
            "step_s": STEP_S,
            "chief": {"elements": "mean", "a_m": 6.9e6, "e": 0.005, "i_deg": 60},
            "deputies": {"d": {"elements": "mean", "roe_m": roe_m}},
            "sensors": {"relative_position": {"sigma_m": 0.05}, "chief_fix": chief_fix},
            "navigation": {"convergence_time_s": 300},
            "control": {"law": "none"},
            "thruster": {
                "max_impulse_m_s": zone_m * N_RAD_S * drawn.spread(rng, 0.01, 0.3),
                "min_impulse_m_s": 1e-4,
                "magnitude_sigma": 0.01,
                "pointing_sigma_deg": 0.5,
            },
            "safety": {"keep_out_m": zone_m},
        }
    )


def entry_s(seed):
    """When it enters the zone, or infinity. None if it starts at the zone, or never burns."""
    scenario = draw(seed)
    flown = Flown(hf.run(scenario))
    radii = np.linalg.norm((flown.deputy - flown.chief)[:, :3], axis=1) / scenario.keep_out_m
    entries = np.flatnonzero(~(radii >= 1))
    if radii[: round(WARNING_S / STEP_S)].min() < 1.1:
        return None
    if len(entries):
        return entries[0] * STEP_S
    return np.inf if flown.fuel_m_s(0, scenario.duration_s) > 0 else None


if __name__ == "__main__":
    with ProcessPoolExecutor() as pool:
        times_s = [t for t in pool.map(entry_s, range(int(sys.argv[1])), chunksize=20) if t]
    entries_s = [each for each in times_s if each < np.inf]
    last_s = max(entries_s, default=0)
    print(f"{len(times_s):,} escapes: {len(entries_s)} enter, the last at {last_s:.0f} s")
