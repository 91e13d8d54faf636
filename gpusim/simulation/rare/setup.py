"""One point of a curve, by the rare-event estimator."""

import dataclasses
import functools
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from gpusim.analysis.spectra.floors import ml_floor, ml_lower_bound
from gpusim.backends.protocol import Backend, Worker
from gpusim.channels.bpsk import Bpsk
from gpusim.channels.medium import Medium
from gpusim.codes.code import Link, Shape
from gpusim.codes.polar.family import PolarFamily
from gpusim.decoders.sc.part import Sc
from gpusim.simulation.counts import Counts
from gpusim.simulation.frames import Shard
from gpusim.simulation.rare import start
from gpusim.simulation.rare.conditioned import Conditioned
from gpusim.simulation.rare.conditioned_workers import conditioned_workers
from gpusim.simulation.rare.oracle import ShiftedLink
from gpusim.simulation.rare.pilot import tuned
from gpusim.simulation.rare.stopping import RareQuota
from gpusim.simulation.rare.tree import Tree
from gpusim.simulation.rare.trials import prove_shifts
from gpusim.simulation.rare.workers import shifted_workers
from gpusim.simulation.setup import Setup
from gpusim.simulation.stopping import Stop
from gpusim.simulation.verification import prove
from gpusim.simulation.weights import Weights
from gpusim.simulation.workers import check_fits
from gpusim.support.arrays import FloatArray
from gpusim.support.checks import InputError

LEAST_RATE = 1e-100
"""A weight's square must stay a float."""
_EVOLUTION_MARGIN = 0.9  # ten times its grid's error


def check_rare(shape: Shape, medium: Medium) -> None:
    if shape.family != "polar":
        raise InputError(f"estimator=rare serves the polar codes, not code={shape.family}.")
    if medium.channel not in ("awgn", "rayleigh"):
        raise InputError(f"estimator=rare serves channel=awgn and rayleigh, not channel={medium.channel}.")
    if medium.symbol_bits > 2:
        raise InputError(
            f"estimator=rare serves modulation=bpsk and qpsk, not modulation={medium.modulation}."
        )
    if medium.symbol_bits * medium.coherence > 2:
        raise InputError(
            f"estimator=rare serves fades of at most two bits, not channel.coherence={medium.coherence} "
            f"with modulation={medium.modulation}."
        )


def floor_notes(setup: Setup) -> dict[str, float]:
    """What the light codewords say of any decoder: the floor that they imply, and a true lower bound."""
    if not isinstance(setup.code, PolarFamily):
        return {}
    point, blocks = (setup.medium, setup.level, setup.code.rate), start.lightest(setup.code)
    notes = {
        "ml_floor": sum(ml_floor(words, *point) or 0 for words in blocks),
        "lower_bound": max(ml_lower_bound(words, *point) or 0 for words in blocks),
    }
    return {name: value for name, value in notes.items() if value}


@dataclass(frozen=True)
class RareSetup(Setup):
    estimator = "rare"

    def __post_init__(self) -> None:
        check_rare(self.code.shape, self.medium)
        super().__post_init__()

    @functools.cached_property
    def _tree(self) -> Tree:
        link = self.link
        assert isinstance(link, Link) and isinstance(link.stage, Bpsk) and isinstance(self.code, PolarFamily)
        return Tree(self.code, link.stage)

    @functools.cached_property
    def _first_errors(self) -> FloatArray:
        errors = start.first_errors(self._tree)
        if errors.sum() < LEAST_RATE:
            raise InputError(
                f"At {self.level} even SC's BLER is below {LEAST_RATE:g}, the least that estimator=rare serves."
            )
        return errors

    @functools.cached_property
    def _conditioned(self) -> Conditioned | None:
        """Where the mixture would miss SC's errors, and this can draw them."""
        tree, method, errors = self._tree, self.method, self._first_errors
        floating_sc = isinstance(method, Sc) and method == Sc(method.check_node)
        alike = tree.code.sources is None and tree.stage.coherence < 2
        if not (
            floating_sc and alike and errors.sum() < 0.05 and start.share_beyond_words(tree, errors) > 0.05
        ):
            return None
        assert isinstance(method, Sc)
        errors = start.exact_first_errors(tree, errors) if method.exact else errors
        return Conditioned(start.law_of(tree), tree.code.unfrozen, errors, method.check_node, self.link.key)

    @property
    def notes(self) -> dict[str, float]:
        notes = floor_notes(self)
        if self.method == Sc() and not self.code.shape.crc.width and self._tree.stage.coherence < 2:
            # SC errs whenever any one index would, with all earlier bits right.
            least = _EVOLUTION_MARGIN * float(np.max(self._first_errors))
            notes["lower_bound"] = max(notes.get("lower_bound", 0), least)
        return notes

    @property
    def no_counts(self) -> Counts:
        return dataclasses.replace(super().no_counts, weights=Weights())

    def quota(self, stop: Stop, shard: Shard) -> RareQuota:
        # Conditioned frames are costly, and their weights nearly equal.
        return RareQuota(stop, shard, 1024 if self._conditioned else 4096)

    def workers(self, backend: Backend) -> Sequence[Worker]:
        tree, key = self._tree, self.link.key
        check_fits(backend, self.code.shape, self.method)
        prove(backend, self.method, self.code.shape, tree.stage)
        if self._conditioned:
            return conditioned_workers(backend, self._conditioned, tree.code, self.method)
        prove_shifts(backend, tree)
        mixture, per_frame = tuned(backend, tree, self._first_errors, self.method, key)
        per_frame += Weights(looseness=start.looseness(tree, self._first_errors))
        return shifted_workers(backend, ShiftedLink(mixture, key), self.method, per_frame)
