"""task=vectors: test vectors of a fixed-point decoder."""

import logging

from gpusim.campaigns.vectors import fixed_point_of, make_vectors
from gpusim.cli.settings import Settings
from gpusim.support import checks
from gpusim.support.checks import InputError

log = logging.getLogger(__name__)


def _frames(settings: Settings) -> int:
    return checks.whole_number("task.frames", settings.task_options["frames"], 1)


def check(settings: Settings, here: bool) -> None:
    fixed_point_of(settings.plan.method)
    _frames(settings)
    settings.refuse("estimator", "shard.count", *(f"stop.{key}" for key in settings.config["stop"]))
    if len(settings.points.levels) != 1:
        axis = settings.points.axis
        raise InputError(
            f"task=vectors takes one point: give it, as in {axis}={0.05 if axis == 'probability' else 2}, "
            "or sweep them with -m."
        )


def run(settings: Settings) -> None:
    level, frames = settings.points.levels[0], _frames(settings)
    with settings.running() as options:
        options = {name: options[name] for name in ("seed", "backend", "threads", "gpus")}
        options[level.axis] = level.value
        vectors = make_vectors(settings.design, decoder=settings.decoder, frames=frames, **options)
    vectors.save(settings.job_dir)
    print(
        f"{frames} frames at {level}; {(vectors.decisions != vectors.payload).any(axis=1).sum()} decoded wrongly."
    )
    log.info("Wrote vectors.npz and vectors_*.txt in %s", settings.job_dir)
