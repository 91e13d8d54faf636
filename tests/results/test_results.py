"""`Results`, and what its plots show."""

import math

import pytest
from matplotlib.figure import Figure

import gpusim
from gpusim.analysis.bounds import dispersion_bound
from gpusim.results.plot import PlotStyle, plot_rates
from gpusim.results.points import Curve, Point
from gpusim.results.rows import Row, merge
from gpusim.results.store import Store
from tests.results.test_store import BASIC, CURVE, plain, table, weighted

DEEP = [
    Row(Point.of(CURVE, 1, esn0_db=-2, sc_bound=0.2), (plain(ml_errors=30),)),
    Row(Point.of(CURVE, 5, estimator="rare", esn0_db=2, ml_floor=1e-10), (weighted(),)),
    Row(Point.of(CURVE, 8, estimator="rare", esn0_db=5), (weighted(errors=10, weight=1e-13),)),
]
ERASURES = [
    Row(Point.of(Curve.of(BASIC | {"channel": "bec"}), value, axis="probability"), (plain(10**5, errors),))
    for value, errors in ((0.1, 10), (0.4, 1000))
]


def drawn(rows, **options):
    axes = Figure().subplots()
    assert gpusim.Results(rows).plot(axes, **options) is axes
    return axes, [list(zip(*line.get_data(), strict=True)) for line in axes.lines]


def test_rows_are_the_table_as_numbers(tmp_path):
    for row in DEEP:
        Store(tmp_path).save(row.point, row.parts[0])
    Store(tmp_path).tabulate()
    results = gpusim.load_results(str(tmp_path))
    assert [{k: "" if v is None else str(v) for k, v in row.items()} for row in results.rows] == table(
        tmp_path
    )
    first, _, last = results.rows
    assert (first["bler"], first["length"], first["seed"], first["flag"]) == (0.1, 64, 0, None)
    assert (last["flag"], last["effective_errors"], last["bler"]) == (
        "unsound",
        pytest.approx(10),
        pytest.approx(1e-15, abs=0),
    )
    assert (results + gpusim.Results(DEEP)).rows == results.rows and "too few effective errors" in repr(
        results
    )


def test_text_stays_text_in_a_notebook():
    curve = Curve.of(BASIC | {"options": "<script>$a$"})
    page = gpusim.Results([Row(Point.of(curve, 1), (plain(errors=0),))])._repr_html_()
    assert (
        "&lt;script&gt;" in page and "<script" not in page and "$a$" not in page and "&lt; 3.68e-03" in page
    )


def test_rare_and_flagged_points_are_marked_down_to_1e_15():
    axes, _ = drawn(DEEP)
    marked = {
        (m.get_marker(), m.get_markerfacecolor() != "none"): list(m.get_xdata()) for m in axes.lines[:3]
    }
    assert marked == {("o", False): [1, 5, 8], ("o", True): [5, 8], ("x", True): [8]}
    assert 1e-17 < axes.get_ylim()[0] < 1e-16


def test_the_bounds_are_drawn_on_the_axis_of_the_plot(warnings):
    axes, lines = drawn(DEEP, bounds=["sc", "ml", "dispersion"], axis="esn0_db")
    assert "E_s" in axes.get_xlabel() and [(-2, 0.2)] in lines and [(2, 1e-10)] in lines and not warnings
    assert any(line[:1] == [(-2, 0.03)] for line in lines)
    value, bler = lines[-1][10]
    assert value == pytest.approx(dispersion_bound("awgn", 64, 32, bler) - 3)


def test_a_bound_that_cannot_be_drawn_is_named(warnings):
    own = Curve.of(BASIC | {"channel": "python"})
    drawn([Row(Point.of(own, 1), (plain(),))], bounds=["sc", "ml", "dispersion", "dispersion_log"])
    assert [text.split()[0] for text in warnings] == [
        f"plot.bounds={name}" for name in ("sc", "ml", "dispersion", "dispersion_log")
    ]


def test_curves_with_no_axis_in_common_get_their_own_figures(tmp_path):
    with pytest.raises(gpusim.InputError, match="axis='ebn0_db' or 'probability'"):
        drawn(DEEP + ERASURES)
    plot_rates(merge(DEEP + ERASURES), tmp_path / "bler", PlotStyle(formats=["svg"]))
    assert "Erasure probability" in (tmp_path / "bler_probability.svg").read_text(encoding="utf-8")
    assert "rare-event" in (tmp_path / "bler.svg").read_text(encoding="utf-8")


def test_a_crossing_against_a_probability():
    (found,) = gpusim.Results(ERASURES).crossings(1e-3)
    assert found["probability_low"] < found["probability"] < found["probability_high"]
    assert found["probability"] == pytest.approx(math.sqrt(0.1 * 0.4))
