"""Time and memory at one and ten times a size: python tests/figures/scaling.py [CASE]..."""

import multiprocessing
import resource
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np

sys.path.insert(0, str(Path(__file__).parent.parent))
import hillframe as hf
from support import tandem


def days(count, folder):
    return lambda: hf.run(tandem(duration_s=86400 * count))


def year_with_report(count, folder):
    return lambda: hf.save_result(days(365 * count, folder)(), folder)


def deputies(count, folder):
    others = {f"deputies.d{n}.roe_m": [0, 900 * n, 0, 300, 0, 400] for n in range(1, count)}
    return lambda: hf.run(tandem(others, duration_s=86400))


def file_rows(count, folder):
    result = hf.run(tandem({"telemetry.period_s": 1, "control.law": "none"}, duration_s=count))
    path = hf.export_oem(result, folder)[0]
    return lambda: np.testing.assert_equal(len(hf.read_ephemeris(path).times), count + 1)


def campaign_runs(count, folder):
    return lambda: hf.save_campaign(hf.run_campaign(tandem(duration_s=86400), count, folder))


def loose_elliptic(count, folder):
    return lambda: hf.run("loose-elliptic")


CASES = {
    days: (3, 30),
    deputies: (2, 20),
    file_rows: (20_000, 200_000),
    campaign_runs: (100, 1000),
    year_with_report: (1,),
    loose_elliptic: (1,),
}


def measure(case, count):
    hf.run(tandem(duration_s=600))
    with tempfile.TemporaryDirectory() as folder:
        job, began_s = case(count, folder), time.perf_counter()
        job()
        return time.perf_counter() - began_s, resource.getrusage(
            resource.RUSAGE_SELF
        ).ru_maxrss / 1e3


if __name__ == "__main__":
    for case, counts in CASES.items():
        for count in counts if case.__name__ in sys.argv or len(sys.argv) == 1 else ():
            with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as fresh:
                took_s, peak_mb = fresh.submit(measure, case, count).result()
            print(f"{case.__name__:18}{count:8,}{took_s:9.2f} s{peak_mb:6.0f} MB", flush=True)
