"""Other people's files, each against a value that is taken from it by other code."""

import gzip
import re
import subprocess
from datetime import UTC, datetime

import brahe.ccsds
import numpy as np
import pytest
from sgp4 import omm
from sgp4.api import Satrec

import hillframe as hf
from orbit_files import on_axes
from support import assert_close, shared

REFUSED = {
    "centred on (MARS|SSB)": "OEM-Issue839 OEMExample1 OEMExample3 OEMExample4"
    " OEMExample6 OEMExample8 OEMExampleWithHeaderComment OPMExample7 OPMExample8",
    "TIME_SYSTEM is (MRT|GMST)": "OEMExample2 OEMExample9 OPM-non-standard-units OPMExample6",
    "86340 s before STOP_TIME": "test",
    "no velocities": "example-c-1 example-d-1 example-d-3",
}


def first_state(path, text):
    """Return its frame, its position in metres and its satellite."""
    kind = path.parent.name
    if kind == "omm":
        fields = next(omm.parse_xml(path.with_suffix(".xml")))
        omm.initialize(model := Satrec(), fields)
        return "TEME", 1e3 * np.array(model.sgp4_tsince(0.0)[1]), None
    if kind == "earth-explorer":
        return "ITRF", np.array(re.findall(r'unit="m">(.*?)<', text)[:3], float), None
    if kind == "sp3":
        line = re.search("^P.*", text, re.MULTILINE)[0]
        return "ITRF", 1e3 * np.array(line[4:46].split(), float), line[1:4].strip()
    if kind == "stk":
        return "EME2000", np.array(text.split("EphemerisTimePosVel")[1].split()[1:4], float), None
    frame = re.search(r"\bREF_FRAME\W+(EME2000|[A-Za-z]+)", text)[1].upper()
    if kind == "opm":
        return frame, np.array(brahe.ccsds.OPM.from_file(str(path)).position), None
    return (
        frame,
        1e3 * np.array(re.search(r"^\d.*", text, re.MULTILINE)[0].split()[1:4], float),
        None,
    )


def text_of(path):
    if path.suffix == ".Z":
        return subprocess.run(
            ["gzip", "-dc", path], capture_output=True, check=True
        ).stdout.decode()
    return (
        gzip.decompress(path.read_bytes()) if path.suffix == ".gz" else path.read_bytes()
    ).decode()


def test_every_file_is_read_or_refused_by_its_cause():
    causes = {stem: cause for cause, stems in REFUSED.items() for stem in stems.split()}
    files = sorted(shared("formats").glob("*/*"))
    assert len(files) > 45
    for path in files:
        if path.stem in causes and path.parent.name != "sp3":
            with pytest.raises(ValueError, match=causes[path.stem]):
                hf.read_ephemeris(path)
            continue
        frame, position_m, satellite = first_state(path, text_of(path))
        if path.stem in causes:
            with pytest.raises(ValueError, match=causes[path.stem]):
                hf.read_ephemeris(path, satellite=satellite)
            continue
        orbit = hf.read_ephemeris(path, satellite=satellite)
        assert_close(np.linalg.norm(orbit.states[0, :3]), np.linalg.norm(position_m), 1e-3)
        # Brahe's Earth orientation is predicted for the newest dates.
        stated = re.search(r"REF_FRAME_EPOCH\W+([\dT:.-]+)", text_of(path))
        epoch = datetime.fromisoformat(stated[1]) if stated else orbit.epoch
        turned = on_axes(frame.replace("ICRF", "GCRF"), [0], orbit.states[:1], epoch)
        assert_close(turned[0, :3], position_m, 5e-8 * np.linalg.norm(position_m))


@pytest.mark.parametrize("name", ["issue1014-days-increment", "issue895-hours-increment"])
def test_epochs_that_roll_over_keep_their_step(name):
    path = shared(f"formats/sp3/{name}.sp3")
    orbit = hf.read_ephemeris(path)
    assert_close(orbit.times, 120.0 * np.arange(path.read_text().count("\n*")), 1e-9)


def test_an_stk_burn_is_a_segments_end():
    orbit = hf.read_ephemeris(shared("formats/stk/stk_impulsive_maneuver.e"))
    assert orbit.epoch == datetime(2007, 1, 12, 0, 0, 0, 883, UTC)
    before, after = orbit.at([300.0 - 1e-6, 300.0])
    assert_close(np.linalg.norm((after - before)[3:]), 50.0, 1e-4)


def test_derived_velocities_match_those_of_a_file_that_has_them():
    derived, stated = (
        hf.read_ephemeris(shared(f"formats/sp3/example-a-{n}.sp3"), satellite=1) for n in "12"
    )
    assert_close(derived.states[0], stated.states[0], 5e-3)
