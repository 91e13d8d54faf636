"""The codes that `code=` chooses from.

A constructor designs `polar` and `pac`. A standard's code is a folder here whose settings.py has a function
`code_from`, which takes the keys of its YAML file.
"""

import pkgutil
from pathlib import Path
from typing import Any

from gpusim.codes.code import Code
from gpusim.support import checks

DESIGNED = ("polar", "pac")


def standard_code(name: object, settings: dict[str, Any]) -> Code:
    standards = sorted(path.parent.name for path in Path(__file__).parent.glob("*/settings.py"))
    checks.one_of("code", name, (*DESIGNED, *standards))
    return pkgutil.resolve_name(f"gpusim.codes.{name}.settings:code_from")(**settings)
