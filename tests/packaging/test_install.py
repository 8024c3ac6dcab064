"""Installs outside the checkout. They fetch the dependencies from the package index."""

import json
import os
import shutil
import subprocess
import sys

import pytest

from support import ROOT

pytestmark = pytest.mark.install


def run(*command, cwd):
    environment = {k: v for k, v in os.environ.items() if not k.startswith(("PYTHON", "GIT_"))}
    subprocess.run(list(map(str, command)), cwd=cwd, env=environment, check=True)


def package(kind, folder):
    source = folder / "source"
    shutil.copytree(ROOT, source, ignore=shutil.ignore_patterns(".*", "build", "hillframe-out"))
    if kind == "git":
        identity = ("-c", "user.name=test", "-c", "user.email=test@example.invalid")
        for arguments in (("init", "-q"), ("add", "."), (*identity, "commit", "-qm", "Copy")):
            run("git", *arguments, cwd=source)
        return f"git+{source.as_uri()}"
    run(sys.executable, "-m", "build", f"--{kind}", "--outdir", folder / "dist", cwd=source)
    shutil.rmtree(source)
    (built,) = (folder / "dist").iterdir()
    assert kind != "wheel" or "abi3" in built.name
    return built


@pytest.fixture(scope="module")
def scripts(tmp_path_factory):
    """One empty environment for all, so that the dependencies are fetched once."""
    folder = tmp_path_factory.mktemp("environment")
    run(sys.executable, "-m", "venv", ".", cwd=folder)
    yield folder / "bin"
    shutil.rmtree(folder)


@pytest.mark.parametrize("kind", ["wheel", "sdist", "git"])
def test_an_installed_package_flies(kind, scripts, tmp_path):
    run(scripts / "pip", "uninstall", "--quiet", "--yes", "hillframe", cwd=tmp_path)
    assert not (scripts / "hillframe").exists()
    requirement = package(kind, tmp_path)
    run(scripts / "pip", "install", "--quiet", "--no-compile", requirement, cwd=tmp_path)
    shutil.rmtree(tmp_path / "source", ignore_errors=True)
    run(scripts / "hillframe", "run", "tandem-x", "--out", "out", cwd=tmp_path)
    assert json.loads((tmp_path / "out/summary.json").read_text())["passed"] is True
    assert (tmp_path / "out/report.html").stat().st_size > 1e6
