import sys
import types

import pytest

from gpusim.backends import selection
from gpusim.cli.main import main


@pytest.fixture
def cli(tmp_path, monkeypatch, capsys):
    """Runs the command line in this process and in an empty folder."""
    monkeypatch.chdir(tmp_path)

    def run(*arguments, code=0):
        monkeypatch.setenv("HYDRA_FULL_ERROR", "0")
        monkeypatch.setattr(sys, "argv", ["gpusim", *map(str, arguments)])
        selection._announce.cache_clear()
        status = main()
        out, err = capsys.readouterr()
        assert status == code, err
        return types.SimpleNamespace(out=out, err=err)

    return run
