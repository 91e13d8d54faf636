"""A decoder as the user names it."""

import dataclasses
import logging
from dataclasses import dataclass, field
from typing import Any

from gpusim.codes.code import Shape
from gpusim.decoders.method import Method
from gpusim.decoders.nodes import RULES
from gpusim.decoders.registry import DECODERS, method_named, serving
from gpusim.decoders.scl.part import MAX_LIST_SIZE
from gpusim.support import checks
from gpusim.support.checks import InputError

log = logging.getLogger(__name__)


class _Default(int):
    """A list size that the caller did not give."""


_LIST_SIZE = _Default(32)


def settings_of(name: str) -> list[str]:
    return [each.name for each in dataclasses.fields(method_named(name))]


@dataclass(frozen=True, init=False)
class Decoder:
    """How to decode.

    Args:
        name: one of docs/decoders.md, such as "sc", "scl" or "adaptive_scl".
        list_size: a power of two up to 1024; for "adaptive_scl" the largest list. With no list it is 1.
        check_node: "min_sum" or "exact". Lists use the path metric that matches.
        settings: the decoder's others, as in its config: `attempts=16`. Each is an attribute too.
    """

    name: str = "sc"
    list_size: int = 32
    check_node: str = "min_sum"
    options: tuple[tuple[str, Any], ...] = field(default=(), repr=False)
    """The settings that are not at their default."""

    def __init__(
        self,
        name: str = "sc",
        list_size: int = _LIST_SIZE,
        check_node: str = "min_sum",
        *,
        options: tuple[tuple[str, Any], ...] = (),
        **settings: Any,
    ) -> None:
        known, given = settings_of(name), dict(options) | settings
        common = {
            "check_node": checks.one_of("decoder.check_node", check_node, RULES),
            "list_size": checks.power_of_two("decoder.list_size", list_size, 1, MAX_LIST_SIZE),
        }
        for key in given.keys() - known:
            if owners := [each for each in DECODERS if key in settings_of(each)]:
                raise InputError(f"decoder.{key} belongs to decoder={' or '.join(owners)}, not {name}.")
            checks.one_of(f"with decoder={name}, the setting", key, [*common, *known])
        if "list_size" not in known and list_size != 1 and list_size is not _LIST_SIZE:
            log.warning(
                "decoder=%s has no list, so its list_size does nothing; lists are scl and adaptive_scl.", name
            )
        method = method_named(name)(**given, **{key: value for key, value in common.items() if key in known})
        own = ((each.name, getattr(method, each.name), each.default) for each in dataclasses.fields(method))
        changed = tuple((key, value) for key, value, default in own if key not in common and value != default)
        vars(self).update(
            name=name, list_size=method.paths, check_node=check_node, options=changed, _method=method
        )

    def __getattr__(self, key: str) -> Any:
        if key.startswith("_") or key not in settings_of(self.name):
            raise AttributeError(key)
        return getattr(self._method, key)

    def __setstate__(self, state: dict[str, Any]) -> None:
        """A pickle may hold the three common settings alone."""
        again = Decoder(
            state["name"], state["list_size"], state["check_node"], options=state.get("options", ())
        )
        vars(self).update(vars(again))

    def __repr__(self) -> str:
        own = {
            "name": self.name,
            "list_size": self.list_size,
            "check_node": self.check_node,
            **dict(self.options),
        }
        return f"Decoder({', '.join(f'{key}={value!r}' for key, value in own.items())})"


def method_of(decoder: object, shape: Shape | None = None) -> Method:
    """From a Decoder, a name or a user's function; None is the code's default. Refuses a code that it cannot take."""
    if decoder is None:
        decoder = serving(shape.family)[0] if shape and shape.family != "polar" else "sc"
    if callable(decoder):
        decoder = Decoder("python", function=decoder)
    method = (decoder if isinstance(decoder, Decoder) else Decoder(str(decoder)))._method
    if shape and method.family != shape.family:
        raise InputError(
            f"decoder={method.name} belongs to code={method.family}; a {shape.family} code needs "
            f"{' or '.join(serving(shape.family))}."
        )
    if shape:
        method.check(shape)
    return method
