"""Signals under a launcher, whose jobs run in other processes and must save before they go.

joblib kills its workers as soon as an exception reaches it, so none may until every job has saved.
submitit ignores SIGTERM, which Slurm sends ahead of a pre-emption, and on SIGUSR2 it requeues the job and exits.
"""

import contextlib
import importlib
import os
import signal
import subprocess
import sys
import tempfile
import threading
from collections.abc import Callable, Iterator
from pathlib import Path
from types import FrameType

from gpusim.cli import guardian, signals


@contextlib.contextmanager
def _shielding_children(joblib: bool) -> Iterator[None]:
    """Processes that start in here have Ctrl-C and SIGTERM blocked, until a job is ready for them."""
    if joblib:  # starting one of these lifts the block
        for package in ("multiprocessing", "joblib.externals.loky.backend"):
            importlib.import_module(f"{package}.resource_tracker").ensure_running()
    over = threading.Event()
    threading.Thread(
        target=over.wait, daemon=True
    ).start()  # takes the signals, for the main thread's handler
    before = signal.pthread_sigmask(signal.SIG_BLOCK, signals.endings())
    try:
        yield
    finally:
        over.set()
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


@contextlib.contextmanager
def guarded(joblib: bool) -> Iterator[None]:
    """In the command's process, around a sweep whose workers are on this machine."""
    folder = Path(tempfile.mkdtemp(prefix="gpusim-"))
    command = [sys.executable, "-P", guardian.__file__, str(folder)]
    process = subprocess.Popen(command, stdin=subprocess.PIPE, start_new_session=True)
    os.environ[guardian.VARIABLE] = str(folder)
    word = b""
    try:
        with signals.interrupting(lambda: guardian.stop_jobs(folder)), _shielding_children(joblib):
            yield
        word = guardian.FINISHED
    finally:
        del os.environ[guardian.VARIABLE]
        process.communicate(guardian.STOPPED if signals.received else word)


def _until_signalled(job: Callable[[], None], numbers: list[int], stop: Path | None) -> list[int]:
    """Runs the job, and gives the signals that came. Only the first interrupts it, so the save is whole."""
    came: list[int] = []
    running = True

    def interrupt(number: int, frame: FrameType | None) -> None:
        came.append(number)
        if running and len(came) == 1:
            raise KeyboardInterrupt

    with signals.handling(numbers, interrupt):
        try:
            try:
                signal.pthread_sigmask(signal.SIG_UNBLOCK, numbers)
                if stop and stop.exists():
                    return [signal.SIGTERM]
                job()
            finally:
                running = False
                if stop:
                    signal.pthread_sigmask(signal.SIG_BLOCK, signals.endings())
        except (KeyboardInterrupt, Exception):
            if not came:
                raise
    return came


def _run_guarded(job: Callable[[], None], folder: Path, requeue: list[int]) -> list[int]:
    for number in (signal.SIGINT, signal.SIGTERM):  # between jobs, threads that are left may take a signal
        signal.signal(number, lambda *_: None)
    mark = folder / str(os.getpid())
    mark.touch()
    try:
        came = _until_signalled(job, [*signals.endings(), *requeue], folder / guardian.STOP)
    finally:
        mark.unlink(missing_ok=True)
    if set(came) - set(requeue):
        guardian.stop_jobs(folder)
        raise KeyboardInterrupt
    return came


def run_in_worker(job: Callable[[], None]) -> None:
    """In a launcher's process. The job saves when a KeyboardInterrupt reaches it, and resumes when run again."""
    if os.name != "posix" or threading.current_thread() is not threading.main_thread():
        return job()
    number = getattr(signal, "SIG" + os.environ.get("SUBMITIT_PREEMPT_SIGNAL", "USR2"), signal.SIGUSR2)
    handler = signal.getsignal(number)
    requeue = [number] if callable(handler) else []
    folder = os.environ.get(guardian.VARIABLE)
    while True:
        if folder and Path(folder).is_dir():
            came = _run_guarded(job, Path(folder), requeue)
        else:
            came = _until_signalled(job, [signal.SIGTERM, *requeue], None)
        if not came:
            return None
        if not callable(handler):
            raise KeyboardInterrupt
        if number in came:
            handler(number, None)
        # After SIGTERM alone the job goes on until SIGUSR2 or SIGKILL: Slurm requeues none that has ended.
