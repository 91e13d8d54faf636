"""decoder=bp."""

from dataclasses import dataclass

from gpusim.codes.polar.block import Block
from gpusim.decoders.bp.oracle import bp_rounds
from gpusim.decoders.iterative.method import IterativeMethod
from gpusim.decoders.iterative.oracle import Rounds
from gpusim.decoders.iterative.steps import Message, Walk
from gpusim.decoders.method import Trial
from gpusim.decoders.nodes import Rules
from gpusim.support.arrays import FloatArray


class BpWalk(Walk):
    """Each child hears its sibling's last answer. Depth first, that gives the messages of a round trip stage by
    stage, and a subtree's stay in the cache."""

    @staticmethod
    def kept_rows(length: int) -> int:
        return length * (length.bit_length() - 2)

    def children(self, first: int, half: int, a: Message, b: Message, out: int) -> tuple[Message, Message]:
        left, right, visits = self.kept(first, half), self.kept(first + half, half), []
        if self.needs_llrs(first, half):
            visits.append((first, half, self.check_of_sum(half, self.down(half), a, b, right), left))
        if self.needs_llrs(first + half, half):
            visits.append(
                (first + half, half, self.sum_with_check(half, self.down(half, 1), left, a, b), right)
            )
        for child in visits:
            self.visit(*child)
        return left, right


@dataclass(frozen=True)
class Bp(IterativeMethod):
    iterations: int = 20
    name = "bp"
    walk = BpWalk
    trials = Trial(256, 70), Trial(128, 70, {"check_node": "exact", "iterations": 8})

    def rounds(self, block: Block, llr: FloatArray, rules: Rules) -> Rounds:
        return bp_rounds(llr, block.unfrozen, rules)
