"""A job's config as checked, typed settings. Nothing here computes or writes."""

import contextlib
import copy
import dataclasses
import functools
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from omegaconf import DictConfig, OmegaConf

from gpusim.backends.selection import BACKENDS, check_gpus
from gpusim.campaigns.estimators import ESTIMATORS
from gpusim.campaigns.plan import Plan, Points
from gpusim.channels.levels import AXES
from gpusim.channels.medium import Medium
from gpusim.cli import keys
from gpusim.cli.chain import GROUPS, read_chain
from gpusim.construction.design import Design
from gpusim.construction.fixed_design import FixedDesign
from gpusim.decoders.settings import Decoder, settings_of
from gpusim.results.plot import PlotStyle
from gpusim.results.points import Curve
from gpusim.simulation.frames import Shard
from gpusim.simulation.stopping import Stop
from gpusim.support import checks, machine
from gpusim.support.checks import InputError


@dataclass(frozen=True)
class Settings:
    task: str
    task_options: dict[str, Any]
    design: Design | FixedDesign
    nominal_rate: float
    """code.rate before the payload is rounded down."""
    decoder: Decoder
    points: Points
    estimator: str
    stop: Stop
    bler_floor: float | None
    backend: str
    threads: int
    gpus: list[int] | None
    seed: int
    shard: Shard
    plot: PlotStyle
    plot_inputs: list[Path]
    target_blers: list[float]
    output_dir: Path
    sweep: Any
    """Hydra's own config, in a multirun."""
    config: dict[str, Any]
    typed: Collection[str]
    """The keys that were given as arguments."""

    @functools.cached_property
    def plan(self) -> Plan:
        return Plan.given(self.design, self.decoder, self.seed, None, self.estimator)

    @property
    def curve(self) -> Curve:
        return self.plan.curve

    @property
    def polar(self) -> Design:
        if not isinstance(self.design, Design):
            code = self.design.described["code"]
            raise InputError(
                f"task={self.task} is about codes that a constructor designs; leave out code={code}."
            )
        return self.design

    @property
    def ebn0_db(self) -> tuple[float, ...] | None:
        """For the paper's analysis, which knows no other points or channels. None is `auto`."""
        medium = self.design.medium
        if self.points.axis != "ebn0_db" or medium not in (Medium("awgn"), Medium("rayleigh")):
            raise InputError(
                f"task={self.task} takes ebn0_db, modulation=bpsk, and channel=awgn or rayleigh with no coherence."
            )
        return self.points.values

    @property
    def runs_beside_others(self) -> bool:
        return bool(self.sweep) and not self.sweep.launcher["_target_"].endswith("BasicLauncher")

    @contextlib.contextmanager
    def running(self) -> Iterator[dict[str, Any]]:
        """The keywords that all simulations take. Beside other jobs, this one holds a GPU of its own meanwhile."""
        shared = self.runs_beside_others and self.backend in ("auto", "cupy")
        claim: contextlib.AbstractContextManager[list[int] | None] = contextlib.nullcontext(self.gpus)
        if shared:
            from gpusim.backends.gpu_claims import own_gpu  # slow to import

            claim = own_gpu(self.gpus)
        with claim as gpus:
            options = {name: getattr(self, name) for name in ("stop", "seed", "backend", "threads")}
            yield options | {"gpus": gpus, "progress": True}

    def refuse(self, *unread: str) -> None:
        """Keys that this task has no use for must be at their default."""
        for key in unread:
            group, _, name = key.rpartition(".")
            section = self.config[group] if group else self.config
            if (value := section.get(name)) != keys.defaults(group, section).get(name):
                raise InputError(f"task={self.task} does not read {key}={value}; leave it out.")

    def changed(self, changes: dict[str, Any]) -> "Settings":
        """With other choices or dotted keys in the groups that say what is simulated."""
        config = copy.deepcopy(self.config)
        for key in sorted(changes, key=lambda key: "." in key):
            group, _, name = key.partition(".")
            if group not in GROUPS:
                raise InputError(
                    f"task={self.task} can vary only {', '.join(GROUPS)} and their keys, not {key}."
                )
            if not name:
                config[group] = dict(
                    keys.choices(group)[checks.one_of(key, changes[key], keys.choices(group))]
                )
                # As on the command line, the arguments go for this choice too, where it has such a key.
                read = settings_of(changes[key]) if group == "decoder" else config[group]
                kept = [name for name in config[group] if f"{group}.{name}" in self.typed and name in read]
                config[group] |= {name: self.config[group][name] for name in kept}
            elif name in config[group]:
                config[group][name] = changes[key]
            else:
                raise InputError(keys.describe(key))
        design, decoder, rate = read_chain(config, {*self.typed, *changes})
        return dataclasses.replace(self, design=design, decoder=decoder, nominal_rate=rate, config=config)

    @property
    def job_dir(self) -> Path:
        """For files that jobs of a sweep cannot share."""
        return Path(self.sweep.runtime.output_dir) if self.sweep else self.output_dir


def as_list(value: Any) -> list[Any]:
    return [] if value is None else value if isinstance(value, list) else [value]


def _section(config: dict[str, Any], name: str, example: str) -> dict[str, Any]:
    if not isinstance(section := config[name], dict):
        raise InputError(
            f"{name}={section} is a group of settings; set one of them, as in {name}.{example}=..."
        )
    return section


def _points(config: dict[str, Any], medium: Medium) -> Points:
    """The default, ebn0_db=auto, gives way to another axis, and stands for the channel's own."""
    given = {axis: config[axis] for axis in AXES if config[axis] is not None}
    if not given:
        raise InputError("ebn0_db=null names no point; give auto, a number, or a list such as [1,1.5,2].")
    if given.get("ebn0_db") == "auto":
        del given["ebn0_db"]
    return Points.given(medium, **given)


def read_settings(
    job: DictConfig, output_dir: Path, sweep: Any = None, typed: Collection[str] = ()
) -> Settings:
    """`job` has the keys of conf/ and no others. `typed` are those given as arguments."""
    own = OmegaConf.masked_copy(job, [str(key) for key in job if key != "hydra"])
    config: Any = OmegaConf.to_container(own, resolve=True, throw_on_missing=False)
    design, decoder, nominal_rate = read_chain(config, typed)
    stop, plot = _section(config, "stop", "frame_errors"), _section(config, "plot", "metric")
    floor = stop.pop("bler_floor")
    task = config["task"]
    return Settings(
        task=checks.one_of("task", task.pop("name"), keys.choices("task")),
        task_options=task,
        design=design,
        nominal_rate=nominal_rate,
        decoder=decoder,
        points=_points(config, design.medium),
        estimator=checks.one_of("estimator", config["estimator"], ESTIMATORS),
        stop=Stop(**stop),
        bler_floor=None if floor is None else checks.positive_number("stop.bler_floor", floor, 1),
        backend=checks.one_of("backend", config["backend"], ("auto", *BACKENDS)),
        threads=machine.thread_count(config["threads"]),
        gpus=check_gpus(config["gpus"]),
        seed=checks.whole_number("seed", config["seed"], 0),
        shard=Shard(**_section(config, "shard", "index")),
        plot=PlotStyle(plot["metric"], as_list(plot["formats"]), as_list(plot["bounds"])),
        plot_inputs=[Path(str(path)).expanduser() for path in as_list(plot["inputs"])],
        target_blers=[
            checks.positive_number("plot.target_bler", bler, 1) for bler in as_list(plot["target_bler"])
        ],
        output_dir=output_dir,
        sweep=sweep,
        config=config,
        typed=typed,
    )
