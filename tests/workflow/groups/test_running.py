"""Whoever does the work, the results are the same, and nothing is left running."""

import multiprocessing
import os
import subprocess
import sys
import threading
import time
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from functools import partial

import loky
import numpy as np
import psutil
import pytest
from threadpoolctl import threadpool_info, threadpool_limits

import bathtub as bt
from bathtub.workflow.groups import batches, cores
from bathtub.workflow.groups.running import Runner
from tests.support.fleets import fleet, in_company

SCRIPT = """
import os, pathlib, time
import numpy as np
import bathtub as bt
import loky

loky.cpu_count = lambda: 2
CALLER, SEEN = os.getpid(), pathlib.Path("worker-seen")
print("started")

class Gompertz(bt.Family):
    rate: float
    growth: float

    def define_cumulative_hazard(self, t):
        return self.rate / self.growth * np.expm1(self.growth * t)

    def __post_init__(self):
        super().__post_init__()
        if os.getpid() != CALLER:
            SEEN.touch()
        for _ in range(6000):
            if not SEEN.exists():
                time.sleep(0.02)

rng = np.random.default_rng(0)
groups = {i: bt.LifeData(rng.weibull(3, 20)) for i in range(130)}
fits = bt.fit_groups(groups, Gompertz)
assert SEEN.exists() and len(fits) == 130
assert all(type(fit.model) is Gompertz for fit in fits.values())
assert fits == bt.fit_groups(groups, Gompertz, jobs=1)
"""


@pytest.fixture
def two_cores(monkeypatch):
    monkeypatch.setattr(loky, "cpu_count", lambda: 2)
    before = set(psutil.Process().children())
    yield
    # loky's resource tracker is no worker, and ends with this process.
    left = set(psutil.Process().children()) - before
    assert [each for each in left if "resource_tracker" not in " ".join(each.cmdline())] == []


@pytest.fixture(scope="module")
def processes():
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        yield pool


def pids(folder, progress=None, **options):
    work = partial(in_company, folder=folder, caller=os.getpid(), **options)
    datasets = list(fleet(4).values())
    return set(Runner().run(work, datasets, [], most_groups=1, most_rows=1, progress=progress))


def own_family(**attributes):
    class Rayleigh(bt.Family):
        scale: float

        def define_cumulative_hazard(self, t):
            return (t / self.scale) ** 2

    for name, value in attributes.items():
        setattr(Rayleigh, name, value)
    return Rayleigh


@pytest.mark.usefixtures("two_cores")
def test_long_work_is_shared_with_another_process(tmp_path):
    assert len(pids(tmp_path)) == 2


@pytest.mark.usefixtures("two_cores")
def test_the_caller_redoes_the_batch_of_a_worker_that_dies(tmp_path):
    assert pids(tmp_path, worker_does=partial(os._exit, 1)) == {os.getpid()}


@pytest.mark.usefixtures("two_cores")
def test_an_interrupt_ends_a_busy_worker(tmp_path):
    def interrupt(done):
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        pids(tmp_path, interrupt, worker_does=partial(time.sleep, 600))
    assert [int(each.name) for each in tmp_path.iterdir() if psutil.pid_exists(int(each.name))] == [
        os.getpid()
    ]


@pytest.mark.usefixtures("two_cores")
def test_one_job_starts_no_process(monkeypatch):
    started = []
    monkeypatch.setattr(loky, "ProcessPoolExecutor", lambda *args, **_: started.append(args))
    monkeypatch.setattr(cores, "_PATIENCE", 0)
    assert len(bt.fit_groups(fleet(130), jobs=1)) == 130
    assert not started


def test_the_caller_has_one_blas_thread_until_the_work_is_done():
    def threads(*_):
        return [{each["num_threads"] for each in threadpool_info() if each["user_api"] == "blas"}]

    with threadpool_limits(2, "blas"):
        during = Runner(jobs=1).run(threads, [*fleet(2).values()], [], most_groups=1, most_rows=1)
        assert max(during[0], default=1) == 1
        assert max(threads()[0], default=2) == 2


def test_a_script_needs_no_main_guard_and_its_own_family_travels(tmp_path):
    (tmp_path / "script.py").write_text(SCRIPT)
    done = subprocess.run([sys.executable, "script.py"], cwd=tmp_path, capture_output=True)
    assert (done.returncode, done.stdout.split(), done.stderr) == (0, [b"started"], b"")


def test_every_executor_gives_the_very_same_fits(processes):
    groups = fleet(140) | {"none failed": bt.LifeData(survivors=[3])}
    serial = bt.fit_groups(groups, "additive_weibull", jobs=1)
    with ThreadPoolExecutor(2) as threads:
        for executor in (None, threads, processes):
            fits = bt.fit_groups(groups, "additive_weibull", executor=executor)
            assert list(fits.items()) == list(serial.items())
            assert fits.skipped == serial.skipped


def test_a_family_that_no_process_could_import_runs_on_an_executor(processes):
    family, data = own_family(), bt.LifeData([1, 2, 4])
    fit = bt.fit_groups({"A": data}, family, executor=processes)["A"]
    assert type(fit.model) is family
    assert fit.params["scale"] == pytest.approx(np.sqrt(21 / 3))


def test_a_family_that_cannot_travel_gets_a_clear_error_or_stays_here(processes):
    family = own_family(lock=threading.Lock())
    with pytest.raises(bt.BathtubError, match="own family cannot be sent"):
        bt.fit_groups(fleet(2), family, executor=processes)
    assert len(bt.fit_groups(fleet(130), family)) == 130


def test_a_closed_executor_gets_a_clear_error():
    threads = ThreadPoolExecutor(1)
    threads.shutdown()
    with pytest.raises(bt.BathtubError, match="still running"):
        bt.fit_groups(fleet(2), executor=threads)
    with pytest.raises(bt.DataError, match="one or the other"):
        bt.fit_groups(fleet(2), executor=threads, jobs=2)


def test_a_worker_of_another_version_refuses():
    with pytest.raises(bt.BathtubError, match="same version"):
        batches.perform(b"", "0.0.0")
