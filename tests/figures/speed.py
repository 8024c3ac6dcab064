"""A day of each scenario against Basilisk's, in turns: python tests/figures/speed.py PYTHON"""

import sys
import timeit
from functools import partial

import numpy as np

import hillframe as hf
from hillframe.study.bench.measuring import day_scenario
from hillframe.study.bench.peers import basilisk_day

NAMES = ("tandem-x", "continuous-thrust", "sliding-mass", "electric-cubesat", "tandem-x-gnss")
TURNS = 15

if __name__ == "__main__":
    days = {name: hf.load_scenario(name, {"duration_s": 86400}) for name in NAMES}
    took_s = {name: [] for name in ("Basilisk", *NAMES)}
    for _ in range(TURNS):
        took_s["Basilisk"].append(basilisk_day(day_scenario(), sys.argv[1])["day_s"])
        for name, day in days.items():
            took_s[name].append(np.median(timeit.repeat(partial(hf.run, day), number=1, repeat=3)))
    print("The median time, and the least, median and greatest ratio:")
    for name, each_s in took_s.items():
        ratios = np.percentile(np.divide(took_s["Basilisk"], each_s), [0, 50, 100])
        print(f"{name:20}{np.median(each_s):7.3f} s", *(f"{ratio:6.1f}" for ratio in ratios))
