"""Picks the list that is the code out of all that a file holds, or names the key that does."""

import re
from pathlib import Path

import numpy as np

from gpusim.construction.code_files.guess import Guess, Keys, family_by_values, guess_reading
from gpusim.construction.code_files.layouts import Size, lists_in, part_of
from gpusim.construction.code_files.meaning import ORDERINGS, SCORES, CodeList
from gpusim.construction.code_files.numbers import Numbers, counts_up, joined
from gpusim.support.checks import InputError

_CODE_NAME = re.compile(r"froz|info|order|seq|mask|reliab|rank", re.IGNORECASE)
_PART_NAME = re.compile(r"(^|\.)(row|column)\d+$")


def _listed(lists: list[Numbers]) -> str:
    names = [each.name or "(no name)" for each in lists]
    return ", ".join(names if len(names) <= 8 else [*names[:4], "...", names[-1]])


def _called(arrays: list[Numbers], name: str) -> list[Numbers]:
    """By the whole name, or else by some of its parts in any case."""
    exact = [array for array in arrays if array.name == name]
    return exact or [array for array in arrays if f".{name}.".lower() in f".{array.name}.".lower()]


def _named_lists(arrays: list[Numbers], column: str, size: Size, path: Path) -> list[Numbers]:
    if called := _called(arrays, column):
        return [each for array in called for each in lists_in(array, size, path)]
    owner, _, key = column.rpartition(".")
    owners, key = (called, key) if owner and (called := _called(arrays, owner)) else (arrays, column)
    parts = [part for array in owners if (part := part_of(array, key, size, path))]
    if len(arrays) > 1 and key.isdecimal():  # a vector has no rows or columns to choose among
        sizes = {array.values.size for array in owners}
        parts = [part for part in parts if part.values.size > 1 and part.values.size not in sizes]
        if not parts and 1 <= int(key) <= len(owners):
            return lists_in(owners[int(key) - 1], size, path)
    if not parts:
        names = [
            joined(array.name, name) for array in arrays for name in array.header if len(array.header) > 1
        ]
        known = ", ".join(names) or _listed(
            [each for array in arrays for each in lists_in(array, size, path)]
        )
        raise InputError(f"constructor.column={column} names nothing in {path}, which has: {known}.")
    return parts


def _same_code(guesses: list[Guess], lists: list[Numbers]) -> bool:
    """Rows and columns with no names must be equal; `info` and `frozen` need only agree."""
    first = guesses[0].code.numbers
    if _PART_NAME.search(first.name):
        stem = first.name.rstrip("0123456789")
        fellows = [each for each in lists if each.name.rstrip("0123456789") == stem]
        if not all(np.array_equal(each.values, first.values) or counts_up(each.values) for each in fellows):
            return False
    return all(np.array_equal(each.unfrozen, guesses[0].unfrozen) for each in guesses)


def _one_of(codes: list[CodeList], keys: Keys) -> Guess:
    """Settings, results and lists for other codes are passed over. A damaged list of the code's size is not."""
    named = {code: None for code in codes if _CODE_NAME.search(code.numbers.name)}
    likeliest = max(list(named) or codes, key=lambda code: code.size)
    guesses, damaged = [], []
    for code in codes:
        is_counter = counts_up(code.numbers.values) or counts_up(code.numbers.values[::-1])
        if code not in named and (is_counter or (named and code.size < min(likeliest.size, code.length))):
            continue
        try:
            guesses.append(guess_reading(code, keys))
        except InputError:
            if code.size >= code.length - 2 and (code.numbers.fault or family_by_values(code) == ORDERINGS):
                damaged.append(code)
    lists, path = [code.numbers for code in codes], codes[0].path
    good = [guess for guess in guesses if guess.plausible or guess.code in named]
    if good:  # a poor code beside a good one may be the one that is meant; noise may not
        good += [
            guess
            for guess in guesses
            if not guess.plausible and guess.code not in named and guess.reading.kind not in SCORES
        ]
    rivals = [code for code in damaged if any(abs(code.size - guess.code.size) <= 2 for guess in good)]
    if good and not rivals and _same_code(good, lists):
        return min(good, key=lambda guess: (bool(guess.question), guess.code.order(guess.reading) is None))
    if fitting := [guess.code.numbers for guess in good or guesses] + [code.numbers for code in rivals]:
        raise InputError(
            f"{path} holds several lists; pick the code's with constructor.column, by its name or its number "
            f"from 1. These may fit: {_listed(fitting)}."
        )
    try:
        return guess_reading(likeliest, keys)
    except InputError as error:
        raise InputError(f"{error} constructor.column picks among {_listed(lists)}.") from None


def choose(arrays: list[Numbers], column: int | str | None, keys: Keys, size: Size, path: Path) -> Guess:
    if column is None:
        lists = [each for array in arrays for each in lists_in(array, size, path)]
    else:
        lists = _named_lists(arrays, str(column), size, path)
    several = len(lists) > 1 or len(arrays) > 1 or column is not None
    codes = [
        CodeList(each, path, *size, f"{path} ({each.name})" if several and each.name else str(path))
        for each in lists
    ]
    guess = guess_reading(codes[0], keys) if len(codes) == 1 else _one_of(codes, keys)
    if guess.question:
        raise InputError(guess.question)
    return guess
