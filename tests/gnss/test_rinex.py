"""Reading RINEX: others' files, and seeded ones of our own."""

import bz2
import gzip
import lzma
import zipfile
from datetime import UTC, datetime

import hatanaka
import ncompress
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import hillframe as hf
from hillframe.core.gnss import EPOCH
from hillframe.ephemeris import rinex
from hillframe.ephemeris.gnss_orbits import read_gnss_orbits
from hillframe.ephemeris.observations import read_observations
from hillframe.ephemeris.rinex_writer import write_observations
from support import assert_close, shared

START = datetime(2026, 3, 1, tzinfo=UTC)


def sample(name):
    return shared(f"gnss/rinex/{name}")


def signal_of(observations, satellite):
    signals = observations.epochs["signals"][0]
    (signal,) = signals[signals["satellite"] == satellite]
    return [*signal["code_m"], *signal["phase_cycles"]]


@pytest.mark.parametrize(
    ("name", "satellite", "values"),
    [
        ("georinex/demo.10o", 13, [23095489.677, 23095481.949, 121367582.205, 94572134.492]),
        ("orekit/ice12720-scaled.07o", 1, [24554538.880, 24554544.988, 467614.701, 364374.768]),
        ("georinex/14601736.18o", 3, [22719526.844, 22719529.445, 119391903.878, 93032650.953]),
    ],
)
def test_the_first_epoch_is_what_the_file_says(name, satellite, values):
    assert_close(signal_of(read_observations(sample(name)), satellite), values, 0.0)


@pytest.mark.parametrize(
    "name",
    [
        "georinex/demo3.10o",
        "georinex/ac660270.18o.Z",
        "navsolutions/KMS300DNK_R_20221591000_01H_30S_MO.crx",
        "orekit/cycle-slip.00o",
    ],
)
def test_other_systems_are_skipped_with_a_note(name):
    observations = read_observations(sample(name))
    assert "Only GPS is used" in observations.notes[0]
    assert 1.9e7 < observations.epochs["signals"]["code_m"][0, 0, 0] < 2.7e7


@pytest.mark.parametrize("stem", ["AJAC3550.21", "DUTH0630.22"])
def test_a_hatanaka_file_is_its_plain_twin(stem):
    packed, plain = (read_observations(sample(f"navsolutions/{stem}{end}")) for end in "DO")
    assert plain.epochs["count"].min() >= 4
    assert np.array_equal(packed.epochs, plain.epochs)


@pytest.mark.parametrize(
    "name",
    [
        "georinex/14601736.18n",
        "georinex/BRDM00DLR_R_20130010000_01D_MN.rnx",
        "georinex/spare_filled_nav3.rnx",
        "navsolutions/KMS300DNK_R_20221591000_01H_MN.rnx.gz",
        "orekit/Example_GPS_Rinex304.n",
        "orekit/Example_GPS_Rinex400.n",
    ],
)
def test_navigation_files_give_gps_orbits(name):
    table = read_gnss_orbits(sample(name), START).table
    assert_close(table["terms"][:, [0, 2]], [5153.7, 0.96], [0.5, 0.05])
    assert_close(table["time_s"], table["clock_time_s"], 0.0)


@pytest.mark.parametrize(
    ("name", "complaint"),
    [("badtime", "line 5: .* not a date"), ("wrong_obs2_count", "line 2: it announces 6")],
)
def test_a_broken_file_gets_its_line_and_cause(name, complaint):
    with pytest.raises(hf.InputError, match=complaint):
        read_observations(sample(f"georinex/{name}.10o"))


def drawn(seed, path):
    random, epochs = np.random.default_rng(seed), np.zeros(5, EPOCH)
    epochs["time_s"], epochs["count"] = np.arange(5) * 0.5, random.integers(1, 13, 5)
    for signals, count in zip(epochs["signals"], epochs["count"], strict=True):
        signals["satellite"][:count] = random.permutation(32)[:count] + 1
        signals["code_m"][:count] = np.sort(random.uniform(2e7, 3e7, (count, 2)).round(3), axis=0)
        signals["phase_cycles"][:count] = random.uniform(-9e8, 9e8, (count, 2)).round(3)
    write_observations(path, "drawn", START, epochs)
    return epochs


def assert_starts_as(read, written):
    assert_close(read["time_s"], written["time_s"][: len(read)], 1e-7)
    for key in ("satellite", "code_m", "phase_cycles"):
        assert_close(read["signals"][key], written["signals"][key][: len(read)], 0.0)


PACKINGS = [gzip.compress, bz2.compress, lzma.compress, ncompress.compress, hatanaka.rnx2crx]
PACKINGS += [lambda data: data.replace(b"\n", b"\r\n"), lambda data: data.decode().encode("utf-16")]


@given(st.integers(0, 999), st.sampled_from(PACKINGS))
def test_what_is_written_is_read_however_it_is_packed(tmp_path_factory, seed, pack):
    path = tmp_path_factory.mktemp("rinex") / "a.obs"
    epochs = drawn(seed, path)
    path.write_bytes(pack(path.read_bytes()))
    read = read_observations(path)
    assert (read.epoch, len(read.epochs)) == (START, 5)
    assert_starts_as(read.epochs, epochs)


@given(st.integers(0, 999), st.floats(0, 1), st.sampled_from(["cut", "line", "letter"]))
def test_damage_is_refused_or_changes_no_value(tmp_path_factory, seed, share, kind):
    path = tmp_path_factory.mktemp("rinex") / "a.obs"
    epochs, text = drawn(seed, path), path.read_text()
    at = int(share * (len(text) - 1))
    without_line = text[: text.rfind("\n", 0, at) + 1] + text[text.index("\n", at) + 1 :]
    damaged = {"cut": text[:at], "line": without_line, "letter": f"{text[:at]}x{text[at + 1 :]}"}
    path.write_text(damaged[kind])
    try:
        read, complaint = read_observations(path).epochs, str(path)
    except hf.InputError as error:
        read, complaint = epochs, str(error)
    assert complaint.startswith(str(path))
    assert_starts_as(read, epochs)


def test_an_archive_that_unpacks_past_the_limit_is_refused(tmp_path, monkeypatch):
    drawn(0, tmp_path / "a.obs")
    data = (tmp_path / "a.obs").read_bytes() + b"\n" * (3 << 20)
    with zipfile.ZipFile(tmp_path / "a.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("a.obs", data)
    (tmp_path / "a.Z").write_bytes(ncompress.compress(data))
    monkeypatch.setattr(rinex, "MAX_BYTES", 1 << 20)
    for name in ("a.zip", "a.Z"):
        with pytest.raises(hf.InputError, match="over the limit of 1 MiB"):
            read_observations(tmp_path / name)
