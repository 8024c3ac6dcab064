"""Fly named cases on many seeds, and list where each falls short."""

import sys
from concurrent.futures import ProcessPoolExecutor
from functools import partial


def shortfalls(result, figures):
    verdicts = result.summary["requirements"]
    return [f"{key} = {each['value']}" for key, each in verdicts.items() if not each["met"]] + [
        f"{what} {value:.4g} > {most:.4g}" for what, value, most in figures if not value <= most
    ]


def main(cases, shortfalls_of):
    count = int(sys.argv[1]) if sys.argv[1:] else 20
    with ProcessPoolExecutor() as pool:
        for case in sys.argv[2:] or cases:
            found = pool.map(partial(shortfalls_of, case), range(1, count + 1))
            failed = {seed: each for seed, each in enumerate(found, 1) if each}
            print(f"{case}: {count - len(failed)} of {count}", flush=True)
            for seed, each in failed.items():
                print(f"    seed {seed}: {'; '.join(each)}")
