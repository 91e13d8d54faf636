"""One point of a curve: a code, a decoder and a channel at one level, from one seed."""

import functools
import hashlib
from collections.abc import Sequence
from dataclasses import dataclass

from gpusim.backends.protocol import Backend, Worker
from gpusim.channels.levels import Level
from gpusim.channels.medium import Medium
from gpusim.channels.python import UserChannel
from gpusim.codes.code import Code, Link, Shape
from gpusim.codes.polar.family import PolarFamily
from gpusim.decoders.method import Method
from gpusim.simulation.counts import Counts
from gpusim.simulation.frames import Shard, philox_key
from gpusim.simulation.stopping import Quota, Stop
from gpusim.simulation.user_channel import UserLink, user_channel_workers
from gpusim.simulation.verification import prove
from gpusim.simulation.workers import check_fits, workers_for
from gpusim.support.checks import InputError


def check_pairing(shape: Shape, medium: Medium) -> None:
    if medium.function and shape.family != "polar":
        raise InputError(f"channel=python serves the polar codes, not code={shape.family}.")


@dataclass(frozen=True)
class Setup:
    """With the plain estimator: every frame counts one."""

    code: Code
    method: Method
    medium: Medium
    level: Level
    seed: int = 0
    estimator = "plain"

    def __post_init__(self) -> None:
        check_pairing(self.code.shape, self.medium)
        self.medium.check_axis(self.level.axis)

    @functools.cached_property
    def link(self) -> Link | UserLink:
        stage, key = self.medium.at(self.level, self.code.rate), philox_key(self.seed, self.level)
        if isinstance(stage, UserChannel):
            assert isinstance(self.code, PolarFamily)
            return UserLink(self.code, stage, key)
        return Link(self.code, stage, key)

    @property
    def no_counts(self) -> Counts:
        """Of no frames yet, with the fields that this point counts."""
        origin = repr(
            (self.code.fingerprint, self.code.described, self.method, self.medium, self.level, self.seed)
        )
        return Counts(
            frames_by_stage=(0,) * self.method.stages,
            ml_errors=0 if self.method.counts_ml_errors and isinstance(self.link, Link) else None,
            origins=(hashlib.sha256(f"{type(self).__name__}{origin}".encode()).hexdigest()[:16],),
        )

    @property
    def notes(self) -> dict[str, float]:
        """What is known of the point beside its counts."""
        return {}

    def quota(self, stop: Stop, shard: Shard) -> Quota:
        return Quota(stop, shard)

    def workers(self, backend: Backend) -> Sequence[Worker]:
        link, shape = self.link, self.code.shape
        check_fits(backend, shape, self.method)
        if isinstance(link, UserLink):
            prove(backend, self.method, shape, None)
            return user_channel_workers(backend, link, self.method)
        prove(backend, self.method, shape, link.stage)
        return workers_for(backend, link, self.method)
