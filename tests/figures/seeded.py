"""Fly every seed of the families in cases.py: python tests/figures/seeded.py [FAMILY]..."""

import sys
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np

sys.path.insert(0, str(Path(__file__).parent.parent))

import cases
import hillframe as hf
from support import formation, tandem


def keeping(seed):
    summary = hf.run(tandem(seed=seed)).summary
    return summary["navigation"] | summary["control"]


def _command(scenario):
    (deputy,) = hf.run(scenario).summary["deputies"].values()
    return deputy["commands"][0] | {"completed": deputy["commands"][0]["outcome"] == "completed"}


def reconfiguration(seed):
    command = _command(cases.reconfiguration(seed))
    return command | {"over_bound": command["delta_v_m_s"] / command["lower_bound_m_s"]}


def rendezvous(seed):
    return _command(cases.rendezvous(seed))


def hazard(seed):
    """Only the runs that enter the zone without the guard count."""
    off, on = (hf.run(cases.hazard(seed, guard)).summary["safety"] for guard in (False, True))
    return on if off["min_range_m"] < cases.KEEP_OUT_M else {}


def nominal(seed):
    return hf.run(cases.nominal(seed)).summary["safety"]


def faults(seed):
    return cases.fault_figures(seed)


def gnss(seed, overrides=None):
    summary = hf.run(hf.load_scenario("tandem-x-gnss", {"seed": seed, **(overrides or {})})).summary
    return summary["navigation"] | summary["control"] | summary["gnss"]


def gnss_l1(seed):
    return gnss(seed, {"sensors.gnss.l2": False})


def gnss_far(seed):
    return gnss(seed, formation([0, -220e3, 0, 0, 0, 0]))


FAMILIES = {
    gnss: 100,
    gnss_l1: 20,
    gnss_far: 20,
    faults: 200,
    keeping: 20,
    reconfiguration: 100,
    rendezvous: 100,
    hazard: 560,
    nominal: 500,
}

if __name__ == "__main__":
    for family, count in FAMILIES.items():
        if family.__name__ in sys.argv or len(sys.argv) == 1:
            with ProcessPoolExecutor() as pool:
                rows = [row for row in pool.map(family, range(count)) if row]
            print(f"{family.__name__}: {len(rows)} runs; least, median, greatest")
            for key, value in rows[0].items():
                if isinstance(value, int | float):
                    spread = np.percentile([float(row[key]) for row in rows], [0, 50, 100])
                    print(f"  {key:26}", *(f"{each:12.5g}" for each in spread))
