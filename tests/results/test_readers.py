"""Other people's result files."""

import json
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from gpusim import InputError, load_results
from gpusim.results.csv_writer import write_results
from gpusim.results.curves import named_curves
from gpusim.results.inputs import read_inputs
from gpusim.results.readers import parse_results
from gpusim.results.rows import merge


def blers(rows):
    return {c.name: {row.point.value: row.bler for row in c.rows} for c in named_curves(merge(rows))[1]}


def curves(text):
    return sorted(
        blers(parse_results(text, Path("a/b.csv"))).values(), key=lambda curve: sorted(curve.items())
    )


def trace(errors, method="GA", axis="Es/N0 | Eb/N0", channel="AWGN", values=("-2.0 | 1.0", "-1.0 | 2.0")):
    head = f"""# * Simulation ---
#    ** Seed = 0
#    Frozen bits generator ---
#    ** Type = {method}
# * Channel ---
#    ** Type = {channel}
# {axis} || FRA | BE | FE | BER | FER
"""
    return head + "".join(
        f"{v} || 1000 | 640 | {n} | 1.0e-02 | 0\n" for v, n in zip(values, errors, strict=True)
    )


@pytest.mark.parametrize("second", ["TV", "GA"])
def test_runs_in_one_log_keep_their_own_points(second):
    found = blers(parse_results(trace([100, 10]) + trace([50, 20], second), Path("two.log")))
    assert list(found.values()) == [{1: 0.1, 2: 0.01}, {1: 0.05, 2: 0.02}]
    assert "run 2" in list(found)[1] and ("TV" in list(found)[1]) == (second == "TV")


def test_a_folder_of_traces_of_one_name(tmp_path, warnings):
    for folder, errors in (("good", [100, 10]), ("poor", [50, 20])):
        (tmp_path / folder).mkdir()
        (tmp_path / folder / "sc.txt").write_text(trace(errors))
    (tmp_path / "notes.txt").write_text("to do")
    found = blers(read_inputs([tmp_path]))
    assert found == {"AFF3CT (good)": {1: 0.1, 2: 0.01}, "AFF3CT (poor)": {1: 0.05, 2: 0.02}}
    assert len(warnings) == 1 and "notes.txt" in warnings[0]


def test_a_trace_of_the_erasure_channel():
    rows = parse_results(trace([100, 10], axis="EP", channel="BEC", values=("0.40", "0.30")), Path("bec.txt"))
    assert [(r.point.axis, r.point.value, r.point.curve.channel, r.bler) for r in rows] == [
        ("probability", 0.4, "bec", 0.1),
        ("probability", 0.3, "bec", 0.01),
    ]


def test_with_k_unknown_the_ber_is_the_files_own_or_none():
    assert [row.ber for row in parse_results(trace([100, 10]), Path("a.log"))] == [0.01, 0.01]
    (row,) = parse_results("ebn0_db,frames,frame_errors,bit_errors\n1,1000,100,1000\n", Path("a.csv"))
    assert row.ber is None


TWO = [{1: 0.1, 2: 0.01}, {1: 0.5, 2: 0.05}]
TABLES = [
    "N,K,EbN0_dB,FER\n64,32,1,.1\n64,32,2,.01\n128,64,1,.5\n128,64,2,.05\n",
    "Eb/N0 (dB);Method;BLER\n1;ours;10%\n1;theirs;0,5\n2;theirs;0,05\n2;ours;0,01\n",
    "alpha,SNR,sigma,s2,seconds,FrameCount,ErrorCount\n"
    ".3,1,.9,.8,0,100,10\n.3,2,.8,.6,0,100,1\n.4,1,.9,.8,0,100,50\n.4,2,.8,.6,1,100,5\n",
    "# SNR FER_sc FER_scl\n 1  0.5\t0.1\n# a remark\n 2  0.05 0.01 \n",
    "| L | EbNo | WER |\n|---|---|---|\n| 1 | 1 | 0.5 |\n| 1 | 2 | 0.05 |\n| 8 | 1 | 0.1 |\n| 8 | 2 | 0.01 |\n",
    json.dumps({"sc": {"SNR": [1, 2], "FER": [0.5, 0.05]}, "scl": {"SNR": [1, 2], "FER": [0.1, 0.01]}}),
    json.dumps([{"L": size, "snr": db, "bler": c[db]} for size, c in enumerate(TWO, 1) for db in (1, 2)]),
]


@pytest.mark.parametrize("text", TABLES)
def test_columns_tell_curves_apart_and_the_merged_table_keeps_them(tmp_path, text, warnings):
    assert curves(text) == TWO and not warnings
    rows = merge(parse_results(text, Path("a/b.csv")))
    write_results(tmp_path / "results.csv", rows)
    assert read_inputs([tmp_path]) == rows and blers(read_inputs([tmp_path])) == blers(rows)


@pytest.mark.parametrize(
    ("body", "right"),
    [
        ("1,.1\n2,.01\n1,.5\n2,.05\n", TWO),
        ("2,.01\n1,.1\n2,.05\n1,.5\n", TWO),
        ("1,.1\n1,.5\n2,.01\n2,.05\n", TWO),
        ("2,.1\n3,.01\n1,.9\n2,.5\n3,.05\n", [{1: 0.9, 2: 0.5, 3: 0.05}, {2: 0.1, 3: 0.01}]),
    ],
)
def test_a_repeated_point_is_kept_and_named(body, right, warnings):
    assert curves("ebn0_db,bler\n" + body) == right
    assert len(warnings) == 1 and "repeats ebn0_db=" in warnings[0]


@settings(max_examples=40, deadline=None)
@given(
    st.lists(st.tuples(st.sampled_from("ab"), st.integers(1, 2), st.integers(0, 3)), min_size=1, max_size=12)
)
def test_no_row_of_any_table_is_lost(points):
    lines = [f"{name},{size},{db},1000,{number + 1}\n" for number, (name, size, db) in enumerate(points)]
    rows = merge(parse_results("method,alpha,ebn0_db,frames,frame_errors\n" + "".join(lines), Path("a.csv")))
    assert sorted(row.counts.frame_errors for row in rows) == list(range(1, len(points) + 1))
    for curve in named_curves(rows)[1]:
        assert len({points[row.counts.frame_errors - 1][0] for row in curve.rows}) == 1


def test_rates_alone_have_no_intervals_and_guesses_are_said(tmp_path, warnings):
    (tmp_path / "a.txt").write_text("% my run\n1\t1.0e-001\n2\t1.0e-003\n")
    results = load_results(tmp_path / "a.txt")
    assert [(r["bler"], r["bler_low"], r["frames"]) for r in results.rows] == [
        (0.1, None, None),
        (1e-3, None, None),
    ]
    (found,) = results.crossings(1e-2)
    assert (found["ebn0_db"], found["ebn0_db_low"]) == (pytest.approx(1.5), None) and "no header" in warnings[
        0
    ]
    assert curves("snr,frames,errors,fer\n1,100,70,0.1\n") == [{1: 0.1}] and "counts do not" in warnings[1]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("snr,fer\n1,1.5\n", "line 2: bler=1.5 is too large"),
        ("snr,fer\n,0.5\n", "line 2: ebn0_db is ''"),
        ('{"snr": [1, 2], "fer": [0.1]}', "differ in length"),
        ('{"snr": [1', "not a result file"),
        ("#DIV/0!\t0.5\n2\t0.1\n", "not a result file"),
        ("ebn0_db,esn0_db,bler,format_version\n,1,0.1,2\n", "line 2: ebn0_db is ''"),
        ("0 5\n1 7\n", "not a result file"),
        (trace([1, 2])[:-20], "not a whole row"),
    ],
)
def test_faults_are_named(text, message):
    with pytest.raises(InputError, match=message):
        parse_results(text, Path("a.txt"))


@pytest.mark.parametrize(
    ("name", "points", "count", "last"),
    [
        ("vorob_results.csv", 189, 27, (64, 42, 3, 30 / 784)),
        ("aff3ct_v1_trace.txt", 15, 1, (2048, 1723, 4.5, 101 / 297329)),
        ("pc_sim.json", 4, 1, (64, 32, 4, 0.004125412541254125)),
        ("BLER_vs_SNR_PBCH.txt", 100, 1, (None, None, -5.1, 8.406314e-4)),
    ],
)
def test_real_files(reference_data, name, points, count, last):
    results = load_results(reference_data / "users_files" / name)
    assert (len(results), len(results.crossings())) == (points, count)
    assert tuple(results.rows[-1][column] for column in ("length", "info_bits", "ebn0_db", "bler")) == last
