"""Element sets: as TLE and OMM, in histories, and far from their epochs."""

import json
import tomllib
from datetime import UTC, datetime, timedelta
from pathlib import Path

import pytest

import hillframe as hf
from orbit_files import read
from support import assert_close, cli

CASES = Path(__file__).with_name("cases")
STATE = tomllib.loads((CASES / "expected.toml").read_text())["history.tle"]["state_gcrf"]
EPOCH = datetime(2024, 3, 1, tzinfo=UTC)
HISTORY, KVN = ((CASES / name).read_text() for name in ("history.tle", "omm.kvn"))
FIRST = "".join(HISTORY.splitlines(True)[:2])
FIELDS = dict(line.split(" = ") for line in KVN.splitlines()) | {"NORAD_CAT_ID": "270000123"}
LATER = FIELDS | {"EPOCH": "2024-03-02T00:00:00", "MEAN_ANOMALY": "88.5"}


def xml(fields):
    elements = "".join(f"<{key}>{value}</{key}>" for key, value in list(fields.items())[1:])
    return f"<omm><body><segment><metadata>{elements}</metadata></segment></body></omm>"


FORMS = {
    "twice": FIRST * 2,
    "no-break-spaces": HISTORY.replace(" ", "\xa0"),
    "a-later-one-damaged": HISTORY.replace("88.5", "88.6"),
    "kvn": KVN.replace("03-01", "03-02").replace("20.0", "88.5") + KVN,
    "xml": f"<ndm>{xml(FIELDS)}{xml(LATER)}</ndm>",
    "json": json.dumps([LATER, FIELDS | {"MEAN_MOTION": 15.2, "DECAY_DATE": None}], indent=1),
    "json-object": json.dumps(FIELDS),
    "csv": "".join(
        '"' + '";"'.join(row) + '"\n' for row in (FIELDS, FIELDS.values(), LATER.values())
    ),
}


@pytest.mark.parametrize("form", FORMS)
def test_the_set_nearest_to_the_start_is_taken(form, tmp_path):
    found = read(FORMS[form], tmp_path, start=EPOCH - timedelta(hours=1))
    assert_close(found.at(3600.0)[0], STATE, [0.1] * 3 + [1e-3] * 3)


def test_with_no_start_it_is_the_newest(tmp_path):
    found = read(HISTORY, tmp_path)
    assert (found.epoch, "the newest" in found.notes[1]) == (EPOCH + timedelta(days=1), True)


REFUSED = {
    "line 4: the checksum": (FORMS["a-later-one-damaged"], {}),
    "reports decay": ((CASES / "decayed.tle").read_text(), {"start": EPOCH + timedelta(days=400)}),
    "before the set's epoch": (
        (CASES / "decayed.tle").read_text(),
        {"start": EPOCH - timedelta(days=40)},
    ),
    "SGP4-XP": (KVN.replace("= SGP4", "= SGP4-XP"), {}),
    "THEORY is DSST": (KVN.replace("= SGP4", "= DSST"), {}),
    "no BSTAR": (KVN[: KVN.index("BSTAR")], {}),
    "no second line": (FIRST[:70], {}),
    "not valid JSON": (FORMS["json"][:-30], {}),
    "states teme, so --frame gcrf": (FIRST, {"frame": "gcrf"}),
}


@pytest.mark.parametrize("message", REFUSED)
def test_a_set_that_cannot_serve_is_refused_by_its_cause(message, tmp_path):
    with pytest.raises(hf.InputError, match=message):
        read(REFUSED[message][0], tmp_path, **REFUSED[message][1])


def test_a_stale_set_is_told_in_the_terminal_and_the_report(tmp_path):
    (tmp_path / "old.tle").write_text(FIRST)
    settings = ["chief.file=old.tle", "epoch=2024-03-31T00:00:00Z", "duration_s=60"]
    done = cli(
        "run", "stand-off", *(f"--set={each}" for each in settings), "--out", ".", cwd=tmp_path
    )
    for text in (done.stdout, done.stderr, (tmp_path / "report.html").read_text()):
        assert "is stale: it is used 30 days from its epoch" in " ".join(text.split())
    assert "stale" in hf.load_result(tmp_path).scenario.chief.notes[-1]
