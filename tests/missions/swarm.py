"""The bundled swarm over many seeds, against the same moves made alone, and with one deputy dead.

PYTHONPATH=tests python tests/missions/swarm.py 200 [--dead]
"""

import sys
from concurrent.futures import ProcessPoolExecutor
from itertools import combinations
from typing import NamedTuple

import numpy as np

import hillframe as hf
from missions.flown import least_range_m

SWARM = hf.load_scenario("swarm", {"telemetry.period_s": 5.0})


class Verdict(NamedTuple):
    seed: int
    least_range_m: float
    failed: list[str]
    fuel_m_s: float


def verdict_on(result, dead=None):
    """Ranges and fuel are from the true states and the delivered burns."""
    names, telemetry = list(result.scenario.deputies), result.telemetry
    places_m = [telemetry[f"{name}.true_eci"][:, :3] for name in ("chief", *names)]
    burns_m_s = np.concatenate([telemetry[f"{name}.burn_delivered_rtn_m_s"] for name in names])
    return Verdict(
        result.scenario.seed,
        np.min([least_range_m(first - second) for first, second in combinations(places_m, 2)]),
        [
            f"{name} {command['outcome']} ({command['reason']})"
            for name in names
            for command in result.summary["deputies"][name]["commands"]
            if command["outcome"] != "completed" and name != dead
        ],
        np.linalg.norm(burns_m_s, axis=1).sum(),
    )


def together(seed):
    return verdict_on(hf.run(hf.load_scenario(SWARM, {"seed": seed})))


def alone(seed):
    """With no crosslink, each deputy flies as if it were the only one."""
    return verdict_on(hf.run(hf.load_scenario(SWARM, {"seed": seed, "crosslink": None})))


def with_one_dead(seed):
    """Its thruster and its radio both stop, at a drawn time in the move."""
    rng, command = np.random.default_rng(seed), SWARM.commands[0]
    dead = str(rng.choice(list(SWARM.deputies)))
    time_s = command.time_s + rng.uniform(0.05, 0.95) * command.duration_s
    fault = {"kind": "dead-deputy", "deputy": dead, "time_s": time_s}
    return verdict_on(hf.run(hf.load_scenario(SWARM, {"seed": seed, "faults": [fault]})), dead)


def main():
    seeds, has_dead = range(1, int(sys.argv[1]) + 1), "--dead" in sys.argv
    with ProcessPoolExecutor() as pool:
        verdicts = list(pool.map(with_one_dead if has_dead else together, seeds))
        lone = [] if has_dead else list(pool.map(alone, seeds))
    entered = [v for v in verdicts if not v.least_range_m >= SWARM.keep_out_m]
    for verdict in verdicts:
        if verdict.failed or verdict in entered:
            print(verdict)
    print(
        f"{len(entered)} of {len(verdicts)} within the zone, least range"
        f" {min(v.least_range_m for v in verdicts):.0f} m;"
        f" {sum(not v.failed for v in verdicts)} with every command completed"
    )
    if lone:
        ratios = [v.fuel_m_s / each.fuel_m_s for v, each in zip(verdicts, lone, strict=True)]
        print(
            f"fuel over that of the moves alone: {np.median(ratios):.2f} median, {max(ratios):.2f}"
            f" at most; alone, {sum(v.least_range_m < SWARM.keep_out_m for v in lone)} enter a zone"
        )


if __name__ == "__main__":
    main()
