import os
import sys
import tempfile
from pathlib import Path

import hypothesis
import pytest

hypothesis.settings.register_profile("quick", derandomize=True, deadline=None, max_examples=20, database=None)
hypothesis.settings.load_profile("quick")


def pytest_configure(config):
    """Unless told otherwise, all test processes share a cache that is not the user's."""
    if "GPUSIM_CACHE_DIR" not in os.environ:
        folder = tempfile.TemporaryDirectory(prefix="gpusim-tests-")
        config.add_cleanup(folder.cleanup)
        os.environ["GPUSIM_CACHE_DIR"] = folder.name


@pytest.fixture(scope="session")
def reference_data():
    if "GPUSIM_REFERENCE_DATA" not in os.environ:
        pytest.skip("GPUSIM_REFERENCE_DATA does not name a folder of outside files; see docs/testing.md")
    return Path(os.environ["GPUSIM_REFERENCE_DATA"])


@pytest.fixture
def emulate(monkeypatch):
    """Puts the stand-in in CuPy's place, on a machine of the given shape, and returns that machine."""
    from tests.emulator import devices, stand_in

    def install(**machine):
        monkeypatch.setitem(sys.modules, "cupy", stand_in.make_cupy(**machine))
        return devices.machine

    return install
