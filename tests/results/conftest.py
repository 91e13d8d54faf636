import logging

import pytest

from tests.cli.conftest import cli

__all__ = ["cli"]


@pytest.fixture
def warnings(monkeypatch):
    """The warnings that gpusim logs."""
    said, handler = [], logging.Handler(logging.WARNING)
    handler.emit = lambda record: said.append(record.getMessage())
    monkeypatch.setattr(logging.getLogger("gpusim"), "handlers", [handler])
    return said
