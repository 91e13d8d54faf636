import csv
import dataclasses
import errno
import json
import multiprocessing
import os
import shutil
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from gpusim import Counts
from gpusim.results import folder, store
from gpusim.results.crossings import crossing
from gpusim.results.csv_writer import FORMAT_1_COLUMNS
from gpusim.results.curves import named_curves
from gpusim.results.inputs import read_inputs
from gpusim.results.points import Curve, Point
from gpusim.results.rows import Part, Row, merge
from gpusim.results.store import Store
from gpusim.simulation.frames import WHOLE
from gpusim.simulation.weights import Weights

BASIC = {"constructor": "aga4", "channel": "awgn", "decoder": "sc", "length": 64, "info_bits": 32}
CURVE = Curve.of(BASIC)


def plain(frames=1000, errors=100, seed=0, **more):
    return Part(seed, WHOLE, "native", Counts(frames, errors, 3 * errors, **more))


def weighted(errors=400, weight=1e-9 / 3):
    weights = Weights(errors * weight, errors * weight**2, weight, 2 * errors * weight, weight, 7 * weight)
    return plain(1000, errors, ml_errors=7, weights=weights)


def table(path):
    return list(csv.DictReader((path / "results.csv").read_text(encoding="utf-8").splitlines()))


names = st.sampled_from(["modulation", "seed", "frames", "Alpha", "wärme", "order", "value"])
values = st.one_of(st.integers(), st.booleans(), st.floats(), st.text("=a1 ,'\"$.é-", max_size=6))


@settings(max_examples=25, deadline=None)
@given(st.dictionaries(names, values), st.sampled_from(["ebn0_db", "esn0_db", "probability"]), st.booleans())
def test_any_point_comes_back_exactly_from_either_copy(tmp_path_factory, more, axis, rare):
    path = tmp_path_factory.mktemp("run")
    curve, estimator = Curve.of(BASIC | more, "0123e45678901234"), "rare" if rare else "plain"
    point = Point.of(curve, 0.1 + 0.2, axis=axis, estimator=estimator, ml_floor=1e-13, stages="passes")
    part = weighted() if rare else plain(frames_by_stage=(900, 100), ml_errors=0)
    Store(path).save(point, part)
    for copy in (path / "results.csv", *path.glob("counts/*")):
        (row,) = read_inputs([copy])
        assert row == Row(point, (part,)) and row.point.notes == point.notes
        assert row.counts.ml_errors == part.counts.ml_errors


def test_an_id_holds_all_that_changes_the_counts_and_no_default():
    def identity(more=(), digest="", **where):
        return Point.of(Curve.of(BASIC | dict(more), digest), 0.5, "code", **where).point_id

    assert identity({"modulation": "bpsk", "systematic": False, "order": None}, "a", sc_bound=1) == identity()
    others = [identity(axis="esn0_db"), identity(axis="probability"), identity(estimator="rare")]
    others += [identity({"order": order}) for order in (1, 2)]
    others += [
        identity({f"{part}_function": "f"}, digest) for part in ("decoder", "channel") for digest in "ab"
    ]
    assert len({identity(), *others}) == 10


def test_the_columns_and_legends_of_new_settings(tmp_path):
    flips = Curve.of(BASIC | {"decoder": "sc_flip", "attempts": 8, "modulation": "qam16", "alpha": 0.3})
    part = plain(frames_by_stage=(900, 0, 100), ml_errors=5)
    Store(tmp_path).save(Point.of(flips, 3, axis="esn0_db", ebn0_db=0, stages="passes"), part)
    (cells,) = table(tmp_path)
    assert tuple(cells)[:28] == FORMAT_1_COLUMNS
    shown = [cells[name] for name in ("ebn0_db", "esn0_db", "mean_passes", "ml_bound", "estimator", "alpha")]
    assert shown == ["0.0", "3.0", "1.2", "0.005", "plain", "0.3"]
    curves = named_curves(merge([*Store(tmp_path).rows(), Row(Point.of(CURVE, 1), (plain(),))]))[1]
    assert [curve.name for curve in curves] == ["SC", "16-QAM, SC-flip, 8 attempts, alpha=0.3"]


def test_doubtful_estimates_are_flagged_and_get_no_narrow_interval():
    rare = Point.of(CURVE, 5, estimator="rare")
    sound, few = Row(rare, (weighted(),)), Row(rare, (weighted(errors=20),))
    low = Row(rare.noting(lower_bound=1e-7), (weighted(),))
    assert [row.flag for row in (sound, few, low)] == ["", "unsound", "below_bound"]
    assert (
        sound.interval[1] < 1.1 * sound.bler and few.interval[1] > 9.9 * few.bler and low.interval[1] > 1e-7
    )


def test_plain_and_rare_counts_share_a_curve_and_never_merge():
    rare = Row(Point.of(CURVE, 2, estimator="rare"), (weighted(weight=2.5e-5),))
    rows = merge([Row(Point.of(CURVE, 1), (plain(),)), Row(Point.of(CURVE, 2), (plain(1000, 2),)), rare])
    (curve,) = named_curves(rows)[1]
    assert len(curve.rows) == 3 and crossing(curve.rows, 1e-3).value == pytest.approx(1.5)


def test_a_point_that_two_digests_have_in_common_stays_on_both_curves(tmp_path):
    first, second = (Point.of(CURVE.with_digest(digest), 1) for digest in "ab")
    Store(tmp_path).save(first, plain())
    assert Store(tmp_path).resume(second).counts.frames == 1000
    (tmp_path / "results.csv").unlink()
    assert [row.point for row in Store(tmp_path).rows()] == [first, second]


def fill(path, points, seed=0):
    for number in range(points):
        job, point = Store(path), Point.of(dataclasses.replace(CURVE, info_bits=1 + number // 5), number % 5)
        job.check()
        assert not [part for part in job.resume(point).parts if part.seed == seed]
        job.save(point, plain(seed=seed))
        assert job.rows(point.curve, [point.value])
    return job.tabulate()


def test_the_work_of_saving_is_linear(tmp_path, monkeypatch):
    looks, version_of = [], folder.version_of
    monkeypatch.setattr(folder, "version_of", lambda path: looks.append(path) or version_of(path))
    monkeypatch.setattr(store, "_TABLE_SECONDS", 1e6)
    monkeypatch.setattr(os, "fsync", lambda descriptor: None)
    fill(tmp_path / "few", 40)
    few = len(looks)
    assert len(fill(tmp_path / "many", 400)) == 400 and len(looks) - few <= 10.1 * few


def test_a_folder_that_was_deleted_is_not_remembered(tmp_path):
    for _ in range(2):
        assert len(fill(tmp_path / "run", 3)) == len(table(tmp_path / "run")) == 3
        shutil.rmtree(tmp_path / "run")


@pytest.mark.filterwarnings("ignore:.*fork")
@pytest.mark.parametrize("locks", [True, False])
def test_jobs_side_by_side_leave_a_whole_table_with_or_without_locks(tmp_path, monkeypatch, locks):
    def missing(*arguments):
        raise OSError(errno.ENOSYS, "no flock")

    if not locks:
        monkeypatch.setattr("fcntl.flock", missing)
        monkeypatch.setattr("filelock.FileLock", None)  # which would wait for the stale file
        (tmp_path / ".lock").touch()
    Counts(2, 1).bler_low  # noqa: B018 - imports SciPy once for all jobs
    jobs = [multiprocessing.get_context("fork").Process(target=fill, args=(tmp_path, 8, s)) for s in range(3)]
    for step in ("start", "join"):
        for job in jobs:
            getattr(job, step)()
    assert [job.exitcode for job in jobs] == [0] * 3
    assert [(row["seed"], row["frames"]) for row in table(tmp_path)] == [("0+1+2", "3000")] * 8


def test_a_table_that_cannot_be_replaced_gets_one_warning(tmp_path, monkeypatch, warnings):
    def held(self, target, replace=Path.replace):
        if target.name == "results.csv":
            raise PermissionError(errno.EACCES, "Permission denied")
        return replace(self, target)

    monkeypatch.setattr(Path, "replace", held)
    assert len(fill(tmp_path, 3)) == 3 and len(warnings) == 1 and "counts/ holds all" in warnings[0]


@pytest.mark.parametrize("wrong", [None, "many", [1]])
def test_a_record_with_anything_in_place_of_a_number_gets_one_line(tmp_path, warnings, wrong):
    Store(tmp_path).save(Point.of(CURVE, 1, estimator="rare"), weighted())
    (tmp_path / "results.csv").unlink()
    (path,) = tmp_path.glob("counts/*")
    record = json.loads(path.read_text())
    counts, point = record["counts"], record["point"]
    for section in (record, record["shard"], counts, counts["weights"], point, point["curve"]):
        for key, value in section.items():
            if isinstance(value, int | float) and (key, wrong) != ("ml_errors", None):
                section[key] = wrong
                path.unlink()
                Store(tmp_path).rows()
                path.write_text(json.dumps(record))
                section[key] = value
                assert (
                    Store(tmp_path).rows() == []
                    and f"={wrong} is not a number" in warnings.pop()
                    and not warnings
                )
