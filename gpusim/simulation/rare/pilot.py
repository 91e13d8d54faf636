"""Tunes a mixture for a decoder in a few seeded rounds, whose frames are never counted."""

import threading
from concurrent.futures import ThreadPoolExecutor
from typing import Any, NamedTuple

import numpy as np

from gpusim.backends import report
from gpusim.backends.protocol import Backend
from gpusim.backends.report import Outcome
from gpusim.decoders.sc.part import Sc
from gpusim.decoders.scl.part import Scl
from gpusim.kernels.philox import Key
from gpusim.simulation.frames import key_of
from gpusim.simulation.rare import start
from gpusim.simulation.rare.fit import Failures, fit_components, fit_patterns
from gpusim.simulation.rare.mixture import Family, Mixture
from gpusim.simulation.rare.oracle import ShiftedLink
from gpusim.simulation.rare.tree import Tree
from gpusim.simulation.rare.workers import shifted_workers
from gpusim.simulation.weights import Weights, weights_of
from gpusim.support import progress
from gpusim.support.arrays import FloatArray

_ROUNDS = (1, 1, 1, 2, 3, 4)
"""Their lengths."""
_ENOUGH_EFFECTIVE_ERRORS = 60
_PATH_LLRS_TO_A_ROUND, _FRAMES_TO_A_ROUND = 2**27, (256, 8192)
_STUDIED_LLRS, _STUDIED_FRAMES = 2**21, 400
_RATIOS_AT_ONCE = 2**20
_LEAST_UNSHIFTED = 0.03


class Tuned(NamedTuple):
    mixture: Mixture
    per_frame: Weights = Weights()
    """What each frame adds to the sums, right or wrong."""


class _Pilot:
    def __init__(self, backend: Backend, tree: Tree, method: Any, key: Key) -> None:
        self._backend, self._method, self._key, self._runs = backend, method, key, 0
        self._rng = np.random.default_rng(key)
        work = tree.code.shape.mother_length * (method.paths if method.counts_ml_errors else 256)
        self._frames = int(
            np.clip(_PATH_LLRS_TO_A_ROUND * (3 if method.stages else 1) // work, *_FRAMES_TO_A_ROUND)
        )
        self._frames //= 1 if backend.lanes else 8
        self._studied = int(np.clip(_STUDIED_LLRS // tree.length, 16, _STUDIED_FRAMES))

    def _run(self, mixture: Mixture, method: Any, frames: int) -> tuple[ShiftedLink, Outcome]:
        """Under a key of its own. The outcome has the wrong frames alone."""
        self._runs += 1
        link = ShiftedLink(mixture, key_of(f"pilot {self._key} {self._runs}"))
        workers, cancel = shifted_workers(self._backend, link, method), threading.Event()
        shares = [range(first, frames, len(workers)) for first in range(min(frames, len(workers)))]
        with ThreadPoolExecutor(len(workers)) as pool:
            try:
                parts = list(pool.map(lambda worker, own: worker.run(own, cancel), workers, shares))
            finally:
                cancel.set()
        for first, part in enumerate(parts):
            part["slot"] = first + len(workers) * part["slot"]
        outcome = report.joined(parts)
        return link, outcome[(outcome["bit_errors"] > 0) & (outcome["weight"] > 0)]

    def _study(self, link: ShiftedLink, wrong: Outcome, patterns: FloatArray) -> Failures:
        """A sample that favours the heavy frames (priority sampling: Duffield, Lund and Thorup, 2007)."""
        priority = wrong["weight"] / (1 - self._rng.random(wrong.size))
        order = np.argsort(-priority)
        threshold = priority[order[self._studied]] if wrong.size > self._studied else 0
        chosen, step = wrong[order[: self._studied]], max(1, _RATIOS_AT_ONCE // patterns.shape[1])
        return Failures.joined(
            [
                Failures.of(
                    link.ratios(some["slot"].astype(np.uint64)),
                    link.mixture.shares,
                    patterns,
                    np.maximum(1, threshold / some["weight"]),
                )
                for some in np.split(chosen, range(step, chosen.size, step))
            ]
        )

    def fitted(self, family: Family, patterns: FloatArray, safe: FloatArray) -> tuple[FloatArray, float]:
        """Shares that suit the wrong frames of all rounds, and the last round's estimate."""
        fitted, estimate, studied, drawn = (safe + patterns.mean(axis=0)) / 2, 0.0, [], np.zeros(family.size)
        for number, length in enumerate(_ROUNDS):
            progress.report("Tuning the estimator", number / len(_ROUNDS))
            mixture, frames = Mixture.of(family, 0.2 * safe + 0.8 * fitted), length * self._frames
            link, wrong = self._run(mixture, self._method, frames)
            drawn += frames * mixture.shares
            if not wrong.size:
                continue
            studied.append(self._study(link, wrong, patterns))
            # Each frame is weighed against all rounds' mixtures together (Veach and Guibas's balance heuristic).
            failures = Failures.joined(studied)
            masses = failures.multiplicity / failures.densities(drawn)
            coarse = fit_patterns(failures, masses) @ patterns
            fitted = 0.4 * coarse + 0.6 * fit_components(
                failures, masses, 0.9 * coarse + 0.1 * patterns.mean(axis=0)
            )
            sums = weights_of(wrong)
            estimate = sums.frame_errors / frames
            if number >= 2 and sums.effective_errors >= _ENOUGH_EFFECTIVE_ERRORS:
                break
        return fitted, estimate

    def slips(self, mixture: Mixture) -> Weights:
        """For a decoder that stops at the first word that passes the CRC: a frame's part of Weights.slips."""
        width, first = (
            mixture.family.tree.code.crc.width,
            Scl(list_size=getattr(self._method, "first_list_size", 1)),
        )
        if not (width and self._method.stages):
            return Weights()
        sums = weights_of(self._run(mixture, first, self._frames)[1])
        if not sums.squares:
            return Weights()
        chance = first.paths * 2.0**-width
        return Weights(
            slips=chance * sums.frame_errors / self._frames, slip_weight=sums.squares / sums.frame_errors
        )


def tuned(backend: Backend, tree: Tree, errors: FloatArray, method: Any, key: Key) -> Tuned:
    """`errors` are `start.first_errors`. They describe SC, which therefore needs no pilot."""
    if isinstance(method, Sc):  # where errors are common, unshifted frames serve best
        family, unshifted = (
            Family(tree, tilts=1 + (start.share_beyond_words(tree, errors) > 0.001)),
            float(np.clip(10 * errors.sum(), _LEAST_UNSHIFTED, 0.9)),
        )
        return Tuned(Mixture.of(family, start.sc_shares(family, errors, unshifted)))
    family, pilot = start.whole_family(tree), _Pilot(backend, tree, method, key)
    safe = start.sc_shares(family, errors, _LEAST_UNSHIFTED / 0.2)
    fitted, estimate = pilot.fitted(family, start.patterns(family, errors), safe)
    mixture = Mixture.of(family, 0.2 * safe + 0.8 * fitted)
    if (
        slips := pilot.slips(mixture)
    ).slips > 0.02 * estimate:  # they are among SC's errors, which `safe` draws
        mixture = Mixture.of(family, 0.6 * safe + 0.4 * fitted)
        slips = pilot.slips(mixture)
    return Tuned(mixture, slips)
