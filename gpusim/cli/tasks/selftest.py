"""task=selftest: each back end that is present against the oracle, as a report for a bug ticket."""

import importlib.metadata
import platform
from collections.abc import Iterator

from gpusim.backends.cuda import CupyBackend
from gpusim.backends.gpus import import_cupy, visible_gpus
from gpusim.backends.native import NativeBackend
from gpusim.backends.protocol import Backend, NumpyBackend, UnavailableError
from gpusim.cli.settings import Settings
from gpusim.kernels.compiler import system_compiler
from gpusim.simulation import trials
from gpusim.simulation.verification import Verdict, check_oracle
from gpusim.support import files


def check(settings: Settings, here: bool) -> None:
    """A back end that cannot run is part of the report."""


def _version(package: str) -> str:
    try:
        return f"{package} {importlib.metadata.version(package)}"
    except importlib.metadata.PackageNotFoundError:
        return f"{package} (not installed)"


def _opened(name: str, settings: Settings) -> Iterator[tuple[Backend, str]]:
    if name == "native":
        yield NativeBackend(settings.threads), system_compiler().version
        return
    for index in visible_gpus(settings.gpus):
        cupy = import_cupy()
        yield (
            CupyBackend([index], trusted=True),
            f"CuPy {cupy.__version__}, driver {cupy.cuda.runtime.driverGetVersion()}",
        )


def _line(verdict: Verdict, what: str) -> str:
    counts = f"{verdict.differing} of {verdict.frames} frames differ ({verdict.wrong} are frame errors)"
    return f"  {'ok  ' if verdict.passed else 'FAIL'} {what}: {counts}"


def _trials(backend: Backend) -> Iterator[str]:
    for trial in trials.all_trials():
        try:
            yield _line(trial.check(backend, trial.frames), trial.name)
        except Exception as error:  # the report must go on past any failure
            yield f"  FAIL {trial.name}: {type(error).__name__}: {error}"


def _report(settings: Settings) -> Iterator[str]:
    yield ", ".join(map(_version, ("gpusim", "numpy", "scipy", "hydra-core")))
    yield f"Python {platform.python_version()} on {platform.platform()}"
    yield f"numpy: {NumpyBackend.description}"
    yield _line(check_oracle(), "a list of every codeword against maximum likelihood")
    for name in ("native", "cupy"):
        if settings.backend not in ("auto", name):
            continue
        try:
            for backend, tools in _opened(name, settings):
                yield f"{name}: {backend.description}; {tools}"
                yield from _trials(backend)
        except UnavailableError as error:
            yield f"{name}: not tested: {error}" if settings.backend == "auto" else f"  FAIL {name}: {error}"


def run(settings: Settings) -> None:
    lines = []
    for line in _report(settings):
        print(line, flush=True)
        lines.append(line)
    path = settings.job_dir / "selftest.txt"
    files.replace(path, "\n".join([*lines, ""]).encode())
    if failures := sum(line.startswith("  FAIL") for line in lines):
        raise RuntimeError(f"{failures} checks failed; please attach {path} to a bug report.")
    print("All checks passed.")
