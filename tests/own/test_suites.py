"""A user's test suite: the pytest plugin, and JUnit XML."""

import re
import subprocess
import sys
from pathlib import Path
from xml.etree import ElementTree

from support import cli

SUITE = """
def test_met(fly):
    assert fly("tandem-x", {"duration_s": 14000}).summary["target"] == "process"

def test_missed(fly):
    fly("tandem-x", {"duration_s": 14000, "requirements.control_error_rms_m": 0.001})
"""


def test_a_missed_requirement_fails_with_its_figure_and_its_report(tmp_path):
    (tmp_path / "test_mine.py").write_text(SUITE)
    command = [sys.executable, "-m", "pytest", "--hillframe-target=process", "--basetemp=temp"]
    said = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=False).stdout
    assert "1 failed, 1 passed" in said
    assert re.search(r"Missed control_error_rms_m: [\d.]+ m, against a limit of 1 mm", said)
    assert Path(re.search(r"Report: (.+\.html)", said)[1]).is_file()


def test_a_campaign_as_junit_has_its_failures_and_its_errors(tmp_path):
    drawn = "--disperse", "sensors.relative_position.sigma_m=uniform(-0.3,1)"
    settings = "--set", "duration_s=14000", "--set", 'name="<a>&\\u0001"'
    flags = "--runs", "12", "--junit", "ci/runs.xml", "--out", "out"
    assert cli("campaign", "tandem-x", *drawn, *settings, *flags, cwd=tmp_path).returncode == 1
    (suite,) = ElementTree.parse(tmp_path / "ci/runs.xml").getroot()
    failures, errors = suite.findall("*/failure"), suite.findall("*/error")
    assert suite.get("name").startswith("<a>&")
    assert len(suite) == int(suite.get("tests")) == 12
    assert 0 < len(failures) == int(suite.get("failures"))
    assert 0 < len(errors) == int(suite.get("errors")) < 12 - len(failures)
    assert "navigation_position_rms_m missed" in failures[0].get("message")
    assert "hillframe run" in errors[0].text
