# SPDX-License-Identifier: GPL-2.0-only
"""Hands runs to Dask."""

import logging
import os
import sys
import tempfile
import warnings
from concurrent.futures import CancelledError
from contextlib import ExitStack
from typing import Any, Iterator, Optional

import cloudpickle
import distributed
import distributed.comm.inproc

from . import UserError, worker
from .design import Job


def count_cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def start_local_cluster(workers: int, stack: ExitStack) -> Any:
    """Each run is a process anyway, so the cluster lives in this one and takes no work by TCP."""
    # Otherwise Dask asks for a route to the internet, only to put an address in its own name.
    setattr(distributed.comm.inproc.global_manager, "_ip", "127.0.0.1")
    # Dask always serves its health pages; they stay on loopback, without a dashboard.
    warnings.filterwarnings("ignore", "Setting `dashboard` is discouraged")
    return stack.enter_context(distributed.LocalCluster(
        n_workers=1, threads_per_worker=workers, processes=False, memory_limit=0,
        dashboard_address="127.0.0.1:0", worker_dashboard_address="127.0.0.1:0",
        scheduler_kwargs={"dashboard": False}, dashboard=False, silence_logs=logging.ERROR,
        local_directory=stack.enter_context(tempfile.TemporaryDirectory(prefix="pim-dask-"))))


def connect(scheduler: Optional[str], workers: int, stack: ExitStack) -> Any:
    if not scheduler:
        return stack.enter_context(distributed.Client(start_local_cluster(workers, stack)))
    try:
        client = stack.enter_context(distributed.Client(scheduler, timeout=15))
    except (OSError, ValueError) as error:
        raise UserError(f"no Dask scheduler answers at {scheduler}: {error}") from None
    if not client.nthreads():
        print("The scheduler has no workers yet; waiting for them.", file=sys.stderr)
    return client


def run_jobs(jobs: list[Job], scheduler: Optional[str], workers: int,
             stack: ExitStack) -> Iterator[tuple[Job, Optional[str], dict[str, bytes]]]:
    """Gives each job as it ends, with the reason why it failed or the files that it wrote."""
    cloudpickle.register_pickle_by_value(worker)
    client = connect(scheduler, workers, stack)
    pending = {client.submit(worker.run_task, job.task, pure=False): job for job in jobs}
    for future in distributed.as_completed(pending):
        try:
            problem, files = future.result()
        except distributed.KilledWorker:
            problem, files = "several workers died while they ran it; is memory short?", {}
        except (CancelledError, OSError):
            raise UserError("the connection to the scheduler was lost; the same command resumes "
                            "the campaign") from None
        yield pending.pop(future), problem, files
        future.release()
