"""Real receivers, and the half-real pair."""

import gzip
import json

import numpy as np
import pytest

import hillframe as hf
from hillframe.ephemeris.timescales import elapsed_s
from support import assert_close, cli, rms, shared

# RTKLIB's, against G06.
INTEGERS = {"G03": 1875454, "G16": -2717226, "G18": 949543, "G19": 6142672, "G21": -8005874}
INTEGERS |= {"G22": 3892306, "G07": 9080015, "G24": -6879421}


def gnss(name):
    return shared(f"gnss/{name}")


def ground_files():
    return [gnss(f"ground-38m/{n}") for n in ("UPC10770.11o.gz", "UPC20770.11o.gz", "brdc0770.11n")]


def test_the_ground_pair_has_rtklibs_baseline():
    solution = hf.gnss_baseline(*ground_files())
    assert solution.fixed.sum() >= 0.99 * 3600
    error_m = solution.baseline_m[solution.fixed].mean(axis=0) - [18.3022, -26.7525, -19.6977]
    assert np.linalg.norm(error_m) < 0.005


def test_the_ground_pair_has_rtklibs_integers(tmp_path):
    base, rover, orbits = ground_files()
    text = gzip.decompress(base.read_bytes()).decode()
    (tmp_path / "early.o").write_text(text[: text.index(" 10  3 18  5 10  0.0")])
    held = hf.gnss_baseline(tmp_path / "early.o", rover, orbits).integers["L1"]
    assert {name: held[name] - held["G06"] for name in INTEGERS} == INTEGERS


@pytest.mark.parametrize(("orbits", "limit_m"), [("brdc0800.07n", 1.2), ("cod14193.sp3.gz", 0.9)])
def test_grace_a_is_near_jpls_orbit(orbits, limit_m):
    ours = hf.gnss_orbit(gnss("grace-a/graa0800.07o.gz"), gnss(f"grace-a/{orbits}"))
    theirs, later = hf.read_ephemeris(gnss("grace-a/GRAA_07_080.sp3")), ours.times >= 3600
    true = theirs.at(ours.times[later] + elapsed_s(theirs.epoch, ours.epoch))
    assert later.sum() > 8200
    assert rms((ours.states[later] - true)[:, :3]) < limit_m


def test_the_half_real_pair_through_replay(tmp_path):
    orbits = [gnss(f"half-real/{name}.csv.gz") for name in ("chief", "deputy")]
    flags = [f"--rinex={gnss(f'half-real/{name}.07o.gz')}" for name in ("chief", "deputy")]
    flags += ["--gnss-orbits", gnss("grace-a/brdc0800.07n"), "--frame", "itrf", "--out", "out"]
    assert cli("replay", *orbits, *flags, cwd=tmp_path).returncode == 0
    summary = json.loads((tmp_path / "out/summary.json").read_text())
    assert summary["navigation"]["position_rms_m"] < 0.005
    assert summary["navigation"]["nees_mean"] < 12
    assert_close(summary["gnss"]["fixed_share"], 1.0, 0.01)
    assert "Phase residuals" in (tmp_path / "out/report.html").read_text()


def test_files_that_do_not_belong_together_are_refused():
    base, _, orbits = ground_files()
    with pytest.raises(hf.InputError, match="no epoch in common"):
        hf.gnss_baseline(base, gnss("half-real/chief.07o.gz"), orbits)
    with pytest.raises(hf.InputError, match="its orbits run from 2010-03-1"):
        hf.gnss_orbit(gnss("half-real/chief.07o.gz"), orbits)
    with pytest.raises(hf.InputError, match="needs a receiver in orbit"):
        hf.gnss_orbit(base, orbits)
    with pytest.raises(hf.InputError, match="not observations"):
        hf.gnss_orbit(orbits, base)
