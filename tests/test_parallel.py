"""Local processes and a real Dask cluster on loopback give what a serial run gives."""

import json
import os
import socket
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor

import pytest

from ccp_exact import WorkerError
from ccp_exact.studies.grids import executors

TABLE = "table mean cdf(m)/log(n) 1/(n-4) --for n=2,4,1e4,1e5 --for m=1e5..3e5..1e5 -t 2 --json"
CLAIM = 'verify "mean < 3*n*t" --for t=1..3 --for n=1..30 --json'


@pytest.fixture
def cluster(tmp_path):
    """A scheduler and two single-process workers, as `dask scheduler` and `dask worker ADDRESS` start them."""
    from distributed import Client

    processes, contact = [], tmp_path / "scheduler.json"

    def start(*arguments):
        quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL, "cwd": tmp_path}
        loopback = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
        processes.append(subprocess.Popen([sys.executable, "-m", "dask", *arguments, *loopback], **quiet))

    try:
        start("scheduler", "--port", "0", "--scheduler-file", contact)
        deadline = time.monotonic() + 60
        while not (contact.exists() and contact.read_text().strip().endswith("}")):
            assert time.monotonic() < deadline, "the scheduler did not start"
            time.sleep(0.1)
        address = json.loads(contact.read_text())["address"]
        for _ in range(2):
            start("worker", address, "--nthreads", "1", "--no-nanny")
        with Client(address, set_as_default=False) as client:
            client.wait_for_workers(2, timeout=60)
        yield address, processes
    finally:
        for process in processes:
            process.kill()
            process.wait()


@pytest.mark.parametrize("line", [TABLE, CLAIM])
def test_local_processes(cli, line):
    serial = cli(line)
    assert serial.code in (1, 2) and serial.out
    assert cli(line, "--jobs", 2) == serial


def test_a_cluster_that_loses_a_worker_and_then_its_scheduler(cli, command, cluster):
    address, (scheduler, victim, _) = cluster
    assert cli(CLAIM, "--scheduler", address) == cli(CLAIM)

    def interrupted(line, process):
        arguments = [*command, *line.split(), "--scheduler", address]
        with subprocess.Popen(
            arguments, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True, bufsize=1
        ) as run:
            first = run.stdout.readline() + run.stdout.readline()
            process.kill()
            return first + run.stdout.read(), run.stderr.read(), run.wait()

    line = "table mean -n 1000 -t 3 --for k=500..540 --format csv"
    out, _, code = interrupted(line, victim)
    assert (code, out) == (0, cli(line).out)
    _, err, code = interrupted(line.replace("540", "999"), scheduler)
    assert code == 3 and "error:" in err and "Traceback" not in err


def test_a_scheduler_that_does_not_answer(command):
    with socket.create_server(("127.0.0.1", 0)) as silent:
        address = f"tcp://127.0.0.1:{silent.getsockname()[1]}"
        arguments = [*command, "table", "mean", "--for", "n=1..3", "--scheduler", address]
        run = subprocess.run(arguments, capture_output=True, text=True, timeout=60)
    assert (run.returncode, run.stdout) == (2, "")
    assert run.stderr.startswith("error: no Dask scheduler answered") and "Traceback" not in run.stderr


def test_a_local_worker_that_dies():
    with pytest.raises(WorkerError, match="worker died"), executors.Workers(2).open() as pool:
        list(executors.ordered_map(pool, os._exit, [1, 1, 1]))


def test_the_points_in_flight_are_bounded():
    points = iter(range(10**6))
    with ThreadPoolExecutor(2) as executor:
        results = executors.ordered_map(executors.Pool(executor, 2, lambda: None), abs, points)
        assert [next(results) for _ in range(3)] == [0, 1, 2]
    assert next(points) <= 12
