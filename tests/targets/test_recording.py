import zipfile

import pytest

import hillframe as hf
from support import cli, tandem

FAULTS = [
    {"kind": "corrupted-packets", "time_s": 100.0, "duration_s": 50.0},
    {"kind": "reset", "time_s": 2500.0},
]


@pytest.fixture(scope="module")
def recording(tmp_path_factory):
    path = tmp_path_factory.mktemp("recording") / "flight.zip"
    hf.run(tandem(duration_s=7000, faults=FAULTS), record=path)
    return path


def test_a_recording_replays_on_any_target(recording, target):
    played = hf.playback(recording, target)
    assert (played.passed, played.steps) == (True, 7001)
    assert played.burns > 0
    assert played.identical or target == "cortex-m7"


def test_other_outputs_give_status_1(recording, tmp_path):
    assert "same bits" in cli("playback", recording, cwd=tmp_path).stdout
    with zipfile.ZipFile(recording) as source, zipfile.ZipFile(tmp_path / "other.zip", "w") as copy:
        copy.writestr("recording.json", source.read("recording.json"))
        # This is the header of each relative position, which is then lost.
        copy.writestr("0.bin", source.read("0.bin").replace(b"\x10\x02\xc1\x00", b"\0\0\0\0"))
    done = cli("playback", "other.zip", cwd=tmp_path)
    assert done.returncode == 1
    assert "differ" in done.stdout


def test_a_recording_that_is_cut_short_is_refused(recording, tmp_path):
    (tmp_path / "cut.zip").write_bytes(recording.read_bytes()[:5000])
    with pytest.raises(ValueError, match="not a whole hillframe recording"):
        hf.playback(tmp_path / "cut.zip")


def test_another_file_is_never_recorded_over(tmp_path):
    (tmp_path / "notes").write_text("mine")
    with pytest.raises(ValueError, match="is not a recording"):
        hf.run("tandem-x", record=tmp_path / "notes")
    assert (tmp_path / "notes").read_text() == "mine"
