"""On a real Dask cluster of two processes, on loopback."""

import os
import socket
import sys
from contextlib import suppress

import pytest

import bathtub as bt
from bathtub.cli.commands import groups as command
from tests.support.command import run
from tests.support.fleets import SIMPLE, fleet, write_csv

distributed = pytest.importorskip("distributed")


@pytest.fixture(scope="module")
def client():
    loopback = {"dashboard": False, "dashboard_address": "127.0.0.1:0"}
    with (
        distributed.LocalCluster(
            n_workers=2,
            threads_per_worker=1,
            host="127.0.0.1",
            dashboard_address=None,
            worker_dashboard_address="127.0.0.1:0",
            scheduler_kwargs=loopback,
            memory_limit=0,
        ) as cluster,
        distributed.Client(cluster, set_as_default=False) as client,
    ):
        yield client


@pytest.fixture
def parts(tmp_path):
    return write_csv(tmp_path / "parts.csv", fleet(3))


def test_fits_are_those_of_a_serial_run(client):
    groups = fleet(140)
    fits = bt.fit_groups(groups, "additive_weibull", executor=client)
    assert fits == bt.fit_groups(groups, "additive_weibull", jobs=1)


def test_the_command_prints_the_same_with_a_scheduler(client, parts):
    arguments = "analyze", parts, "--group", "part", "--families", "weibull", "--json"
    on_cluster = run(*arguments, "--scheduler", client.scheduler.address)
    assert on_cluster.json == run(*arguments, "--jobs", 1).json


def test_a_worker_that_dies_midway_changes_nothing(client, tmp_path):
    caller, tomb = os.getpid(), tmp_path / "tomb"

    class Fatal(bt.Family):
        """The first worker to finish a search with it dies there and then."""

        scale: float = bt.parameter("age")

        def define_cumulative_hazard(self, t):
            return (t / self.scale) ** 1.5

        def __post_init__(self):
            super().__post_init__()
            if os.getpid() != caller:
                with suppress(FileExistsError):
                    tomb.mkdir()
                    os._exit(1)

    groups, families = fleet(16), [*SIMPLE, Fatal]
    result = bt.analyze_groups(groups, families=families, executor=client)
    assert tomb.exists()
    assert result.to_frame().equals(bt.analyze_groups(groups, families=families, jobs=1).to_frame())


def test_a_scheduler_that_does_not_answer(parts, monkeypatch):
    monkeypatch.setattr(command, "_SECONDS_TO_CONNECT", 0.3)
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{deaf.getsockname()[1]}"
        outcome = run("analyze", parts, "--group", "part", "--scheduler", address)
    assert (outcome.status, outcome.out) == (1, "")
    assert f"{address} cannot be reached" in outcome.err


def test_without_dask_the_remedy_is_given(parts, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    outcome = run("analyze", parts, "--group", "part", "--scheduler", "never used")
    assert outcome.status == 1
    assert "dask[distributed]" in outcome.err
