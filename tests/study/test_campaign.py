import csv
import json
import shlex
import subprocess
import time

import numpy as np
import pytest
from distributed import LocalCluster
from scipy import stats

import hillframe as hf
from hillframe.study.campaign.dispersions import parse_dispersion
from support import assert_close, cli, command, tandem

SCENARIO = tandem({"requirements.navigation_position_rms_m": 0.008}, duration_s=4000)
SIGMA = "sensors.relative_position.sigma_m"
# Some sigmas are negative, so some runs fail.
DISPERSIONS = {
    SIGMA: "normal(0.05, 0.04)",
    "deputies.tdx.roe_m[1]": "uniform(-1, 1)",
    "name": "choice(=1+1, b)",
}


def fly(folder, runs=24, **keys):
    return hf.run_campaign(SCENARIO, runs, folder, **{"dispersions": DISPERSIONS} | keys)


def assert_same(first, second):
    assert first.summary == second.summary
    assert list(first.runs()) == list(second.runs())


@pytest.fixture(scope="module")
def campaign(tmp_path_factory):
    return fly(tmp_path_factory.mktemp("campaign"), workers=1)


@pytest.mark.filterwarnings("ignore:.*fork.*:DeprecationWarning")
def test_the_number_of_workers_changes_nothing(campaign, tmp_path):
    assert_same(fly(tmp_path, workers=3), campaign)


@pytest.mark.filterwarnings("default")
def test_dask_changes_nothing(campaign, tmp_path):
    with LocalCluster(
        n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None
    ) as cluster:
        assert_same(fly(tmp_path, scheduler=cluster.scheduler_address), campaign)


def test_a_resume_flies_only_what_is_missing(campaign, tmp_path):
    fly(tmp_path, 10, workers=1)
    journal, fractions = tmp_path / "runs.jsonl", []
    journal.write_bytes(journal.read_bytes()[:-30])
    assert_same(fly(tmp_path, workers=1, progress=fractions.append), campaign)
    assert len(fractions) == 15
    assert_same(hf.load_campaign(tmp_path), campaign)


def test_a_killed_campaign_resumes(tmp_path):
    arguments = ("campaign", "tandem-x", "--set", "duration_s=14000", "--runs", "60", "--out")
    journal = tmp_path / "cut/runs.jsonl"
    with subprocess.Popen(command(*arguments, "cut"), cwd=tmp_path) as process:
        while process.poll() is None and not (journal.exists() and journal.stat().st_size):
            time.sleep(0.01)
        process.kill()
    assert 0 < journal.read_text().count("\n") < 60
    for folder in ("cut", "whole"):
        assert "60 of 60 runs passed" in cli(*arguments, folder, cwd=tmp_path).stdout
    for name in ("summary.json", "runs.csv"):
        assert (tmp_path / "cut" / name).read_text() == (tmp_path / "whole" / name).read_text()


def test_the_statistics_are_scipys(campaign):
    runs, summary = list(campaign.runs()), campaign.summary
    flown = [run for run in runs if not run["failure"]]
    assert (
        0 < summary["failed"] == sum(run["settings"][SIGMA] < 0 for run in runs) == 24 - len(flown)
    )
    rate = summary["pass_rate"]
    assert 0 < rate["passed"] < len(flown)
    assert_close(
        [rate["lower"], rate["upper"]], stats.binomtest(rate["passed"], 24).proportion_ci(), 1e-9
    )
    errors_m = [run["figures"]["navigation.position_rms_m"] for run in flown]
    assert_close(summary["figures"]["navigation.position_rms_m"]["p50"], np.median(errors_m), 1e-12)
    nees, nis = summary["nees"], summary["nis"]["relative_position"]
    assert_close(
        [nees["lower"], nees["upper"]],
        np.divide(stats.chi2.interval(0.95, 6 * len(flown)), len(flown)),
        1e-9,
    )
    assert_close(nis["mean"], 1.0, 4 * np.sqrt(2 / nis["count"]))


def test_the_worst_runs_command_repeats_it(campaign, tmp_path):
    worst = campaign.summary["worst"][0]
    assert worst["value"] == campaign.summary["figures"]["navigation.position_rms_m"]["max"]
    cli(*shlex.split(campaign.command(worst["settings"]))[1:], "--out", ".", cwd=tmp_path)
    assert (
        json.loads((tmp_path / "summary.json").read_text())["navigation"]["position_rms_m"]
        == worst["value"]
    )


def test_the_table_has_every_run_and_no_formula(campaign):
    hf.save_campaign(campaign)
    rows = list(csv.DictReader((campaign.folder / "runs.csv").read_text().splitlines()))
    assert [int(row["run"]) for row in rows] == list(range(24))
    assert {row["name"] for row in rows} == {"'=1+1", "b"}
    assert any("sigma_m" in row["failure"] for row in rows)


@pytest.mark.parametrize(
    ("text", "law"),
    [
        ("normal(3, 2)", stats.norm(3, 2)),
        ("uniform(-1, .5)", stats.uniform(-1, 1.5)),
        ("lognormal(2, 0.3)", stats.lognorm(0.3, scale=2)),
        ("loguniform(1e-3, 10)", stats.loguniform(1e-3, 10)),
        ("integers(1, 1000)", stats.randint(1, 1001)),
    ],
)
def test_each_distribution_is_as_stated(text, law):
    random, dispersion = np.random.default_rng(1), parse_dispersion("key", text)
    assert stats.kstest([dispersion.draw(random) for _ in range(2000)], law.cdf).pvalue > 0.01


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"runs": 0}, "runs: must be"),
        ({"runs": 10**7}, "to 1,000,000"),
        ({"dispersions": {"chief.mas_kg": "normal(1, 2)"}}, "Did you mean 'mass_kg'"),
        ({"dispersions": {SIGMA: "norml(1, 2)"}}, "Did you mean 'normal'"),
        ({"dispersions": {SIGMA: "uniform(2, 1)"}}, "least, greatest"),
        ({"workers": 2, "scheduler": "x"}, "not both"),
        ({"dispersions": {}}, "differs in its dispersions"),
    ],
)
def test_a_bad_campaign_is_refused_before_any_run(keys, message, campaign):
    with pytest.raises(ValueError, match=message):
        fly(campaign.folder, **keys)
    assert_same(hf.load_campaign(campaign.folder), campaign)
