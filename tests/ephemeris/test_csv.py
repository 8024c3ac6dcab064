from datetime import UTC, datetime, timedelta

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import hillframe as hf
from hillframe.ephemeris.dates import parse_time
from support import assert_close, reference

EPOCH = datetime(2021, 3, 4, 23, 30, tzinfo=UTC)
TIMES, STATES = (column[:20] for column in reference("helix-500m")[:2])
HEADER = "utc,x_km,y_km,z_km,vx_km_s,vy_km_s,vz_km_s"


def table(states=STATES / 1000, header=HEADER, spelling="%Y-%m-%dT%H:%M:%S"):
    times = [(EPOCH + timedelta(seconds=t)).strftime(spelling) for t in TIMES]
    rows = [",".join([t, *map(repr, row)]) for t, row in zip(times, states.tolist(), strict=True)]
    return "\n".join([header, *rows, ""])


def read(text, tmp_path, encoding="utf-8"):
    (tmp_path / "orbit.csv").write_bytes(text.encode(encoding))
    return hf.read_ephemeris(tmp_path / "orbit.csv")


SPELLINGS = {
    "plain": table(),
    "metres": table(STATES, "UTC, X (m), Y (m), Z (m), VX (m/s), VY (m/s), VZ (m/s)"),
    "a-row-of-units": table(STATES, "time,x,y,z,vx,vy,vz\n[UTC],m,m,m,m/s,m/s,m s-1"),
    "decimal-commas": table().replace(",", ";").replace(".", ","),
    "tabs-and-crlf": table().replace(",", "\t").replace("\n", "\r\n"),
    "title-and-blanks": "My orbit, day 1\n\n" + table().replace("\n", "\n,,,\n"),
    "reordered": table(STATES[:, ::-1] / 1000, "utc,vz_km_s,vy_km_s,vx_km_s,z_km,y_km,x_km"),
    "month-names": table(spelling="%d %b %Y %H:%M:%S"),
    "day-of-year": table(spelling="%Y-%jT%H:%M:%S"),
    "twelve-hours": table(spelling="%Y-%m-%d %I:%M:%S %p"),
    "two-time-columns": table(
        header=HEADER.replace("utc", "Date,Time (UTC)"), spelling="%Y-%m-%d,%H:%M:%S"
    ),
    "slashes": table(spelling="%Y/%m/%d %H:%M:%S.000Z"),
}


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
@pytest.mark.parametrize("spelling", SPELLINGS)
def test_files_as_people_save_them(spelling, encoding, tmp_path):
    orbit = read(SPELLINGS[spelling], tmp_path, encoding)
    assert orbit.epoch == EPOCH
    assert_close(orbit.times, TIMES, 1e-9)
    assert_close(orbit.states, STATES, 1e-8)


def test_an_unknown_unit_under_the_header_is_refused(tmp_path):
    with pytest.raises(ValueError, match="line 2: 'z ft' is no column"):
        read(table(STATES, "utc,x,y,z,vx,vy,vz\n,m,m,ft,m/s,m/s,m/s"), tmp_path)


def earth_fixed(times, states):
    turn = np.exp(-7.292115e-5j * times)
    position = (states[:, 0] + 1j * states[:, 1]) * turn
    velocity = (states[:, 3] + 1j * states[:, 4]) * turn - 7.292115e-5j * position
    return np.c_[
        position.real, position.imag, states[:, 2], velocity.real, velocity.imag, states[:, 5]
    ]


FAULTS = {
    "no header": "",
    "no rows": HEADER,
    "no column for vz": table(header=HEADER.replace("vz_km_s", "other")),
    "line 21.*cut short": table()[:-60],
    "line 3, column x: 'nan'": table(np.where(STATES[1, 0] == STATES, np.nan, STATES / 1000)),
    "line 2.*inside the Earth": table(header=HEADER.replace("_km", "_m")),
    "line 3.*does not match": table(STATES / [1e3, 1e3, 1e3, 1e2, 1e2, 1e2]),
    "Earth-fixed": table(earth_fixed(TIMES, STATES) / 1000),
    "line 22.*not after": table() + table().splitlines()[1],
}


@pytest.mark.parametrize("message", FAULTS)
def test_a_bad_file_is_explained(message, tmp_path):
    with pytest.raises(ValueError, match=f"orbit.csv.*{message}"):
        read(FAULTS[message], tmp_path)


HINTS = {"columns": "date,time,x,y,z,vx,vy,vz", "position_unit": "km", "velocity_unit": "dm/s"}
HINTS |= {"frame": "gcrf", "time_scale": "utc", "date_order": "dmy"}
BARE = table(STATES / [1e3, 1e3, 1e3, 0.1, 0.1, 0.1], "", "%d/%m/%Y,%H:%M:%S")


@pytest.mark.parametrize(
    "text", [BARE, BARE.replace(",", ";").replace(".", ","), BARE.replace(",", " ")]
)
def test_flags_give_what_a_file_does_not_state(text, tmp_path):
    (tmp_path / "bare").write_text(text)
    orbit = hf.read_ephemeris(tmp_path / "bare", **HINTS)
    assert orbit.epoch == EPOCH
    assert_close(orbit.states, STATES, 1e-8)


@pytest.mark.parametrize(
    "key", ["columns", "position_unit", "velocity_unit", "date_order", "time_scale"]
)
def test_what_cannot_be_told_names_its_flag(key, tmp_path):
    (tmp_path / "bare").write_text(BARE)
    with pytest.raises((hf.InputError, hf.EnvelopeWarning), match="--" + key.replace("_", "-")):
        hf.read_ephemeris(tmp_path / "bare", **HINTS | {key: None})


@given(
    st.datetimes(datetime(1972, 1, 1), datetime(2099, 1, 1)),
    st.sampled_from(
        [
            "%Y-%m-%dT%H:%M:%S.%fZ",
            "%d.%m.%Y %H:%M:%S,%f",
            "%B %d, %Y %I:%M:%S.%f %p",
            "%Y%m%dT%H%M%S.%f",
            "%Y:%j:%H:%M:%S.%f",
        ]
    ),
)
def test_any_time_in_any_spelling(time, spelling):
    day, second = parse_time(time.strftime(spelling), "dmy")
    assert datetime(1858, 11, 17) + timedelta(day, second) == time


def test_a_zone_is_taken_off():
    assert parse_time("2021-03-05T01:00:00+01:30") == parse_time("2021-03-04T23:30:00")
