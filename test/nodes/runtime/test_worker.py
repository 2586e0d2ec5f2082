"""A worker process, with no node around it."""

import sys

from robustness_ros.analysis import Margins
from robustness_ros.nodes.demo.client import wait_for
from robustness_ros.nodes.runtime.jobs import Dropped, Job, Snapshot
from robustness_ros.nodes.runtime.worker import Worker
from robustness_ros.scene import Scene

JOBS = """
def load(analysis):
    import slow_to_import
"""
SLOW = """
import pathlib, time
pathlib.Path(__file__).with_name("begun").touch()
time.sleep(0.6)
pathlib.Path(__file__).with_name("whole").touch()
"""


def test_a_dropped_job_is_not_interrupted_within_an_import(tmp_path, monkeypatch):
    (tmp_path / "importing_jobs.py").write_text(JOBS)
    (tmp_path / "slow_to_import.py").write_text(SLOW)
    monkeypatch.syspath_prepend(tmp_path)
    __import__("importing_jobs")
    job = Job(sys.modules["importing_jobs"].load, Snapshot(Scene([]), Margins()), "equilibrium")
    worker = Worker("importing_jobs", lambda call: call())
    errors = []
    try:
        ticket = worker.submit(job, lambda _, error: errors.append(error))
        wait_for((tmp_path / "begun").exists, "the import")
        ticket.dropped = True
        assert isinstance(wait_for(lambda: errors, "the job's end")[0], Dropped)
    finally:
        worker.close()
    assert (tmp_path / "whole").exists()
