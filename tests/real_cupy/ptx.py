"""Edits to NVRTC's PTX: spellings that vgre's interpreter lacks, and counters."""

import re

_INSTRUCTION = re.compile(r"\s*(@!?%\w+\s+)?([a-z][\w.:]*)\s*(.*);\s*")
_GLOBAL_ACCESS = re.compile(r"(ld|st)\.(?:volatile\.)?global\.(?:.*?\.)??(?:v(\d)\.)?[bfsu](\d+)")
_MOSTLY_REMOVED = ("mov.", "cvta.")  # by ptxas, on the way to machine code
COUNTERS = ("instructions", "ld", "st")


def _parsed(line):
    """(guard, operation, operands) of a line that holds one whole instruction."""
    found = _INSTRUCTION.fullmatch(line)
    return (
        (found[1] or "", found[2], [word.strip() for word in found[3].split(",")]) if found else ("", "", [])
    )


def _shuffle(operation, result, value, source, clamp, members):
    """vgre takes a width where PTX has a clamp, and has no second result."""
    assert clamp == "31" or clamp.startswith("%"), "only whole warps are respelled"
    return [f"{operation} {result.partition('|')[0]}, {value}, {source}, 32, {members}"]


def _mask(length):
    return [f"shl.b64 %mask, 1, {length}", "sub.u64 %mask, %mask, 1"]


def _insert_bits(_, result, field, base, start, length):
    return [
        *_mask(length),
        f"shl.b32 %mask, %mask, {start}",
        f"shl.b32 %field, {field}, {start}",
        f"xor.b32 %field, %field, {base}",
        "and.b32 %field, %field, %mask",
        f"xor.b32 {result}, %field, {base}",
    ]


def _extract_bits(_, result, value, start, length):
    return [*_mask(length), f"shr.u32 %field, {value}, {start}", f"and.b32 {result}, %field, %mask"]


def _permute_bytes(_, result, low, high, selector):
    lines = ["mov.b32 %mask, 0"]
    for place in range(4):
        nibble = int(selector.rstrip("U"), 0) >> 4 * place
        lines.append(f"shl.b32 %field, {high if nibble & 4 else low}, {24 - 8 * (nibble & 3)}")
        lines += ["shr.s32 %field, %field, 31"] * bool(nibble & 8)  # the byte's sign, repeated
        lines += ["shr.u32 %field, %field, 24", f"shl.b32 %field, %field, {8 * place}"]
        lines.append("or.b32 %mask, %mask, %field")
    return [*lines, f"mov.b32 {result}, %mask"]


def _funnel_shift(operation, result, low, high, count):
    left = int(count) if ".l." in operation else 32 - int(count)
    return [
        f"shl.b32 %field, {high}, {left}",
        f"shr.u32 %mask, {low}, {32 - left}",
        f"or.b32 {result}, %field, %mask",
    ]


_RESPELLINGS = {
    "shf.l.wrap.b32": _funnel_shift,
    "shf.r.wrap.b32": _funnel_shift,
    "prmt.b32": _permute_bytes,
    "shfl.sync.idx.b32": _shuffle,
    "bfi.b32": _insert_bits,
    "bfe.u32": _extract_bits,
}


def _scalar_accesses(operation, operands):
    """vgre has no vector loads and stores, and takes the loads in silence."""
    scalar, size = re.sub(r"\.v\d", "", operation), int(re.search(r"\d+$", operation)[0]) // 8
    base, offset = re.search(r"\[([^+\]]+)\+?(-?\d*)\]", operands).groups()
    for place, value in enumerate(re.search(r"\{(.*)\}", operands)[1].split(",")):
        address = f"[{base}+{int(offset or 0) + place * size}]"
        yield f"{scalar} {value}, {address}" if scalar.startswith("ld") else f"{scalar} {address}, {value}"


def _without_scopes(lines):
    """Inline assembly declares registers of its own between braces; they get names that hide no others."""
    local = None
    for line in lines:
        if re.fullmatch(r"\t\{\s*", line):
            local = set()
        elif local is not None and re.fullmatch(r"\t\}\s*", line):
            local = None
        elif local is None:
            yield line
        else:
            local.update(re.findall(r"\.reg\s+\.\w+\s+(%\w+)", line))
            for name in local:
                line = re.sub(rf"{name}\b", f"{name}_scoped", line)
            yield line


def respelled(ptx):
    lines = []
    for line in _without_scopes(ptx.splitlines()):
        guard, operation, operands = _parsed(line)
        if operation in _RESPELLINGS:
            lines += [f"\t{guard}{each};" for each in _RESPELLINGS[operation](operation, *operands)]
        elif re.match(r"(ld|st)\..*\.v\d\.", operation):
            lines += [f"\t{guard}{each};" for each in _scalar_accesses(operation, ",".join(operands))]
        else:
            lines.append(line)
    return "\n".join(lines) + "\n"


def counted(ptx, address):
    """Each thread keeps COUNTERS in registers, and at its end adds them to the 64-bit totals at `address`.

    They are its instructions, and the bytes that it loads from and stores to global memory.
    """
    lines, pending = [], dict.fromkeys(COUNTERS, 0)

    def add(name, amount, guard=""):
        lines.append(f"\t{guard}add.u64 %count_{name}, %count_{name}, {amount};")

    for line in ptx.splitlines():
        guard, operation, _ = _parsed(line)
        pending["instructions"] += bool(operation) and not operation.startswith(_MOSTLY_REMOVED)
        if access := _GLOBAL_ACCESS.fullmatch(operation):
            size = int(access[2] or 1) * int(access[3]) // 8
            if guard:
                add(access[1], size, guard)
            else:
                pending[access[1]] += size
        if line.startswith("$") or operation.startswith(("bra", "brx", "ret")):  # a basic block ends
            for name in filter(pending.get, COUNTERS):
                add(name, pending[name])
            pending = dict.fromkeys(COUNTERS, 0)
        if operation == "ret":
            for place, name in enumerate(COUNTERS):
                lines.append(f"\tmov.u64 %total, {address + 8 * place};")
                lines.append(f"\t{guard}atom.global.add.u64 %before, [%total], %count_{name};")
        lines.append(line)
    return "\n".join(lines) + "\n"
