"""Command lines that fly many seeds: of named cases, and of randomised missions."""

import argparse
import sys
from concurrent.futures import ProcessPoolExecutor
from functools import partial


def shortfalls(result, figures):
    verdicts = result.summary["requirements"]
    return [f"{key} = {each['value']}" for key, each in verdicts.items() if not each["met"]] + [
        f"{what} {value:.4g} > {most:.4g}" for what, value, most in figures if not value <= most
    ]


def parser_of(description):
    """The flags that every set of randomised missions takes."""
    parser = argparse.ArgumentParser(
        description=description, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("count", type=int, nargs="?", default=100)
    parser.add_argument("--first", type=int, default=0, help="the first seed")
    parser.add_argument("--toml", type=int, metavar="SEED", help="print a seed's scenario")
    parser.add_argument("--jobs", type=int)
    return parser


def main(cases, shortfalls_of):
    count = int(sys.argv[1]) if sys.argv[1:] else 20
    with ProcessPoolExecutor() as pool:
        for case in sys.argv[2:] or cases:
            found = pool.map(partial(shortfalls_of, case), range(1, count + 1))
            failed = {seed: each for seed, each in enumerate(found, 1) if each}
            print(f"{case}: {count - len(failed)} of {count}", flush=True)
            for seed, each in failed.items():
                print(f"    seed {seed}: {'; '.join(each)}")
