import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import gpusim
from gpusim import Comparison
from tests import users_functions

CODE = gpusim.construct(64, 32, 2)


def test_the_table_is_that_of_the_failed_frames_on_any_threads():
    other = gpusim.construct(64, 32, constructor="rm")
    found, again = (
        gpusim.compare(CODE, 3, other_code=other, stop=gpusim.Stop(100), backend="native", threads=threads)
        for threads in (1, 3)
    )
    stop = gpusim.Stop(None, found.frames)
    a, b = (set(gpusim.failed_frames(code, 3, stop=stop, backend="native")) for code in (CODE, other))
    assert found == again == Comparison(found.frames, len(a & b), len(a - b), len(b - a))
    assert (
        min(len(a), len(b)) == 100
        and found.frames - 1 in a | b
        and found.ratio == pytest.approx(len(a) / len(b))
    )


def test_a_users_sc_differs_from_ours_on_no_frame():
    found = gpusim.compare(CODE, 2, other_decoder=users_functions.sc, backend="native")
    assert (found.both, found.only_first, found.only_other) == (300, 0, 0)
    assert 0.97 < found.ratio_low < found.ratio == 1 < found.ratio_high < 1.03


@pytest.mark.parametrize(
    "means",
    [(280, 20, 20), (100, 30, 0), (300, 2, 0), (50, 1, 2), (10, 300, 1), (0, 20, 10), (3, 2, 1), (1, 50, 0)],
)
def test_the_interval_covers_at_least_95_percent(means):
    """Of 600 tables; the standard error is 0.9%."""
    truth = (means[0] + means[1]) / (means[0] + means[2])
    tables = [Comparison(10**6, *row) for row in np.random.default_rng(1).poisson(means, (600, 3)).tolist()]
    covered = np.mean([each.ratio_low <= truth <= each.ratio_high for each in tables])
    assert covered > 0.935 and (covered < 0.985 or sorted(means)[1] < 10)


@given(st.tuples(*[st.integers(0, 30) | st.integers(0, 10**9)] * 3))
def test_the_interval_holds_the_ratio_and_turns_over_with_the_sides(cells):
    found, turned = Comparison(10**10, *cells), Comparison(10**10, cells[0], cells[2], cells[1])
    assert 0 <= found.ratio_low < found.ratio_high
    assert math.isnan(found.ratio) or found.ratio_low <= found.ratio <= found.ratio_high
    assert found.ratio_low == pytest.approx(1 / turned.ratio_high)


def test_with_many_errors_it_is_the_delta_methods_interval():
    found = Comparison(10**9, 50000, 8000, 3000)
    half = 1.96 * math.sqrt((8000 + 3000) / (58000 * 53000))
    assert np.log([found.ratio / found.ratio_low, found.ratio_high / found.ratio]) == pytest.approx(
        half, rel=0.02
    )


@pytest.mark.slow
def test_over_many_seeds_it_covers_the_truth_and_is_far_narrower_than_two_intervals():
    """Four repetitions, against a receiver that drops the last: Q(sqrt(2 Eb/N0)) against Q(sqrt(1.5 Eb/N0))."""
    code = gpusim.PolarCode([0, 0, 0, 1])

    def three_of_four(code, llr):
        return llr[:, :3].sum(axis=1, keepdims=True) < 0

    truth = stats.norm.sf(2**0.5) / stats.norm.sf(1.5**0.5)
    options = {"other_decoder": three_of_four, "stop": gpusim.Stop(60), "backend": "numpy"}
    runs = [gpusim.compare(code, 0, seed=seed, **options) for seed in range(150)]
    assert np.mean([each.ratio_low <= truth <= each.ratio_high for each in runs]) > 0.92
    assert np.mean([each.ratio for each in runs]) == pytest.approx(truth, rel=0.03)

    paired = gpusim.compare(CODE, 2, other_decoder=gpusim.Decoder(check_node="exact"), backend="numpy")
    a, b = (gpusim.Counts(paired.frames, paired.both + n) for n in (paired.only_first, paired.only_other))
    apart = math.hypot(*(math.log(each.bler_high / each.bler_low) for each in (a, b)))
    assert math.log(paired.ratio_high / paired.ratio_low) < apart / 2.5


def test_there_must_be_something_to_compare_with():
    with pytest.raises(gpusim.InputError, match="other_code or other_decoder"):
        gpusim.compare(CODE, 2)
