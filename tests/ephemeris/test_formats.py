import bz2
import gzip
import io
import lzma
import os
import subprocess
import sys
import zipfile
from datetime import UTC, datetime, timedelta

import brahe
import ncompress
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from sgp4.api import Satrec

import hillframe as hf
from orbit_files import AHEAD_OF_UTC_S, EPOCH, oem, on_axes, orbit, read, sp3, xml_oem
from support import BASE_CHIEF, assert_close

TIMES = np.arange(0.0, 1200.0, 60.0)
STATES = orbit(TIMES)
FIXED = on_axes("ITRF", TIMES, STATES)
TEXTS = {"kvn": oem((TIMES, STATES)), "xml": xml_oem((TIMES, STATES)), "sp3": sp3(TIMES, FIXED)}
# Two series of Earth orientation differ by a centimetre or two in low orbit.
FRAME_TOLERANCE = [0.05] * 3 + [1e-4] * 3


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("formats")


@pytest.mark.parametrize("write", [oem, xml_oem])
@pytest.mark.parametrize("scale", AHEAD_OF_UTC_S)
@pytest.mark.parametrize("frame", ["GCRF", "EME2000", "TEME", "TOD", "MOD", "ITRF"])
def test_frames_agree_with_brahe_in_every_scale(write, frame, scale, folder):
    found = read(write((TIMES, on_axes(frame, TIMES, STATES)), frame=frame, scale=scale), folder)
    assert found.epoch == EPOCH
    assert_close(found.times, TIMES, 1e-9)
    assert_close(found.states, STATES, FRAME_TOLERANCE)


def test_the_earths_rotation_is_put_back(folder):
    fixed = BASE_CHIEF - [0, 0, 0, 0, 510.448, 0]
    (state,) = read(oem(([0], fixed[None]), frame="ITRF"), folder).states
    assert_close(np.linalg.norm(state[3:]), 7546.0533, 1e-3)


@pytest.mark.parametrize(
    ("rows", "columns", "speed_m_s"), [(20, 6, 1e-4), (20, 3, 1e-3), (2, 3, 2e-3), (5, 3, 2e-3)]
)
def test_sp3_velocities_are_read_in_decimetres_or_derived(rows, columns, speed_m_s, folder):
    found = read(gzip.compress(sp3(TIMES[:rows], FIXED[:rows, :columns]).encode()), folder)
    assert_close(found.states, STATES[:rows], [0.05] * 3 + [speed_m_s] * 3)


def test_a_missing_sp3_record_is_a_gap(folder):
    holed = FIXED.copy()
    holed[10] = 0.0
    assert list(read(sp3(TIMES, holed), folder).covers([530, 570, 600, 670])) == [
        True,
        False,
        False,
        True,
    ]


def test_gps_week_1983_in_utc(folder):
    found = read(oem((["2018-01-07T00:00:00"], STATES[:1]), scale="GPS"), folder)
    assert found.epoch == datetime(2018, 1, 6, 23, 59, 42, tzinfo=UTC)


def test_a_leap_second_counts(folder):
    texts = ["2016-12-31T23:59:59", "2016-12-31T23:59:60", "2017-001T00:00:00"]
    assert list(read(oem((texts, orbit([0, 1, 2]))), folder).times) == [0, 1, 2]
    with pytest.raises(ValueError, match="line 13: that day has no leap second"):
        read(oem((["2017-12-31T23:59:60"], STATES[:1])), folder)


def with_checksum(line):
    return line + str(brahe.calculate_tle_line_checksum(line + "0"))


def tle(number="00005"):
    """Made up: a circular orbit at 500 km."""
    first = f"1 {number}U 21001A   21063.97916667  .00000000  00000+0  00000+0 0  999"
    second = f"2 {number}  97.4000  20.0000 0001000  90.0000 270.0000 15.20000000    1"
    return with_checksum(first), with_checksum(second)


def test_a_tle_goes_through_sgp4_and_teme(folder):
    found = read("\n".join(["0 MADE UP", *tle()]), folder)
    model, times = Satrec.twoline2rv(*tle()), [0.0, 3600.0]
    teme = 1e3 * np.array([np.ravel(model.sgp4_tsince(t / 60)[1:]) for t in times])
    assert (found.name, found.epoch) == ("MADE UP", EPOCH + timedelta(microseconds=288))
    assert_close(on_axes("TEME", times, found.at(times), found.epoch), teme, FRAME_TOLERANCE)
    mean_a_m = (3.986008e14 / (15.2 * 2 * np.pi / 86400) ** 2) ** (1 / 3)
    assert_close(abs(hf.to_elements(found.states[0], mean=False)[0] - mean_a_m), 8e3, 2.5e3)


@pytest.mark.parametrize(("field", "number"), [(" 4859", 4859), ("A5544", 105544)])
def test_catalogue_numbers(field, number, folder):
    assert read("\n".join([*tle(), *tle(field)]), folder, satellite=number).identifier == str(
        number
    )


KVN = TEXTS["kvn"]
FAULTS = {
    "line 7.*centred on MARS": KVN.replace("EARTH", "MARS"),
    "line 8.*REF_FRAME is RTN": KVN.replace("GCRF", "RTN"),
    "line 31.*60 s before STOP_TIME": KVN[: KVN.rindex("2021")],
    "line 32.*last number is incomplete": KVN[:-5],
    "line 13.*too far": oem((TIMES, 1e3 * STATES)),
    "does not follow gravity": oem((TIMES, FIXED)),
    "only OEM and OPM": "CCSDS_AEM_VERS = 1.0",
    "line 2.*entities": '<?xml version="1.0"?>\n<!DOCTYPE oem [<!ENTITY a "b">]><oem>&a;</oem>',
    "limit of 32": "<oem>" + "<a>" * 40,
    "not well-formed": TEXTS["xml"][:-300],
    "epoch 19 of 20": TEXTS["sp3"][: TEXTS["sp3"].rindex("*")],
    "gzip data are damaged": gzip.compress(KVN.encode())[:-40],
    "line 2.*checksum": "\n".join(tle()).replace("97.4", "97.5"),
    "2 satellites.*--satellite": "\n".join([*tle(), *tle("00006")]),
}


@pytest.mark.parametrize("message", FAULTS)
def test_a_bad_file_is_refused_with_its_line_and_cause(message, folder):
    with pytest.raises(ValueError, match=f"orbit.dat.*{message}"):
        read(FAULTS[message], folder)


def test_a_file_over_the_limit_is_refused(folder):
    with (folder / "huge").open("wb") as file:
        file.truncate(2**28 + 1)
    with pytest.raises(ValueError, match="limit of 256 MiB"):
        hf.read_ephemeris(folder / "huge")


@pytest.mark.parametrize("kind", TEXTS)
@given(st.data())
def test_a_file_cut_anywhere_is_refused_or_whole(kind, folder, data):
    text = TEXTS[kind]
    try:
        found = read(text[: data.draw(st.integers(0, len(text)))], folder)
    except hf.InputError:
        return
    assert_close(found.states, STATES, FRAME_TOLERANCE)


@pytest.mark.parametrize("kind", [*TEXTS, "tle"])
@given(st.data())
def test_a_damaged_file_gives_an_input_error_or_an_orbit(kind, folder, data):
    text = TEXTS.get(kind, "\n".join(tle()))
    at = data.draw(st.integers(0, min(len(text), 900)))
    junk = data.draw(st.text("09.-e \n=*P<>:T", max_size=4))
    try:
        found = read(text[:at] + junk + text[at + len(junk) :], folder)
    except (hf.InputError, hf.EnvelopeWarning):
        return
    assert np.isfinite(found.states).all()


def compressed(data):
    return ncompress.compress(data)


def zipped(data):
    with zipfile.ZipFile(packed := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("orbit", data)
    return packed.getvalue()


# Streams that follow each other are one file.
@pytest.mark.parametrize(
    ("pack", "streams"),
    [
        (gzip.compress, 4096),
        (bz2.compress, 4096),
        (lzma.compress, 4096),
        (zipped, 1),
        (compressed, 1),
    ],
)
def test_an_archive_is_read_or_refused_at_the_limit_within_a_gigabyte(pack, streams, folder):
    assert_close(read(pack(KVN.encode()), folder).states, STATES, 1e-6)
    (folder / "bomb").write_bytes(pack(bytes(2**20 if streams > 1 else 2**28 + 1)) * streams)
    program = (
        "import resource, sys; resource.setrlimit(resource.RLIMIT_AS, (10**9, 10**9));"
        " import hillframe; hillframe.read_ephemeris(sys.argv[1])"
    )
    done = subprocess.run(
        [sys.executable, "-c", program, folder / "bomb"],
        capture_output=True,
        text=True,
        env=os.environ | {"OPENBLAS_NUM_THREADS": "1"},
    )
    assert done.stderr.rstrip().endswith("over the limit of 256 MiB.")
