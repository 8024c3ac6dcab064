"""Campaigns on a cluster of this machine's that goes wrong."""

from concurrent.futures import Future

import pytest
from distributed import Client, LocalCluster

import hillframe as hf
from hillframe.study.campaign.cluster import Pool
from hillframe.study.campaign.workers import _records
from support import tandem

SCENARIO = tandem(duration_s=600)


@pytest.fixture
def cluster():
    with LocalCluster(
        n_workers=1, threads_per_worker=1, host="127.0.0.1", dashboard_address=None
    ) as cluster:
        yield cluster


def on_workers(cluster, code):
    with Client(cluster, set_as_default=False) as client:
        client.run(exec, f"import sys, hillframe; {code}", {})


def fly(folder, cluster, progress=None):
    return hf.run_campaign(
        SCENARIO, 12, folder, scheduler=cluster.scheduler_address, progress=progress
    )


def test_the_last_workers_death_ends_the_campaign(cluster, tmp_path, monkeypatch):
    monkeypatch.setattr("hillframe.study.campaign.cluster.DESERTED_S", 0.5)
    with pytest.raises(hf.RunError, match=r"no workers .* resume"):
        fly(tmp_path, cluster, lambda _: cluster.scale(0))
    assert 0 < hf.load_campaign(tmp_path).summary["runs"] < 12
    assert hf.run_campaign(SCENARIO, 12, tmp_path, workers=1).summary["runs"] == 12


def test_a_worker_with_another_hillframe_is_refused(cluster, tmp_path):
    (tmp_path / "older.py").touch()
    cases = {
        f"hillframe.__path__ = [{str(tmp_path)!r}]": rf"has hillframe {hf.__version__} \(",
        "hillframe.__version__ = '0.0.1'": "has hillframe 0.0.1",
        "sys.modules['hillframe'] = None": "has no hillframe",
    }
    for code, message in cases.items():
        on_workers(cluster, code)
        with pytest.raises(ValueError, match=message):
            fly(tmp_path / "campaign", cluster)


def test_every_run_checks_its_worker(cluster, tmp_path):
    """So one that joins later is checked as well."""
    with pytest.raises(hf.RunError, match=r"has hillframe 0\.0\.1"):
        fly(tmp_path, cluster, lambda _: on_workers(cluster, "hillframe.__version__ = '0.0.1'"))


@pytest.mark.parametrize("losses", [1, 2])
def test_a_lost_answer_is_asked_for_once_more(losses):
    asked = []

    def submit(index):
        asked.append(index)
        future = Future()
        if index == 1 and asked.count(1) <= losses:
            future.set_exception(ValueError("lost"))
        else:
            future.set_result({"run": index})
        return future

    records = _records(Pool(1, submit), range(3))
    if losses == 1:
        assert sorted(record["run"] for record in records) == [0, 1, 2]
    else:
        with pytest.raises(hf.RunError, match=r"a worker failed.*lost"):
            list(records)
