"""A digest of a user's function or object, by which an edited one is told from the one before.

It is made from the code that runs, since a notebook may keep no source and a file may change after its import.
So comments, line numbers and the process do not matter, and Python's minor version does.
"""

import bisect
import contextlib
import dis
import functools
import hashlib
import importlib.util
import sys
import sysconfig
import types
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np

# These depend on the layout of the lines, or on whether an import stood in the same notebook cell.
_PADDING = {"NOP", "RESUME", "EXTENDED_ARG", "PUSH_NULL", "PRECALL"}
_LIBRARY_FOLDERS = [Path(sysconfig.get_path("stdlib")), Path(__file__).parents[1]]
_BEHAVIOUR_FREE = {"__module__", "__doc__", "__dict__", "__weakref__", "__firstlineno__", "__slotnames__"}
_BEHAVIOUR_FREE |= {"__annotations__", "__dataclass_fields__", "__dataclass_params__", "_abc_impl"}


def _nested(code: types.CodeType) -> Iterator[types.CodeType]:
    yield code
    for constant in code.co_consts:
        if isinstance(constant, types.CodeType):
            yield from _nested(constant)


def _operands(code: types.CodeType, *operations: str) -> set[str]:
    steps = (step for each in _nested(code) for step in dis.get_instructions(each))
    return {step.argval for step in steps if step.opname in operations}


def _program(code: types.CodeType) -> list[object]:
    steps = [step for step in dis.get_instructions(code) if step.opname not in _PADDING]
    place = functools.partial(bisect.bisect_left, [step.offset for step in steps])
    program: list[object] = [code.co_varnames[: code.co_argcount + code.co_kwonlyargcount]]
    for step in steps:
        operand = place(step.argval) if step.opcode in dis.hasjrel else step.argval
        if step.opcode in dis.hasconst:
            operand = code.co_consts[step.arg or 0]
        program.append((step.opname.replace("LOAD_METHOD", "LOAD_ATTR"), operand))
    handlers = getattr(dis.Bytecode(code), "exception_entries", ())
    return [*program, *((place(each.start), place(each.end), place(each.target)) for each in handlers)]


class _Walk:
    def __init__(self, own_package: str) -> None:
        self._own_package = own_package
        self._seen: dict[int, tuple[object, str]] = {}  # holds the object, so that its id stays its own

    def digest(self, value: object) -> str:
        if value is None or type(value) in (bool, int, float, complex, str):
            return hex(value) if type(value) is int else ascii(value)
        if id(value) not in self._seen:
            self._seen[id(value)] = value, "itself"
            pieces = "\n".join(map(self.digest, self._pieces(value)))
            self._seen[id(value)] = value, hashlib.sha256(pieces.encode()).hexdigest()
        return self._seen[id(value)][1]

    def _is_library(self, module_name: str | None) -> bool:
        package = (module_name or "").partition(".")[0]
        if package in sys.stdlib_module_names or package == "gpusim":
            return True
        file = Path(getattr(sys.modules.get(module_name or ""), "__file__", None) or "")
        installed = {"site-packages", "dist-packages"} & set(file.parts)
        return package != self._own_package and bool(
            installed or any(map(file.is_relative_to, _LIBRARY_FOLDERS))
        )

    def _is_library_class(self, kind: type) -> bool:
        made_by_exec = kind.__module__ == "builtins" and "__module__" in vars(kind)
        return self._is_library(kind.__module__) and not made_by_exec

    def _used(self, value: object, names: set[str], through: tuple[object, ...] = ()) -> object:
        """Of a user's module, only what the code names."""
        if not isinstance(value, types.ModuleType) or self._is_library(value.__name__) or value in through:
            return value
        found = sorted(names & vars(value).keys())
        return [(name, self._used(vars(value)[name], names, (*through, value))) for name in found]

    def _function(self, function: types.FunctionType) -> list[object]:
        code, scope = function.__code__, function.__globals__
        cells = {}
        for name, cell in zip(code.co_freevars, function.__closure__ or (), strict=True):
            with contextlib.suppress(ValueError):  # not yet assigned
                cells[name] = cell.cell_contents
        if self._is_library(scope.get("__name__")):  # it may wrap a function of the user's
            return [scope.get("__name__"), code.co_qualname, *filter(callable, cells.values())]
        used = {
            name: scope[name] for name in _operands(code, "LOAD_GLOBAL", "LOAD_NAME") & scope.keys()
        } | cells
        names = {name for each in _nested(code) for name in each.co_names}
        for module in _operands(code, "IMPORT_NAME"):  # not imported yet, perhaps, so known by its file
            used[f"import {module}"] = self._imported(module)
        # What the function itself assigns, such as a count of its calls, is its state and not its definition.
        state = _operands(code, "STORE_GLOBAL", "STORE_DEREF")
        inputs = [(name, self._used(used[name], names)) for name in sorted(used.keys() - state)]
        return [code, function.__defaults__, function.__kwdefaults__, inputs, vars(function)]

    def _imported(self, name: str) -> object:
        with contextlib.suppress(ImportError, ValueError, AttributeError):
            spec: Any = importlib.util.find_spec(name.partition(".")[0])
            if name.partition(".")[0] in sys.stdlib_module_names or "site-packages" in (spec.origin or ""):
                return name
            spec = importlib.util.find_spec(name)
            return name if name.startswith("gpusim") else spec.loader.get_code(name)
        return name

    def _pieces(self, value: Any) -> list[object]:
        match value:
            case bytes() | bytearray():
                return ["bytes", hashlib.sha256(value).hexdigest()]
            case np.ndarray() | np.generic():
                content = value.tolist() if value.dtype.hasobject else value.tobytes()
                return [str(value.dtype), value.shape, content]
            case set() | frozenset():
                return ["set", *sorted(map(self.digest, value))]
            case _ if type(value) in (list, tuple):
                return [type(value).__name__, *value]
            case _ if type(value) in (dict, types.MappingProxyType):
                return ["mapping", *value.items()]
            case types.CodeType():
                return _program(value)
            case types.FunctionType():
                return self._function(value)
            case types.MethodType():
                return [value.__func__, value.__self__]
            case types.ModuleType():
                return ["module", value.__name__]
            case property():
                return [value.fget]
            case functools.cached_property():
                return [value.func]
            case type() if self._is_library_class(value):
                return [value.__module__, value.__qualname__]
            case type():
                return [
                    value.__bases__,
                    *(item for item in vars(value).items() if item[0] not in _BEHAVIOUR_FREE),
                ]
        return self._instance(value)

    def _instance(self, value: Any) -> list[object]:
        kind = type(value)
        if self._is_library_class(kind):
            if isinstance(value, functools.partial):
                return [value.func, value.args, sorted(value.keywords.items())]
            if wrapped := getattr(value, "__wrapped__", None):  # a cache, or a compiler such as Numba's
                return [kind, wrapped]
            with contextlib.suppress(Exception):  # a tensor, whose pickle holds its address
                return [kind, value.detach().cpu().numpy()]
        try:
            recipe = value.__reduce_ex__(4)
        except Exception:  # a lock or an open file: no setting
            return [kind, getattr(value, "__dict__", None)]
        if isinstance(recipe, str):
            return [kind, recipe]
        arguments, state, items = recipe[1], recipe[2] if len(recipe) > 2 else None, recipe[3:5]
        if isinstance(state, Mapping):
            cached = functools.cached_property
            state = [item for item in state.items() if not isinstance(getattr(kind, item[0], None), cached)]
        return [kind, arguments, state, *(list(each) for each in items if each is not None)]


def digest_of(*things: object) -> str:
    """Sixteen hexadecimal digits for functions, callable objects and plain data.

    A function counts with its defaults, its closure and the global helpers and constants that it names; an object
    with its class and attributes. Installed libraries count by name alone, and files that the code opens do not
    count. Take the digest before the first call, which may fill a cache.
    """
    pieces = []
    for thing in things:
        module = getattr(getattr(thing, "func", thing), "__module__", None) or ""
        pieces.append(_Walk(module.partition(".")[0]).digest(thing))
    return hashlib.sha256("\n".join(pieces).encode()).hexdigest()[:16]
