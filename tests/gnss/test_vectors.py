"""The broadcast orbit and the integer search, against published vectors and brute force."""

import ctypes
import itertools
import json
import subprocess

import numpy as np
import pytest

from hillframe.core.binding import ffi, lib
from hillframe.core.gnss import TERMS
from support import ROOT, assert_close, require_tools, shared

NAMES = {"root_a": "sqrtA", "perigee": "omega", "omega_dot": "OmegaDot", "delta_n": "deltaN"}
MOST = 16


def test_the_broadcast_orbit_of_prn_11():
    vector = json.loads(shared("gnss/vectors/broadcast_prn11.json").read_text())
    given = vector["ephemeris"] | {k.lower(): v for k, v in vector["ephemeris"].items()}
    given |= {"omega0": given["Omega0"], "i_dot": given["IDOT"]}
    terms = [given[NAMES.get(name, name)] for name in TERMS]
    ephemeris = ffi.new("hf_gnss_ephemeris *", {"satellite": 11, "terms": terms})
    state, clock_s = ffi.new("double[6]"), ffi.new("double *")
    assert lib.hf_gnss_satellite(ephemeris, vector["tow"], state, clock_s) == 0
    assert_close(list(state)[:3], vector["position_m"], 2e-3)
    assert_close(list(state)[3:], vector["velocity_mps"], 2e-6)


class Problem(ctypes.Structure):
    _fields_ = (
        ("count", ctypes.c_uint32),
        ("floats", ctypes.c_double * MOST),
        ("matrix", ctypes.c_double * MOST * MOST),
        ("back", ctypes.c_double * MOST * MOST),
        ("best", ctypes.c_double * MOST * 2),
        ("norms", ctypes.c_double * 2),
    )


@pytest.fixture(scope="module")
def search(tmp_path_factory):
    """It is no part of the public interface, so its file is built alone."""
    require_tools("cc")
    path = tmp_path_factory.mktemp("integers") / "integers.so"
    flags = ["-O1", "-shared", "-fPIC", "-Icsrc", "-Icsrc/include", "-o", path]
    subprocess.run(["cc", *flags, "csrc/gnss/integers.c", "-lm"], cwd=ROOT, check=True)
    library = ctypes.CDLL(str(path))
    library.hf_factor_floats.restype = library.hf_search_integers.restype = ctypes.c_bool

    def solve(floats, covariance):
        problem, count = Problem(len(floats), tuple(floats)), len(floats)
        np.ctypeslib.as_array(problem.matrix)[:count, :count] = covariance
        assert library.hf_factor_floats(ctypes.byref(problem))
        assert library.hf_search_integers(ctypes.byref(problem))
        return np.ctypeslib.as_array(problem.best)[:, :count].copy(), list(problem.norms)

    return solve


def test_the_published_integer_problems(search):
    for vector in json.loads(shared("gnss/vectors/lambda.json").read_text()):
        best, norms = search(vector["float"], vector["Q"])
        assert best.tolist() == vector["best_two"]
        assert_close(norms, vector["squared_norms"], 1e-3)


@pytest.mark.parametrize("seed", range(10))
def test_the_search_finds_what_brute_force_does(search, seed):
    random = np.random.default_rng(seed)
    root, floats = random.normal(0, 0.5, (4, 4)), random.uniform(-0.5, 0.5, 4)
    covariance = root @ root.T + 0.01 * np.eye(4)
    grid = np.array(list(itertools.product(range(-7, 8), repeat=4)))
    norms = np.einsum("ij,jk,ik->i", grid - floats, np.linalg.inv(covariance), grid - floats)
    assert search(floats, covariance)[0].tolist() == grid[norms.argsort()[:2]].tolist()
