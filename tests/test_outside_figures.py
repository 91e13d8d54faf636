import pytest

from gpusim import Counts
from scripts.outside_figures import MEASURED, PUBLISHED, SIGNIFICANCE, agreement, measure

# The rest take minutes, and are left to scripts/outside_figures.py.
FIGURES = [
    figure for figure in MEASURED + PUBLISHED if figure.bler > 1e-3 and figure.length / figure.bler < 2e7
]
FIGURES = [figure for figure in FIGURES if figure.constructor != "turbo" or figure.ebn0_db == 0.3]
QUICK = [MEASURED[0], MEASURED[6], MEASURED[14], PUBLISHED[0]]  # SC, a list, fading, and a code from a file


def in_tiers(figures):
    return [
        pytest.param(each, id=str(each), marks=() if each in QUICK else pytest.mark.slow) for each in figures
    ]


def errors_to_see_a_tenth_of_a_db(figure):
    """0.1 dB changes the BLER by at least a quarter at N = 1024, and by far more on a long code's waterfall."""
    if figure.length > 2**15 or figure.length / figure.bler > 1e6 or figure.constructor == "turbo":
        return 25
    return 100 if figure.length > 4096 else 500 if figure.length > 1024 else 1000


@pytest.mark.parametrize("figure", in_tiers(FIGURES))
def test_the_figure_is_met(figure, request):
    folder = (
        request.getfixturevalue("reference_data") / "orderings"
        if figure.constructor.endswith(".pc")
        else None
    )
    frames = min(errors_to_see_a_tenth_of_a_db(figure) / figure.bler, figure.frames)
    assert agreement(figure, measure(figure, frames, folder)) > SIGNIFICANCE


@pytest.mark.parametrize("figure", in_tiers([MEASURED[0], MEASURED[3], MEASURED[6], MEASURED[14]]))
def test_a_tenth_of_a_db_would_be_caught(figure):
    counts = measure(figure, errors_to_see_a_tenth_of_a_db(figure) / figure.bler, shift_db=-0.1)
    assert agreement(figure, counts) < SIGNIFICANCE


@pytest.mark.parametrize(("ratio", "met"), [(0.7, False), (0.8, True), (0.9, True), (1, True), (1.1, False)])
def test_a_known_gain_excuses_that_much_and_no_loss(ratio, met):
    figure = MEASURED[0]._replace(known_gain=0.2)
    counts = Counts(10**6, round(ratio * figure.bler * 10**6))
    assert (agreement(figure, counts) > SIGNIFICANCE) == met
