import codecs

import numpy as np
import pytest

import hillframe as hf
import oracle
from hillframe.scenario.loading import to_toml
from support import ROOT, assert_close, tandem

TEXT = hf.bundled_scenarios()["tandem-x"].read_text()


@pytest.mark.parametrize("name", hf.bundled_scenarios())
def test_a_resolved_scenario_loads_as_itself(name, tmp_path):
    scenario = hf.load_scenario(name)
    (tmp_path / "again.toml").write_text(to_toml(scenario))
    assert hf.load_scenario(tmp_path / "again.toml") == scenario == hf.load_scenario(scenario)
    assert scenario.name == name


def test_overrides_set_merge_and_remove():
    changes = {"seed": np.int64(7), "truth": {"moon": True}, "requirements.min_range_m": None}
    scenario = tandem(changes)
    assert (scenario.seed, scenario.truth.moon, scenario.truth.drag) == (7, True, True)
    assert scenario.requirements.min_range_m is None


def test_the_start_is_the_one_described():
    start = {"roe_m": None, "position_rtn_m": [1, 2, 3], "velocity_rtn_m_s": [0.1, 0, 0]}
    states = hf.initial_states(tandem({"chief.elements": "osculating", "deputies.tdx": start}))
    chief = oracle.from_classical(6892137.0, 0.0012, *np.radians([97.44, 20, 90, 270]))
    assert_close(states["chief"], chief, 1e-6)
    assert_close(oracle.to_rtn(chief, states["tdx"]), [1, 2, 3, 0.1, 0, 0], 1e-6)


@pytest.mark.parametrize(
    ("key", "value", "message"),
    [
        ("duraton_s", 1, "duraton_s: unknown key. Did you mean 'duration_s'"),
        ("deputies.tdx.mas_kg", 1, "deputies.tdx.mas_kg: .*'mass_kg'"),
        ("sensors.relative_position.sigma", 1, "sigma: .*'sigma_m'"),
        ("duration_s", "long", "duration_s: must be a number"),
        ("duration_s", True, "duration_s: must be a number"),
        ("duration_s", 1e30, "duration_s: must be from"),
        ("seed", 1.5, "seed: must be a whole number"),
        ("chief.a_m", np.nan, "chief.a_m: must be a finite"),
        ("deputies.tdx.roe_m", [0, np.inf, 0, 0, 0, 0], r"roe_m\[1\]: must be a finite"),
        ("deputies.tdx.roe_m", [1, 2], "roe_m: must be a list of 6"),
        ("sensors.relative_position.sigma_m", -1, "sigma_m: must be greater than or equal to 0"),
        ("sensors.relative_position", None, "needs relative_position, or both"),
        ("sensors.chief_fix.period_s", 2.5, "chief_fix.period_s: .*multiple of step_s"),
        ("chief.a_m", 6892.137, "chief.a_m: .*inside the Earth.*kilometres"),
        ("chief.e", 0.5, "chief.e: .*inside the Earth"),
        ("chief.e", 1.2, "chief.e: .*unbound"),
        (
            "commands",
            [{"kind": "intercept", "time_s": 0, "duration_s": 9, "hold_s": 9}],
            "no hold_s",
        ),
        ("chief.a_m", None, "chief.a_m: this key is required"),
        ("navigation.model", "hwc", "navigation.model: .*'hcw'"),
        ("thruster.min_impulse_m_s", 1, "min_impulse_m_s is above"),
        ("format", 2, "reads format 1, not 2"),
        ("seed.x", 2, "'x' is inside a value"),
    ],
)
def test_a_bad_key_is_named(key, value, message):
    with pytest.raises(ValueError, match=message):
        tandem({key: value})


@pytest.mark.parametrize(
    "data",
    [
        codecs.BOM_UTF8 + TEXT.encode(),
        TEXT.encode("utf-16"),
        TEXT.encode("utf-16-be"),
        TEXT.replace("\n", "\r\n").encode(),
        TEXT.replace("\n", "\r").encode(),
    ],
    ids=["bom", "utf-16", "utf-16-be", "crlf", "cr"],
)
def test_files_as_editors_save_them(data, tmp_path):
    (tmp_path / "saved.toml").write_bytes(data)
    assert hf.load_scenario(tmp_path / "saved.toml") == tandem()


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (b"format = 1\nseed = = 2", "not valid TOML.*line 2"),
        (b"format = 1\nname = 'caf\xe9'", "line 2: this is not UTF-8"),
        (b"a = " + b"[" * 5000, "nested too deeply"),
        (b"#" * 2_000_000, "over the limit"),
    ],
    ids=["syntax", "code-page", "nesting", "size"],
)
def test_a_bad_file_is_explained(data, message, tmp_path):
    (tmp_path / "bad.toml").write_bytes(data)
    with pytest.raises(ValueError, match=message):
        hf.load_scenario(tmp_path / "bad.toml")


def test_a_wrong_name_offers_the_nearest():
    with pytest.raises(ValueError, match="Did you mean 'tandem-x'"):
        hf.load_scenario("tandemx")


def test_the_manual_has_every_key():
    manual = "".join(page.read_text() for page in (ROOT / "docs").glob("*.md"))
    schema = hf.Scenario.model_json_schema()
    keys = {key for table in (schema, *schema["$defs"].values()) for key in table["properties"]}
    assert [
        key for key in sorted(keys) if f"`{key}`" not in manual and f"{key}]" not in manual
    ] == []
