"""Small deputies in a line along the chief's track, and what they truly did."""

import numpy as np

import hillframe as hf

ZONE_M = 100.0
A_M = 6878137.0
ORBIT_S = 5677.0
_BODY = {"mass_kg": 20.0, "drag_area_m2": 0.2}


def along(place_m, da_m=0.0):
    return [da_m, place_m, 0.0, 0.0, 0.0, 0.0]


def scenario(starts_m, overrides=None, orbits=12):
    """Each deputy starts from these elements. Several have a crosslink."""
    table = {
        "format": 1,
        "name": "line",
        "seed": 1,
        "step_s": 10.0,
        "duration_s": round(orbits * ORBIT_S, -1),
        "chief": {"elements": "mean", "a_m": A_M, "e": 0.001, "i_deg": 97.4, **_BODY},
        "deputies": {name: {"roe_m": roe_m, **_BODY} for name, roe_m in starts_m.items()},
        "sensors": {
            "chief_fix": {"period_s": 10.0, "position_sigma_m": 2.0, "velocity_sigma_m_s": 0.02},
            "relative_position": {"sigma_m": 0.05},
        },
        "thruster": {"magnitude_sigma": 0.02, "pointing_sigma_deg": 0.7},
        "control": {"law": "impulsive"},
        "safety": {"keep_out_m": ZONE_M},
    }
    crosslink = {"crosslink": {"period_s": 60.0}} if len(starts_m) > 1 else {}
    return hf.load_scenario(table | crosslink, overrides)


def fly(starts_m, overrides=None, orbits=12):
    return hf.run(scenario(starts_m, overrides, orbits))


def events(result, deputy, name):
    return [event for event in result.events(deputy) if event.name == name]


def fuel_m_s(result, deputy, kind="delivered"):
    return np.linalg.norm(result.telemetry[f"{deputy}.burn_{kind}_rtn_m_s"], axis=1).sum()


def orbit_before(result, deputy, time_s=None):
    """Its true RTN positions in the orbit before a time, or in the last one."""
    times_s = result.telemetry["time_s"]
    time_s = times_s[-1] if time_s is None else time_s
    rows = (times_s > time_s - result.scenario.orbit_period_s) & (times_s <= time_s)
    return result.telemetry[f"{deputy}.true_rtn"][rows, :3]


def drift_m(result, deputy, time_s=None):
    """How far it moved along the track in the orbit before a time, or in the last one."""
    along_m = orbit_before(result, deputy, time_s)[:, 1]
    return abs(along_m[-1] - along_m[0])
