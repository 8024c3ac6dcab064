"""The flight core as a C project gets it."""

import re
import shutil
import subprocess
import sysconfig

import pytest

from support import ROOT

CMAKE = shutil.which("cmake", path=sysconfig.get_path("scripts")) or "cmake"
LIBM = {
    *("acos", "asin", "atan", "atan2", "cbrt", "ceil", "cos", "exp", "floor", "fmax", "fmin"),
    *("hypot", "pow", "remainder", "round", "sin", "sincos", "sqrt", "tan", "trunc"),
}
# What compilers emit for struct copies, stack guards and position-independent code.
COMPILER = {"memcpy", "memmove", "memset", "__stack_chk_fail", "_GLOBAL_OFFSET_TABLE_"}


def run(*command):
    done = subprocess.run(list(map(str, command)), capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.fixture(scope="module")
def prefix(tmp_path_factory):
    folder = tmp_path_factory.mktemp("core")
    shutil.copytree(ROOT / "csrc", folder / "lifted")
    run(CMAKE, "-S", folder / "lifted", "-B", folder / "build", "-DCMAKE_BUILD_TYPE=Release")
    run(CMAKE, "--build", folder / "build")
    run(CMAKE, "--install", folder / "build", "--prefix", folder / "prefix")
    return folder / "prefix"


def test_the_core_needs_libm_alone_and_has_no_writable_global(prefix):
    library = next(prefix.rglob("libhillframe.a"))
    listing = run("nm", "--portability", library)
    symbols = re.findall(r"^(\S+) (\w)\b", listing, re.MULTILINE)
    exported = {name for name, kind in symbols if kind in "TR"}
    assert "hf_flight_step" in exported
    assert [name for name in exported if not name.startswith("hf_")] == []
    assert {name for name, kind in symbols if kind == "U"} - exported - LIBM - COMPILER == set()
    # A constant that holds an address lies in .data.rel.ro, which is read-only once loaded.
    sections = re.findall(r"^(\.t?(?:data|bss)\S*) +(\d+)", run("size", "-A", library), re.M)
    assert {name for name, size in sections if int(size) and ".rel.ro" not in name} == set()
    assert sections


def test_a_c_project_finds_and_uses_it(prefix, tmp_path):
    run(CMAKE, "-S", ROOT / "examples/c", "-B", tmp_path, f"-DCMAKE_PREFIX_PATH={prefix}")
    run(CMAKE, "--build", tmp_path)
    assert run(tmp_path / "first_step") == "along-track 200.000 m\n"


def test_the_truth_includes_nothing_of_the_core():
    sources = list((ROOT / "hil/plant").iterdir())
    included = {name for s in sources for name in re.findall(r'#include "(.+)"', s.read_text())}
    assert included
    assert included <= {source.name for source in sources}
