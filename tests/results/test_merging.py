import csv
import dataclasses
import io
import json
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from gpusim import Counts, InputError
from gpusim.results.crossings import crossing
from gpusim.results.csv_writer import write_results
from gpusim.results.curves import named_curves
from gpusim.results.inputs import read_inputs
from gpusim.results.plot import PlotStyle, plot_rates
from gpusim.results.points import Curve, Point
from gpusim.results.rows import Part, Row, merge
from gpusim.results.store import Store
from gpusim.simulation.frames import Shard

CURVE = Curve("polar", "aga4", "", "awgn", "adaptive_scl", "min_sum", 1024, 341, "crc16", 2)
POINT = Point(CURVE, 1.25, "p123e45").noting(sc_bound=0.5)
DATA = Path(__file__).with_name("data")


def part(frames, seed=0, index=0, count=1, errors=None):
    errors = frames // 7 if errors is None else errors
    return Part(
        seed, Shard(index, count), "native", Counts(frames, errors, 3 * errors, 0, (frames - 1, 1), 1234.5)
    )


shards = st.integers(1, 4).flatmap(lambda count: st.tuples(st.integers(0, count - 1), st.just(count)))
parts = st.builds(
    lambda frames, seed, shard: part(frames, seed, *shard), st.integers(1, 50), st.integers(0, 2), shards
)


@given(st.lists(parts, min_size=1, max_size=12))
def test_no_frame_is_counted_twice_in_any_order_of_merging(given_parts):
    rows = [Row(POINT, (each,)) for each in given_parts]
    (merged,) = merge(rows)
    frames = [(p.seed, frame) for p in merged.counted for frame in p.shard.frames(10**6)[: p.counts.frames]]
    assert len(set(frames)) == merged.counts.frames >= max(each.counts.frames for each in given_parts)
    assert merge([*merge(rows[::2]), *merge(rows[1::2]), *rows[::-1]]) == [merged]


ROWS = [
    Row(POINT, (part(1_234_567_891), part(5000, seed=2**40))),
    Row(dataclasses.replace(POINT, value=2.0), (part(70000, 0, 0, 2), part(70001, 0, 1, 2))),
    Row(
        dataclasses.replace(POINT, curve=dataclasses.replace(CURVE, options='=1+1; "é", $x$')),
        (part(10, errors=0),),
    ),
]


def resaved(text, separator, cell=lambda name, value: value, title=""):
    rows, stream = list(csv.DictReader(io.StringIO(text))), io.StringIO()
    writer = csv.writer(stream, delimiter=separator)
    names = sorted(rows[0])
    writer.writerows(
        [[name.upper() for name in names], [], *([*(cell(n, row[n]) for n in names), ""] for row in rows)]
    )
    return title + stream.getvalue()


def german(name, value):
    return (
        f"{int(value):,}".replace(",", ".")
        if name == "frames"
        else value.replace(".", ",")
        if name in ("ebn0_db", "seconds")
        else value
    )


@pytest.mark.parametrize(
    "save",
    [
        lambda text: (text.replace(",awgn,", ",AWGN,") + "Total,,,,,,,,5,,,99,9\n").encode(),
        lambda text: (text + text).encode("utf-8-sig"),
        lambda text: resaved(text, "\t", title="My results\n\n").encode("utf-16"),
        lambda text: resaved(text, ";", german, "sep=;\n").encode("cp1252"),
        lambda text: resaved(
            text, ",", lambda name, value: f"{int(value):.2E}" if name == "frames" else value
        ).encode(),
    ],
)
def test_a_table_reads_the_same_after_a_spreadsheet(tmp_path, save):
    write_results(tmp_path / "a.csv", ROWS)
    text = (tmp_path / "a.csv").read_text(encoding="utf-8")
    assert "\"'=1+1" in text
    (tmp_path / "b.csv").write_bytes(save(text))
    assert (
        read_inputs([tmp_path / "b.csv"])
        == read_inputs([tmp_path / "a.csv", tmp_path / "b.csv"])
        == merge(ROWS)
    )


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("a,b\n1,2\n", "not a result file"),
        ("ebn0_db,frames,frame_errors\n1,10,11\n", "line 2: 11 frame errors in 10 frames"),
        ("ebn0_db,frames,frame_errors\n1,####,1\n", "line 2: frames is '####'"),
        ("ebn0_db,frames,frame_errors,seed\n1,100,1", "ends in the middle of a row"),
        ("ebn0_db,frames,frame_errors,format_version\n1,10,1,3\n", "format version 3"),
        ("ebn0_db,frames,frame_errors\n", "holds no results"),
    ],
)
def test_faults_are_named(tmp_path, text, message):
    (tmp_path / "a.csv").write_text(text)
    with pytest.raises(InputError, match=message):
        read_inputs([tmp_path / "a.csv"])


def test_a_folder_keeps_the_longest_counts_and_survives_losing_either_copy(tmp_path):
    store = Store(tmp_path)
    store.save(POINT, part(900))
    store.save(POINT, part(500))
    (record,) = tmp_path.glob("counts/*.json")
    content = record.read_bytes()
    record.write_bytes(content[:50])
    assert store.rows() == [Row(POINT, (part(900),))]
    record.write_bytes(content)
    store.table.unlink()
    assert store.rows() == [Row(POINT, (part(900),))]
    record.write_text(json.dumps({"format_version": 3}))
    with pytest.raises(InputError, match="upgrade"):
        store.rows()


def test_notes_added_in_a_spreadsheet_are_kept(tmp_path):
    store = Store(tmp_path)
    store.save(POINT, part(900))
    store.table.write_text("my notes\n" + store.table.read_text())
    store.save(POINT, part(1000))
    store.tabulate()
    assert [path.read_text()[:8] for path in tmp_path.glob("results-edited-*")] == ["my notes"]


@pytest.mark.parametrize("stored", ["format_1/results.csv", "format_1"])
def test_format_1_opens_whole(stored):
    (row,) = read_inputs([DATA / stored])
    assert (row.point.value, row.point.curve.list_size, len(row.parts), row.counts.frames) == (
        2,
        4,
        2,
        2000,
    )
    assert sum(row.counts.frames_by_stage) == 2000 and row.counts.frame_errors > 0


AFF3CT = """\
# * Simulation ------------------------------------
#    ** Seed                  = 3
# * Source ----------------------------------------
#    ** Info. bits (K_info)   = 496
# * CRC -------------------------------------------
#    ** Polynomial (hexadecimal) = 0x1021
#    ** Size (in bit)            = 16
# * Codec -----------------------------------------
#    ** Type                  = POLAR
#    ** Info. bits (K)        = 512
#    ** Frame size (N)        = 1024
# * Decoder ---------------------------------------
#    ** Type (D)              = ASCL
#    ** Max num. of lists (L) = 8
#     Es/N0 |    Eb/N0 ||      FRA |       BE |       FE |      BER |      FER ||  SIM_THR |    ET/RT
      -1.65 |     1.50 ||      100 |       50 |        4 | 1.01e-03 | 4.00e-02 ||    1.089 | 00h00'01 *\r\
      -1.65 |     1.50 ||     2432 |     3119 |       98 | 2.59e-03 | 4.03e-02 ||    1.202 | 00h00'01
      -0.15 |     3.00 || 1.20e+08 |      900 |       60 | 1.51e-08 | 5.00e-07 ||    1.202 | 13h45'01
"""


def test_aff3cts_output(tmp_path):
    (tmp_path / "run.txt").write_text(AFF3CT)
    rows = read_inputs([tmp_path / "run.txt"] * 2)
    assert [(row.point.value, row.counts.frames, row.counts.frame_errors) for row in rows] == [
        (1.5, 2432, 98),
        (3, 120_000_000, 60),
    ]
    assert dataclasses.astuple(rows[0].point.curve)[4:10] == (
        "adaptive_scl",
        "min_sum",
        1024,
        496,
        "crc16",
        8,
    )


def test_the_legend_names_only_what_differs_and_text_stays_text(tmp_path):
    chung = Row(
        dataclasses.replace(POINT, curve=dataclasses.replace(CURVE, constructor="chung")), (part(70),)
    )
    title, curves = named_curves(merge([*ROWS[:2], chung]))
    assert [curve.name for curve in curves] == ["AGA-4", "Chung"] and "N = 1024" in title
    plot_rates(merge(ROWS), tmp_path / "plot", PlotStyle(formats=["svg"], bounds=["sc", "dispersion"]))
    assert "$x$" in (tmp_path / "plot.svg").read_text(encoding="utf-8")


def test_the_crossing_is_log_linear_with_an_interval_and_never_extrapolated():
    rows = [
        Row(dataclasses.replace(POINT, value=db), (part(10**n, errors=100),)) for db, n in ((1, 4), (2, 6))
    ]
    found = crossing(rows, 1e-3)
    assert found.value == pytest.approx(1.5)
    assert (found.low, found.high) == pytest.approx(
        (1.455, 1.542), abs=0.002
    )  # ln(0.814) and ln(1.216) over ln(100)
    assert crossing(rows, 1e-6) == (None, None, None)


def test_tables_that_name_no_curve_stay_apart(tmp_path):
    for name in ("a.csv", "b.csv"):
        (tmp_path / name).write_text("ebn0_db,frames,frame_errors\n1,1000,100\n")
    curves = named_curves(read_inputs(tmp_path.glob("*.csv")))[1]
    assert [curve.name[-5:] for curve in curves] == ["a.csv", "b.csv"]
