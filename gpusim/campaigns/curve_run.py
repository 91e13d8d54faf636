"""A curve, point by point, saved as it goes."""

import logging
import re
import time
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

from gpusim.backends.protocol import Backend
from gpusim.campaigns import estimators
from gpusim.campaigns.plan import Plan, Points
from gpusim.campaigns.progress import Show, point_status
from gpusim.channels.levels import Level
from gpusim.results.points import Curve, Point
from gpusim.results.rows import Part, Row, merge
from gpusim.results.store import Store
from gpusim.simulation import waterfall
from gpusim.simulation.counts import Counts
from gpusim.simulation.engine import PointRun
from gpusim.simulation.frames import WHOLE, Shard
from gpusim.simulation.setup import Setup
from gpusim.simulation.stopping import Quota, Stop

log = logging.getLogger(__name__)

SAVE_SECONDS = 4.0
_IN_A_FILE_NAME = {"ebn0_db": "{:g}dB", "esn0_db": "EsN0_{:g}dB", "probability": "p{:g}"}

_claimed: set[tuple[Path, Curve]] = set()
"""Claiming reads the whole curve, which the jobs of a sweep must not each do."""


@dataclass
class CurveRun:
    plan: Plan
    stop: Stop
    bler_floor: float | None
    shard: Shard
    store: Store | None
    ml_floor: bool = False
    rows: dict[Point, Row] = field(default_factory=dict)
    """The points visited, with all that the folder holds of them."""
    counts: Counts = field(default_factory=Counts)
    """This seed's and shard's, at the latest point."""

    def _prepare(self, level: Level, estimator: str) -> tuple[Point, Setup]:
        """Constructs the point's code, and writes it down."""
        design, curve = self.plan.design, self.plan.curve
        designed = design.at(level)
        code = designed.code
        if designed.sc_bound_lower is not None:
            log.info("At %s %s.", level, designed.verdict)
        places = design.medium.in_decibels(level, code.rate)
        setup = self.plan.setup(level, code, estimator)
        point = Point.of(curve, level.value, code.fingerprint, axis=level.axis, estimator=estimator).noting(
            **(estimators.floor_notes(setup) if self.ml_floor and estimator == "plain" else setup.notes),
            **{axis: round(value, 6) + 0.0 for axis, value in places.items() if axis != level.axis},
            sc_bound=designed.sc_bound,
            source=design.source,
            stages=self.plan.method.stage_kind,
        )
        if not self.store or designed.reliability is None:
            return point, setup
        name = re.sub(r"\W", "_", curve.constructor, flags=re.ASCII)[:40]
        place = _IN_A_FILE_NAME[level.axis].format(level.value)
        code_file = f"codes/{name}_N{code.length}_K{code.info_bits}_{place}_{point.point_id}.pc"
        if not (self.store.folder / code_file).exists():
            designed.write_code(self.store.folder / code_file)
        return point.noting(code_file=code_file), setup

    def _earlier(self, row: Row) -> Part | None:
        same_seed = {part.shard: part for part in row.parts if part.seed == self.plan.seed}
        if (splits := {shard.count for shard in same_seed}) and self.shard.count not in splits:
            log.warning(
                "This folder holds seed %d with shard.count=%s, so shard.count=%d starts from frame 0, and only "
                "the split with most frames counts. Keep the count to go on, or add to it with another seed.",
                *(self.plan.seed, " and ".join(map(str, sorted(splits))), self.shard.count),
            )
        return same_seed.get(self.shard)

    def _simulate(self, level: Level, estimator: str, backend: Backend, show: Show) -> None:
        self.counts = Counts()
        point, setup = self._prepare(level, estimator)
        stored = self.store.resume(point) if self.store else Row(point, ())
        earlier = self._earlier(stored)
        backends = "+".join(sorted({backend.name, *(earlier.backend.split("+") if earlier else ())}))
        run = PointRun(
            setup.quota(self.stop, self.shard), setup.no_counts, earlier.counts if earlier else None
        )
        self.counts, due = run.counts, time.monotonic() + SAVE_SECONDS
        if stored.parts:
            self.rows[point] = stored

        def save() -> None:
            self.counts = run.counts
            part = Part(self.plan.seed, self.shard, backends, run.counts)
            if run.counts.frames:
                (self.rows[point],) = merge([Row(point, (part,)), stored])
            if self.store:
                self.store.save(point, part)

        def watch(counts: Counts) -> None:
            nonlocal due
            show(lambda: point_status(level, counts, run.quota))
            if time.monotonic() >= due:
                save()
                due = time.monotonic() + SAVE_SECONDS

        if not run.quota.met(run.counts):
            workers = setup.workers(backend)
            try:
                run.run(workers, watch)
            finally:
                save()
        log.info("%s", point_status(level, run.counts, run.quota)[1])

    def _ends_before(self, level: Level, row: Row) -> bool:
        """Whether the row is on a worse channel, and below the floor: finished, or surely so."""
        counts, value, floor = row.counts, row.point.on(level.axis), self.bler_floor
        if floor is None or value is None:
            return False
        if not (value > level.value if level.axis == "probability" else value < level.value):
            return False
        finished = (
            not row.flag
            if counts.weights
            else counts.frame_errors > 0 and Quota(self.stop, WHOLE).met(counts)
        )
        return counts.bler < floor and (finished or counts.bler_high < floor)

    def _levels(self, points: Points) -> Iterator[tuple[Level, str]]:
        """With their estimators. Those of `auto` depend on the counts of the one before."""
        plan = self.plan
        if points.values:
            yield from ((level, plan.estimator) for level in points.levels)
            return
        rare, levels = (
            plan.estimator == "rare",
            waterfall.auto_levels(plan.design, points.axis, plan.method.paths > 1),
        )
        floor = self.bler_floor or (estimators.RARE_BLER_FLOOR if rare else waterfall.LAST_BLER)
        for level in levels:
            yield level, "plain"
            if self.counts.bler < max(floor, estimators.LAST_PLAIN_BLER * rare):
                break
        if not rare or 0 < self.counts.bler < floor or len(levels) < 2:
            return
        for deeper in waterfall.deep_levels(plan.design, level, levels[1].value - levels[0].value):
            yield deeper, "rare"
            if self.counts.bler < floor:
                return

    def run(self, points: Points, backend: Backend, show: Show) -> None:
        plan, store = self.plan, self.store
        if store and (store.folder.absolute(), plan.curve) not in _claimed:
            store.claim(plan.curve, lambda ebn0_db: self._prepare(Level("ebn0_db", ebn0_db), "plain")[0])
            _claimed.add((store.folder.absolute(), plan.curve))
        known = {row.point: row for row in store.rows(plan.curve)} if store and self.bler_floor else {}
        for level, estimator in self._levels(points):
            if self.bler_floor and any(self._ends_before(level, row) for row in (known | self.rows).values()):
                log.info("Leaving out %s and beyond: the curve is below stop.bler_floor.", level)
                return
            self._simulate(level, estimator, backend, show)
