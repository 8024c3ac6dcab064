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


def _write_rows(count, path):
    import orbit_files

    times_s = np.arange(float(count))
    states = hf.propagate_truth(tandem(duration_s=count), times_s, "chief")
    if path.suffix == ".csv":
        rows = np.c_[59277 + times_s / 86400, states]
        np.savetxt(path, rows, "%.12f", ",", header="mjd_utc,x_m,y_m,z_m,vx_m_s,vy_m_s,vz_m_s")
    else:
        write = {".oem": orbit_files.oem, ".xml": orbit_files.xml_oem}[path.suffix]
        path.write_text(write((times_s, states)))


def _file_rows(count, path):
    """Another process writes the file, so that the memory is the reader's."""
    writer = multiprocessing.get_context("spawn").Process(target=_write_rows, args=(count, path))
    writer.start()
    writer.join()
    return lambda: np.testing.assert_equal(len(hf.read_ephemeris(path).times), count)


def oem_rows(count, folder):
    return _file_rows(count, Path(folder, "orbit.oem"))


def xml_rows(count, folder):
    return _file_rows(count, Path(folder, "orbit.xml"))


def csv_rows(count, folder):
    return _file_rows(count, Path(folder, "orbit.csv"))


def campaign_runs(count, folder):
    return lambda: hf.save_campaign(hf.run_campaign(tandem(duration_s=86400), count, folder))


def loose_elliptic(count, folder):
    return lambda: hf.run("loose-elliptic")


CASES = {
    days: (3, 30),
    deputies: (2, 20),
    **dict.fromkeys((oem_rows, xml_rows, csv_rows), (20_000, 200_000)),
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
