"""Perform jobs on a Dask cluster."""

import threading
import warnings
from collections.abc import Generator, Iterable
from dataclasses import replace
from itertools import islice

from scenarios import Fault, InputError
from scenarios.faults import Place
from sim.studies.jobs import Job, Result
from sim.studies.pool import Worker

_SECONDS_TO_CONNECT = 10
# Jobs handed out at a time, for each thread of the cluster.
_AHEAD = 3
_LOCAL = threading.local()


def perform_on_cluster(jobs: Iterable[Job], address: str) -> Generator[Result, None, None]:
    place = Place("--scheduler")
    try:
        from distributed import Client, as_completed
    except ImportError as error:
        raise InputError(
            Fault(place, "Dask is not installed", "Install Skytwin's extra: pip install '.[cluster]'")
        ) from error
    try:
        client = Client(address, timeout=_SECONDS_TO_CONNECT, set_as_default=False)
    except (OSError, ValueError) as error:
        cause = f"no Dask scheduler answers at {address} ({error})"
        raise InputError(
            Fault(place, cause, "Start one with `dask scheduler`, and give the address that it prints.")
        ) from error
    with client:
        if not client.nthreads():
            warnings.warn(f"The scheduler has no worker yet. Start some with: dask worker {address}", stacklevel=1)
        waiting, finished, window = iter(jobs), as_completed(loop=client.loop), 0
        running: dict[object, Job] = {}
        while True:
            # Workers may join at any time.
            window = _AHEAD * max(1, sum(client.nthreads().values())) if len(running) <= window // 2 else window
            for job in islice(waiting, window - len(running) if len(running) <= window // 2 else 0):
                future = client.submit(perform_here, replace(job, is_remote=True), pure=False)
                running[future] = job
                finished.add(future)
            if not running:
                return
            future = next(finished)
            job = running.pop(future)
            if future.status == "cancelled":
                raise ConnectionError(f"the scheduler at {address} was lost; the same command resumes")
            yield future.result() if future.status == "finished" else job.failure(f"Dask: {future.exception()!r}")


def perform_here(job: Job) -> Result:
    """Dask calls it. Each of its threads keeps a worker, and ends it if the study withdraws the job."""
    from distributed import get_worker

    if not hasattr(_LOCAL, "worker") or _LOCAL.worker.is_dismissed:
        _LOCAL.worker = Worker()
    worker: Worker = _LOCAL.worker
    host, done = get_worker(), threading.Event()
    task = host.state.tasks[host.get_current_task()]

    def watch() -> None:
        while not done.wait(0.5):
            if task.state == "cancelled":
                worker.dismiss()

    threading.Thread(target=watch, daemon=True).start()
    try:
        return worker.perform(job)
    finally:
        done.set()
