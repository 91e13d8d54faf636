"""YAML whose values read as they do on the command line: 1e8 is a number, 0133 is 133, and 0x1F is text."""

import re
from pathlib import Path
from typing import Any, ClassVar

import yaml

from gpusim.support import text
from gpusim.support.checks import InputError

MAX_BYTES = 2**20
_MAX_VALUES, _MAX_DEPTH = 100_000, 20
SUFFIXES = (".yaml", ".yml")


class Several(str):
    """An unquoted `a,b` or `range(...)`."""


class _Loader(getattr(yaml, "CSafeLoader", yaml.SafeLoader)):  # type: ignore[misc]
    yaml_implicit_resolvers: ClassVar[dict[str, Any]] = {}

    def construct_mapping(self, node: yaml.MappingNode, deep: bool = False) -> Any:
        seen = set()
        for key, _ in node.value:
            if str(key.value) in seen:
                raise yaml.MarkedYAMLError(problem=f"{key.value} is there twice", problem_mark=key.start_mark)
            seen.add(str(key.value))
        return super().construct_mapping(node, deep)


for _tag, _pattern in {
    "null": r"~|null|",
    "bool": r"true|false|yes|no|on|off",
    "merge": r"<<",
    "int": r"[-+]?\d+(_\d+)*",
    "float": r"[-+]?(\d+(_\d+)*\.?\d*|\.\d+)(e[-+]?\d+)?|[-+]?\.inf",
    "several": r"(range|choice|glob)\(.*\)|[^$]+,[^$]+",
}.items():
    _Loader.add_implicit_resolver(f"tag:yaml.org,2002:{_tag}", re.compile(rf"(?i)({_pattern})\Z"), None)
_Loader.add_constructor("tag:yaml.org,2002:int", lambda _, node: int(node.value))
_Loader.add_constructor("tag:yaml.org,2002:several", lambda _, node: Several(node.value))


def read_text(path: Path) -> str:
    """YAML forbids the tabs that editors indent with."""
    content = text.decode(text.read_bytes(path, MAX_BYTES), path)
    return re.sub(r"(?m)^[ \t]+", lambda indent: indent[0].expandtabs(4), content)


def not_yaml(path: Path, error: Exception) -> InputError:
    if isinstance(error, yaml.MarkedYAMLError) and error.problem_mark:
        return InputError(f"{path} is not YAML: {error.problem}, at line {error.problem_mark.line + 1}.")
    return InputError(f"{path} is not YAML: {' '.join(str(error).split())}")


def _check_size(content: str, path: Path) -> None:
    """Counts an alias as what it stands for, so that nothing grows once it is read."""
    sizes: dict[str | None, int] = {}
    count, opened = 0, []
    for event in yaml.parse(content, _Loader):
        count += sizes.get(event.anchor, _MAX_VALUES) if isinstance(event, yaml.AliasEvent) else 1
        if isinstance(event, yaml.CollectionStartEvent):
            opened.append((event.anchor, count))
        elif isinstance(event, yaml.CollectionEndEvent):
            anchor, start = opened.pop()
            sizes[anchor] = count - start
        elif isinstance(event, yaml.ScalarEvent):
            sizes[event.anchor] = 1
        if count > _MAX_VALUES or len(opened) > _MAX_DEPTH:
            limits = f"over {_MAX_VALUES} values or {_MAX_DEPTH} levels"
            raise InputError(f"{path} has {limits}, or an alias of nothing before it.")


def read_mapping(path: Path) -> dict[str, Any]:
    content = read_text(path)
    try:
        _check_size(content, path)
        mapping = yaml.load(content, _Loader)
    except InputError:
        raise
    except (yaml.YAMLError, ValueError, KeyError) as error:
        raise not_yaml(path, error) from None
    if mapping is not None and not isinstance(mapping, dict):
        raise InputError(f"{path} must hold settings as key: value, such as `code.length: 128`.")
    return mapping or {}
