"""A process that outlives the command, however that ends, to end the workers of a launcher on this machine.

It shares a folder with them. Each running job keeps a file there, named by its process id, and the file `stop`
says that no job may start. The workers have the folder's path in their environment, which is how those
that never got a job are found. This file runs as a script, and imports nothing of gpusim.
"""

import contextlib
import shutil
import sys
import time
from pathlib import Path

import psutil

VARIABLE = "GPUSIM_WORKERS"
STOP = "stop"
FINISHED, STOPPED = b"finished", b"stopped"  # the last word of a command that lived to say one
_SAVE_SECONDS = 60.0


def _running(folder: Path) -> list[psutil.Process]:
    found = []
    for path in folder.glob("[0-9]*"):
        with contextlib.suppress(psutil.Error):
            if (process := psutil.Process(int(path.name))).environ().get(VARIABLE) == str(folder):
                found.append(process)
    return found


def stop_jobs(folder: Path) -> None:
    """Interrupts the running jobs, and waits for them to save and plot."""
    with contextlib.suppress(FileNotFoundError):
        (folder / STOP).touch()
    for process in _running(folder):
        with contextlib.suppress(psutil.Error):
            process.terminate()
    deadline = time.monotonic() + _SAVE_SECONDS
    while _running(folder) and time.monotonic() < deadline:
        time.sleep(0.05)


def _kill_workers(folder: Path) -> bool:
    """Whether there were any. Resource trackers are spared: they clean up after the workers, and leave."""
    found = False
    for process in psutil.process_iter():
        with contextlib.suppress(psutil.Error):
            ours = process.environ().get(VARIABLE) == str(folder)
            if ours and "resource_tracker import main" not in " ".join(process.cmdline()):
                process.kill()
                found = True
    return found


def _guard(folder: Path) -> None:
    word = sys.stdin.buffer.read()  # the pipe closes when the command ends, even by SIGKILL
    if word != FINISHED:
        if word != STOPPED:
            stop_jobs(folder)
        for _ in range(20):  # a worker may have been starting another
            if not _kill_workers(folder):
                break
            time.sleep(0.05)
    shutil.rmtree(folder, ignore_errors=True)


if __name__ == "__main__":
    _guard(Path(sys.argv[1]))
