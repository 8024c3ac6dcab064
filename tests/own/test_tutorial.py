"""The tutorial, as its reader would follow it."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from support import ROOT

FILES = ROOT / "examples/tutorial"
PAGE = (ROOT / "docs/tutorial.md").read_text()


@pytest.mark.parametrize("name", ["mission.toml", "follow.py", "follow.c", "test_mission.py"])
def test_it_shows_each_file_as_it_is(name):
    assert (FILES / name).read_text() in PAGE


def test_the_readme_shows_the_same_law():
    assert (FILES / "follow.py").read_text() in (ROOT / "README.md").read_text()


@pytest.mark.parametrize("line", re.findall(r"```sh\n(.*?)\n```", PAGE, re.S), ids=range(7))
def test_each_command_ends_as_it_says(line, tmp_path, request, monkeypatch):
    if "cortex-m7" in line:
        request.getfixturevalue("m7")
    shutil.copytree(FILES, tmp_path, dirs_exist_ok=True)
    monkeypatch.setenv("PATH", str(Path(sys.executable).parent), prepend=os.pathsep)
    done = subprocess.run(line, shell=True, cwd=tmp_path, capture_output=True, check=False)
    assert done.returncode == ("exits with 1" in line), done.stderr.decode()
