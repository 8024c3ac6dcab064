"""Scenarios that start from orbit files, and runs that end in them."""

import brahe.ccsds
import numpy as np
import pytest

import hillframe as hf
import orbit_files as files
from support import assert_close, cli, tandem

TIMES = np.arange(0.0, 1200.0, 60.0)
STARTS = {"chief": files.START.chief[0], "one": files.START.deputy[0]}
SCENARIO = """format = 1
duration_s = 600
chief.file = "chief.oem"
deputies.one.file = { path = "one.oem", satellite = "SAT" }
sensors.chief_fix = { position_sigma_m = 1, velocity_sigma_m_s = 0.01 }
sensors.relative_position.sigma_m = 0.1
"""


@pytest.fixture
def scenario_file(tmp_path):
    for skip, (name, start) in enumerate(STARTS.items()):
        (tmp_path / f"{name}.oem").write_text(
            files.oem((TIMES[skip:], files.orbit(TIMES, start)[skip:]))
        )
    (tmp_path / "mine.toml").write_text(SCENARIO)
    return tmp_path / "mine.toml"


@pytest.mark.parametrize(("epoch", "time_s"), [({}, 60), ({"epoch": "2021-03-04T23:35:07Z"}, 307)])
def test_a_scenario_starts_from_files(scenario_file, epoch, time_s):
    for name, state in hf.initial_states(hf.load_scenario(scenario_file, epoch)).items():
        assert_close(state, files.orbit([0, time_s], STARTS[name])[1], 1e-4)


def test_an_epoch_outside_a_file_is_refused(scenario_file):
    with pytest.raises(
        ValueError, match=r"chief.file: 'SAT' runs from 2021.*no state at the epoch"
    ):
        tandem({"chief.file": scenario_file.with_name("chief.oem")})


def test_brahe_reads_an_exported_run(short_run, tmp_path):
    assert len(hf.export_oem(short_run, tmp_path)) == 4
    for kind in ("true", "estimated"):
        path, expected = tmp_path / f"tdx.{kind}.oem", short_run.telemetry[f"tdx.{kind}_eci"]
        segments = brahe.ccsds.OEM.from_file(str(path)).segments
        assert len(segments) == short_run.summary["control"]["burns"] + 1
        assert_close(
            [[*s.position, *s.velocity] for each in segments for s in each.states], expected, 1e-6
        )
        assert_close(hf.read_ephemeris(path).states, expected, 1e-6)


def test_an_export_spans_a_leap_second_and_keeps_names_in_their_folder(tmp_path):
    settings = ["epoch=2016-12-31T23:59:30Z", "duration_s=60", "deputies.a/b.roe_m=[0,900,0,0,0,0]"]
    cli(
        "run",
        "tandem-x",
        *(f"--set={each}" for each in settings),
        "--oem",
        "--out",
        ".",
        cwd=tmp_path,
    )
    assert "2016-12-31T23:59:60.000" in (tmp_path / "a-b.true.oem").read_text()
    assert_close(hf.read_ephemeris(tmp_path / "a-b.true.oem").times, np.arange(61), 1e-9)
