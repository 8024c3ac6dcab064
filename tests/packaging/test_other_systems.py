"""Windows and macOS, as far as Linux can show: nothing here runs on either."""

import subprocess
import sys

import pytest

import hillframe as hf
from hillframe.targets import line
from support import ROOT

# As sitecustomize, so that it holds in spawned workers too. The standard library's own POSIX
# back ends are imported first: on Windows it has others.
WITHOUT_POSIX = """
import multiprocessing.popen_spawn_posix, multiprocessing.resource_tracker, subprocess, tempfile
import os, select, signal, sys
sys.modules.update(dict.fromkeys(("fcntl", "termios", "pty", "tty", "resource", "pwd", "grp")))
for module, names in (
    (os, ("fork", "sched_getaffinity", "set_blocking", "setsid", "killpg", "mkfifo")),
    (select, ("poll", "epoll")),
    (signal, ("SIGHUP", "SIGALRM", "alarm", "setitimer")),
):
    for name in names:
        delattr(module, name)
"""
TUTORIAL = ROOT / "examples/tutorial"


@pytest.mark.parametrize("verb", [["run"], ["campaign", "--runs", "3", "--workers", "2"]])
def test_it_flies_with_no_posix_module_and_no_fork(verb, tmp_path, monkeypatch):
    (tmp_path / "sitecustomize.py").write_text(WITHOUT_POSIX)
    monkeypatch.setenv("PYTHONPATH", str(tmp_path))
    law = f"--law={TUTORIAL / 'follow.py'}:follow"
    command = [sys.executable, "-m", "hillframe", *verb, TUTORIAL / "mission.toml", law]
    done = subprocess.run([*command, "--out", tmp_path / "out"], capture_output=True, check=False)
    assert done.returncode == 0, done.stderr
    assert (tmp_path / "out/report.html").is_file()


@pytest.mark.parametrize("name", ["process", "cortex-m7"])
def test_a_target_that_cannot_work_on_windows_says_so(name, monkeypatch):
    monkeypatch.setattr(line, "HAS_PIPES", False)
    with pytest.raises(hf.InputError, match="needs Linux or macOS"):
        hf.FlightComputer("tandem-x", name)


@pytest.mark.install
@pytest.mark.parametrize("system", ["x86_64-windows-gnu", "aarch64-macos"])
def test_the_wheels_c_compiles_for_both(system, tmp_path):
    folders = ["csrc/*", *(f"hil/{name}" for name in ("plant", "batch", "link", "fmu"))]
    sources = [path for folder in folders for path in ROOT.glob(f"{folder}/*.c")]
    sources += [ROOT / "hil/posix/board.c"] * ("macos" in system)
    command = [sys.executable, "-m", "ziglang", "cc", "-target", system, "-std=c11", "-O0", "-c"]
    command += ["-Wall", "-Werror", "-Wno-unused-command-line-argument"]
    command += [f"-I{ROOT / each}" for each in ("csrc", "csrc/include", "hil/link", "hil/plant")]
    for index, source in enumerate(sources):
        built = tmp_path / f"{index}.o"
        done = subprocess.run([*command, source, "-o", built], capture_output=True, check=False)
        assert (done.returncode, built.is_file()) == (0, True), done.stderr.decode()
