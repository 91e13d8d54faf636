from pathlib import Path

import pytest

from gpusim.analysis.spectra import search

REED_MULLER = "task=spectrum", "constructor=rm", "code.length=128", "code.info_bits=64", "output_dir=out"


def lines():
    return Path("out/spectrum.csv").read_text().split()


def test_the_counts_are_written_and_shown(cli):
    assert "94488" in cli(*REED_MULLER, "task.max_weight=18").out
    assert lines() == ["weight,count,complete", "16,94488,true", "18,0,true"]


@pytest.mark.parametrize(
    ("code", "row"),
    [
        ("code=pac constructor=rm code.length=128 code.info_bits=64", "16,3120,true"),
        ("code=nr code.link=uplink code.length=1024 code.info_bits=512", "16,57,true"),
        ("code.crc=0xE21 code.length=1024 code.info_bits=512 ebn0_db=2.5", "16,57,true"),
    ],
)
def test_other_codes(cli, code, row):
    cli("task=spectrum", "task.max_weight=16", "output_dir=out", *code.split())
    assert lines()[1:] == [row]


def test_a_search_that_is_cut_short_says_so(cli):
    assert "task.work_limit" in cli(*REED_MULLER, "task.max_weight=19", "task.work_limit=5e6").err
    assert lines()[1:] == ["16,94488,true", "18,0,false", "19,0,false"]


def test_ctrl_c_keeps_the_weights_that_are_done(cli, monkeypatch):
    def report(what, fraction):
        if what == "Weight 18":
            raise KeyboardInterrupt

    monkeypatch.setattr(search.progress, "report", report)
    cli(*REED_MULLER, "task.max_weight=18", code=130)
    assert lines()[1:] == ["16,94488,true", "18,0,false"]


@pytest.mark.parametrize(
    ("argument", "cause"),
    [
        ("task.max_weight=0", "task.max_weight"),
        ("code=turbo", "polar codes"),
        ("seed=0", "needs one code"),
        ("code.length=1048576 ebn0_db=2", "256.0 MiB"),
    ],
)
def test_bad_input(cli, argument, cause):
    assert cause in cli("task=spectrum", *argument.split(), code=2).err
