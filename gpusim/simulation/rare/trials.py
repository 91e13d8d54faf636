"""Checks the estimator's kernels against their oracle: every frame's fate, and its weight."""

import numpy as np

from gpusim.backends.protocol import Backend
from gpusim.channels.bpsk import Bpsk
from gpusim.codes.polar.family import PolarFamily
from gpusim.decoders.polar_method import trial_polar_code
from gpusim.decoders.scl.part import Scl
from gpusim.simulation.rare.mixture import TILTS, Family, Mixture
from gpusim.simulation.rare.oracle import ShiftedLink
from gpusim.simulation.rare.tree import Tree
from gpusim.simulation.rare.workers import shifted_workers
from gpusim.simulation.verification import TRIAL_KEY, Verdict, check_workers, require_once


def trial_mixture(code: PolarFamily, stage: Bpsk) -> Mixture:
    """With every kind of component, at shares that owe nothing to any tuning."""
    tree, last = Tree(code, stage), code.blocks[0].length * (len(code.blocks) - 1)
    family = Family(tree, [np.array([1, 2, 5]), last + np.array([0, 3, 4, 7])], len(TILTS))
    light = np.bitwise_count(np.arange(tree.length)) <= tree.stages // 2 + 1
    indices = np.tile(light & (np.arange(tree.length) % 3 > 0), len(code.blocks) * len(TILTS))
    return Mixture.of(family, np.append([0.1] * 3, indices / indices.sum()))


def check_shifts(code: PolarFamily, stage: Bpsk, backend: Backend, frames: int) -> Verdict:
    link = ShiftedLink(trial_mixture(code, stage), TRIAL_KEY)
    return check_workers(backend, lambda each: shifted_workers(each, link, Scl(list_size=1)), frames)


def prove_shifts(backend: Backend, tree: Tree) -> None:
    """As `verification.prove` does for a decoder's kernels."""
    shape, stage = tree.code.shape, tree.stage.for_trial(1.5)
    for part in backend.unproven():
        kernels = part.description, "rare", shape[-3:], str(stage.parameters)
        require_once(
            kernels, part, lambda each: check_shifts(trial_polar_code(256, None, shape), stage, each, 70)
        )
