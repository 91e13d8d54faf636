import pytest

from scripts.outside_figures import MEASURED, PUBLISHED, SIGNIFICANCE, agreement, measure

# The rest take minutes, and are left to scripts/outside_figures.py.
FIGURES = [
    figure for figure in MEASURED + PUBLISHED if figure.bler > 1e-3 and figure.length / figure.bler < 2e7
]


FIGURES = [figure for figure in FIGURES if figure.constructor != "turbo" or figure.ebn0_db == 0.3]


def errors_to_see_a_tenth_of_a_db(figure):
    """0.1 dB changes the BLER by at least a quarter at N = 1024, and by far more on a long code's waterfall."""
    if figure.length > 2**15 or figure.length / figure.bler > 1e6 or figure.constructor == "turbo":
        return 25
    return 100 if figure.length > 4096 else 500 if figure.length > 1024 else 1000


@pytest.mark.parametrize("figure", FIGURES, ids=str)
def test_the_figure_is_met(figure, request):
    folder = (
        request.getfixturevalue("reference_data") / "orderings"
        if figure.constructor.endswith(".pc")
        else None
    )
    frames = min(errors_to_see_a_tenth_of_a_db(figure) / figure.bler, figure.frames)
    assert agreement(figure, measure(figure, frames, folder)) > SIGNIFICANCE


@pytest.mark.parametrize("figure", [MEASURED[0], MEASURED[3], MEASURED[6], MEASURED[14]], ids=str)
def test_a_tenth_of_a_db_would_be_caught(figure):
    counts = measure(figure, errors_to_see_a_tenth_of_a_db(figure) / figure.bler, shift_db=-0.1)
    assert agreement(figure, counts) < SIGNIFICANCE
