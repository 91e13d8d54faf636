"""decoder=scan."""

from dataclasses import dataclass

from gpusim.codes.polar.block import Block
from gpusim.decoders.iterative.method import IterativeMethod
from gpusim.decoders.iterative.oracle import Rounds
from gpusim.decoders.iterative.steps import Message, Walk
from gpusim.decoders.method import Trial
from gpusim.decoders.nodes import Rules
from gpusim.decoders.scan.oracle import scan_rounds
from gpusim.support.arrays import FloatArray


class ScanWalk(Walk):
    """The right child hears what the left has just answered, so only its own answer is kept."""

    @staticmethod
    def kept_rows(length: int) -> int:
        return length // 2 * (length.bit_length() - 2)

    def children(self, first: int, half: int, a: Message, b: Message, out: int) -> tuple[Message, Message]:
        left, right = self.constant(first, half) or out, self.kept(first + half, half)
        if self.needs_llrs(first, half):
            self.visit(first, half, self.check_of_sum(half, self.down(half), a, b, right), left)
        if self.needs_llrs(first + half, half):
            self.visit(first + half, half, self.sum_with_check(half, self.down(half), left, a, b), right)
        return left, right


@dataclass(frozen=True)
class Scan(IterativeMethod):
    iterations: int = 4
    name = "scan"
    walk = ScanWalk
    trials = Trial(1024, 70), Trial(256, 70, {"check_node": "exact", "early_stop": False}, "rayleigh")

    def rounds(self, block: Block, llr: FloatArray, rules: Rules) -> Rounds:
        return scan_rounds(llr, block.unfrozen, rules)
