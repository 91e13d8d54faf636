"""Other simulators' error rates, from the settings that stand beside each in the reference data."""

import math
import os
import re
import shlex
from pathlib import Path

import pytest

from gpusim.cli.tasks import simulate
from tests.helpers import read_csv

pytestmark = pytest.mark.slow


# Maunder's main_SNR_vs_A.m raises the SNR before it interpolates, so each of its thresholds is one step too high.
# The step is not stored; it is 0.1 dB in the BLER curves of the same repository. These rows are too steep to
# agree as they stand. They are expected to fail so, and to agree one step lower.
STEP_DB = 0.1
TOO_HIGH = (
    "code.link=uplink code.length=1728 code.info_bits=384 ",
    "code.link=downlink code.length=864 code.info_bits=112 ",
    "code.link=downlink code.length=432 code.info_bits=14 ",
)


def cases_of(name):
    """With no reference data, one case, which the fixture skips."""
    if "GPUSIM_REFERENCE_DATA" not in os.environ:
        yield None
        return
    for row in read_csv(Path(os.environ["GPUSIM_REFERENCE_DATA"], name)):
        settings, marks = row["settings"], ()
        if "interpolated" in row["source"] and any(each in settings for each in TOO_HIGH):
            marks = pytest.mark.xfail(
                strict=True, raises=AssertionError, reason="the threshold is a step too high"
            )
            lower = re.sub(r"(?<=esn0_db=)\S+", lambda db: f"{float(db[0]) - STEP_DB:.3f}", settings)
            yield pytest.param(row | {"settings": lower}, id=lower.replace(" ", ","))
        yield pytest.param(row, id=settings.replace(" ", ","), marks=marks)


@pytest.mark.parametrize("row", list(cases_of("chain_rates.csv")))
def test_a_rate_agrees_with_another_simulators(cli, reference_data, row):
    """The logarithms differ by at most four standard errors and the row's allowance for other conventions.

    We count at least the reference's errors, twice as many where those are few, and more where they are cheap.
    """
    bler, errors = float(row["bler"]), int(row["frame_errors"])
    settings = [word.replace(".path=", f".path={reference_data}/") for word in shlex.split(row["settings"])]
    wanted = max(errors * (2 if errors < 500 else 1), round(2e4 * bler))
    cli(*settings, f"stop.frame_errors={wanted}", "backend=native", "plot.formats=[]", "output_dir=out")
    (found,) = read_csv("out/results.csv")
    ours = float(found["bler"])
    assert int(found["frame_errors"]) == wanted
    deviation = math.sqrt((1 - bler) / errors + (1 - ours) / wanted)
    print(f"{ours:.3e} for {bler:.3e}: {math.log(ours / bler) / deviation:+.1f} standard errors")
    assert abs(math.log(ours / bler)) <= 4 * deviation + float(row["tolerance"])
    if row["ber"]:  # the wrong bits of a wrong frame vary by about as much as their mean
        gap = math.log(float(found["ber"]) / float(row["ber"]))
        assert abs(gap) <= 4 * math.sqrt(2) * deviation + float(row["tolerance"])


@pytest.mark.parametrize("row", list(cases_of("rare_rates.csv")))
def test_the_settings_of_a_low_rate_are_accepted(cli, reference_data, monkeypatch, row):
    ran = []
    monkeypatch.setattr(simulate, "run", ran.append)
    assert "warning" not in cli(*shlex.split(row["settings"]), "backend=native", "output_dir=out").err
    assert len(ran) == 1
