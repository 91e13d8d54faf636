import pytest

from tests import real_cupy


@pytest.fixture(scope="session")
def needs_real_cupy():
    if reason := real_cupy.missing():
        pytest.skip(reason)
