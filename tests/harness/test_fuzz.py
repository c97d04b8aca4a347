"""Campaigns: shards, resuming, and a real Dask cluster on loopback."""

import json
import os
import shlex
import signal
import subprocess
import sys

import pytest
from harness_tools import CALC, start, twinrun, wait_for


def essence(ran):
    run = ran.run
    return run["cases"], run["agreed"], run["spans"], run["sizes"], sorted(f["id"] for f in run["findings"])


def batches_done(folder):
    path = folder / "twinrun-report" / "campaign.json"
    return json.loads(path.read_text())["tracks"][0]["batches"] if path.exists() else 0


def test_a_case_can_be_regenerated_from_its_seed_and_index(tmp_path):
    ran = twinrun(tmp_path, "fuzz", CALC, "--seed=5", "--examples=500", "--reduce-time=0")
    assert ran.status == 1
    finding = ran.findings[0]
    _, _, _, *options = shlex.split(finding["origin"])
    twinrun(tmp_path, "generate", CALC, *options)
    (program,) = (tmp_path / "twinrun-corpus").glob("*.calc")
    assert program.read_text() == finding["source"]


def test_shards_share_out_the_cases(tmp_path):
    words = ("fuzz", CALC, "--seed=5", "--examples=1900", "--without=shift")
    for share in (1, 2, 3):
        assert twinrun(tmp_path, *words, f"--shard={share}/3", f"--out={share}").status == 0
    whole = essence(twinrun(tmp_path, *words))
    assert whole[0] == 1900
    assert essence(twinrun(tmp_path, "report", "1", "2", "3", "2", "--out=twinrun-report")) == whole


@pytest.mark.parametrize("ending", [signal.SIGINT, signal.SIGKILL])
def test_a_campaign_resumes_with_nothing_lost_or_counted_twice(ending, tmp_path):
    words = ("fuzz", CALC, "--seed=5", "--jobs=2")
    process = start(tmp_path, *words, "--time=600")
    wait_for(lambda: list(tmp_path.glob("twinrun-report/findings/*.calc")) and batches_done(tmp_path))
    process.send_signal(ending)
    process.wait()
    examples = f"--examples={(batches_done(tmp_path) + 4) * 250}"
    resumed = twinrun(tmp_path, "fuzz", CALC, examples)
    assert "seed 5, resumed after" in resumed.out
    (straight := tmp_path / "straight").mkdir()
    assert essence(resumed) == essence(twinrun(straight, *words, examples))


def test_a_finished_campaign_goes_on_only_when_asked(tmp_path):
    words = ("fuzz", CALC, "--without=shift", "--time=0.001", "--jobs=1")
    assert twinrun(tmp_path, *words).run["spans"] == [[0, 250]]
    assert twinrun(tmp_path, *words).run["spans"] == [[0, 250]]
    assert twinrun(tmp_path, *words, "--resume").run["spans"] == [[0, 500]]
    assert twinrun(tmp_path, "fuzz", CALC, "--resume").status == 2


def test_a_cluster_that_loses_a_worker_gives_what_a_local_run_gives(tmp_path):
    pytest.importorskip("distributed")
    dask = [sys.executable, "-m", "dask"]
    shared = [
        "--host=127.0.0.1",
        "--no-dashboard",
        "--dashboard-address=127.0.0.1:0",
        "--scheduler-file=cluster.json",
    ]
    quiet = {"cwd": tmp_path, "stderr": subprocess.DEVNULL}
    cluster = [subprocess.Popen([*dask, "scheduler", "--port=0", *shared], **quiet)]
    try:
        file = tmp_path / "cluster.json"
        address = json.loads(
            wait_for(lambda: file.exists() and file.read_text().endswith("}") and file.read_text())
        )
        cluster += [
            subprocess.Popen([*dask, "worker", "--no-nanny", "--nthreads=1", *shared], **quiet) for _ in "ab"
        ]
        words = ("fuzz", CALC, "--seed=5", "--examples=12000")
        campaign = start(tmp_path, *words, "--scheduler", address["address"])
        cluster.append(campaign)
        # A worker has children once it has taken a job.
        wait_for(lambda: subprocess.run(["pgrep", "-P", str(cluster[1].pid)], capture_output=True).stdout)
        os.kill(cluster[1].pid, signal.SIGKILL)
        assert campaign.poll() is None
        assert campaign.wait(300) == 1
    finally:
        for process in cluster:
            process.kill()
            process.wait()
    (local := tmp_path / "local").mkdir()
    assert essence(twinrun(tmp_path, "report", "twinrun-report")) == essence(twinrun(local, *words))
