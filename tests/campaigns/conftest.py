import signal

import pytest

from gpusim.campaigns import publishing


@pytest.fixture
def no_plots(monkeypatch):
    monkeypatch.setattr(publishing, "plot_rates", lambda *_: None)


@pytest.fixture
def ctrl_c():
    """A shell's background jobs inherit an ignored SIGINT."""
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, before)
