"""One code, as many programs write it."""

import io
import json

import numpy as np
import pytest
import scipy.io
import scipy.sparse
from hypothesis import given
from hypothesis import strategies as st

import gpusim
from gpusim.construction.code_files.constructor import CodeFile
from gpusim.construction.code_files.plausibility import bit_reversal

N, K = 128, 50
Z = np.array([0.45])  # Bhattacharyya parameters on an erasure channel
while Z.size < N:
    Z = np.column_stack([2 * Z - Z**2, Z**2]).ravel()
ORDER = np.argsort(Z, kind="stable")
RANK = np.argsort(ORDER)
MASK = RANK < K
BITS = MASK.astype(int)
INFO, FROZEN = np.flatnonzero(MASK), np.flatnonzero(~MASK)
OTHER = (np.bitwise_count(np.arange(N)).astype(int) * N + np.arange(N)).argsort()[::-1]  # Reed-Muller's order
OTHER_BITS = (np.argsort(OTHER) < K).astype(int)


def row(values, separator=" ", form="{}"):
    return separator.join(map(form.format, values))


def wrapped(values, separator, end, form="{}"):
    return end.join(row(values[i : i + 16], separator, form) for i in range(0, len(values), 16))


def matrix(rows, separator=",", end="\n"):
    return end.join(row(each, separator) for each in rows)


def words(bits, width, lsb_first):
    return [int(row(word[:: -1 if lsb_first else 1], ""), 2) for word in np.reshape(bits, (-1, width))]


def saved(save, *arguments, **options):
    stream = io.BytesIO()
    save(stream, *arguments, **options)
    return stream.getvalue()


def mat(options=None, **variables):
    return saved(scipy.io.savemat, variables, **(options or {}))


def as_json(nest):
    return json.dumps(nest, indent=1, default=lambda array: array.tolist())


def cell(*arrays):
    return np.array([*arrays, None], object)[:-1]


@pytest.fixture(scope="module")
def load(tmp_path_factory):
    folder = tmp_path_factory.mktemp("formats")

    def load(content, length=N, count=K, **options):
        path = folder / f"code{len(list(folder.iterdir()))}.mat"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return CodeFile(path, **options).fitted(length, count).unfrozen

    return load


FILES = {
    "mat": mat(N=N, K=K, Q=ORDER[::-1] + 1.0, snr=np.arange(5), note="5G, N = 128"),
    "mat 4": mat({"format": "4"}, Q=ORDER * 1.0),
    "mat compressed struct": mat({"do_compression": True}, code={"N": N, "sets": {"frozen": FROZEN + 1}}),
    "mat logical": mat(A=MASK[:, None]),
    "mat sparse": mat(A=scipy.sparse.csc_matrix(BITS[None] * 1.0)),
    "mat cell": mat(Q=cell(ORDER[ORDER < 32], ORDER[ORDER < 64], ORDER)),
    "mat chars": mat(mask=row(BITS, "")),
    "mat workspace": mat(Z=Z, idx=ORDER + 1, i=np.arange(N), y=np.random.default_rng(1).normal(size=N)),
    "mat table": mat(T=np.column_stack([np.arange(N), ORDER[::-1]])),
    "npz": saved(np.savez_compressed, info=INFO, frozen=FROZEN, n=N, meta=np.array({}, object)),
    "npy of two rows": saved(np.save, np.array([np.arange(N), ORDER])),
    "npy records": saved(np.save, np.rec.fromarrays([np.arange(N), Z], names="index,z")),
    "packbits": saved(np.save, np.packbits(MASK)),
    "npy of 64 bits": saved(np.save, np.array(words(BITS, 64, True), np.uint64)),
    "json list": as_json(ORDER),
    "json nest": as_json({"runs": [{"snr": [1, 2, 3], "code": {"N": N, "frozen_bits": ~MASK}}]}),
    "json by length": as_json({"64": ORDER[ORDER < 64], "128": ORDER}),
    "json records": as_json([{"index": i, "frozen": bool(~MASK[i])} for i in range(N)]),
    "json by position": as_json({"z": {str(i): Z[i] for i in ORDER.tolist()}}),
    "json bit string": as_json({"name": "code 1", "mask": row(BITS, "")}),
    "json hex": as_json({"info": hex(words(BITS, N, False)[0])}),
    "json hex words": as_json({"frozen": list(map(hex, words(1 - BITS, 32, True)))}),
    "json comments": f'{{ // a code\n "N": {N},\n "code": {{"info": [{row(INFO, ", ")},],}}\n}}',
    "yaml": f"N: {N}\nname: my code\nfrozen:\n" + row(FROZEN, "\n", "  - {}"),
    "yaml flow": f"N: {N}\nsnr: [1, 2, 3]\nfrozen: [{row(FROZEN, ', ')}]\n",
    "matlab": (
        "function Q = get(N)\n%{\nold = [1 2 3];\n%}\nif N > 128, error('N [too] long'); end\nQ = [ ... table\n"
        + wrapped(ORDER, " ", " ... % more\n")
        + "]' + 1;\nQ = Q(Q <= N);\nend\n"
    ),
    "matlab column": f"Q = uint16(1 + [{row(ORDER, ';')}]);",
    "matlab ranges": f"frozen = [0:{FROZEN[20]} {row(FROZEN[21:])}];",
    "matlab switch": f"switch N\ncase 64\n Q = [{row(ORDER[ORDER < 64])}];\ncase 128\n Q = [{row(ORDER)}];\nend",
    "octave": f"# name: N\n# type: scalar\n{N}\n\n# name: Q\n# type: matrix\n# rows: 1\n {row(ORDER)}\n",
    "c": (
        "/* Licence 2.0\n * 2019 */\n#include <stdint.h>\n#define N 128\nconst uint16_t Q[N] =\n{\n"
        + wrapped(ORDER, ", ", ", // 16 more\n", "{}u")
        + "\n};\nint f(int i) { return Q[i] % 2; }\n"
    ),
    "c attribute": f"static const short Q[128] __attribute__((aligned(32))) = {{{row(ORDER, ',')}}};",
    "c macro": "#define ORDER { \\\n" + wrapped(ORDER, ", ", ", \\\n") + " }\n",
    "c hex indices": f"short q[] = {{{row(ORDER, ', ', '0x{:02x}')}}};",
    "c floats": f"float z[] = {{{wrapped(Z, ', ', ',' + chr(10), '{:.9e}f')}}};",
    "c constant": f"#define FROZEN 0x{words(1 - BITS, N, True)[0]:x}ULL\n",
    "c decimal words": f"uint64_t info[2] = {{{row(words(BITS, 64, False), ', ', '{}ULL')}}};",
    "c++": f"namespace nr {{\nconst std::vector<bool> frozen{{{row(~MASK, ', ').lower()}}};\n}}",
    "java": f"class A {{\n static final int[] Q = new int[] {{{row(ORDER, ', ')}}};\n}}",
    "rust": f"pub const Q: [u16; 128] = [{row(ORDER, ', ')}];",
    "verilog": f"localparam [127:0] FROZEN = 128'h{words(1 - BITS, N, True)[0]:032x};",
    "python": (
        '"""Table [1, 2]."""\nimport numpy as np\n\nSNRS = [1, 2, 3]\n\ndef order(n):\n    q = np.array(\n        [\n'
        + wrapped(ORDER + 1, ", ", ",  # more\n")
        + ",\n        ],\n        dtype=np.int32,\n    ) - 1\n    return q[q < n]\n"
    ),
    "python dict": f"Q = {{\n 64: [{row(ORDER[ORDER < 64], ', ')}],\n 128: ({row(ORDER, ', ')}),\n}}",
    "python scalars": f"[{row(INFO, ', ', 'np.int64({})')}]",
    "python pairs": "\n".join(f"({place}, {index})" for place, index in enumerate(ORDER)),
    "python string": f'mask = (\n "{row(BITS[:64], "")}"\n "{row(BITS[64:], "")}"\n)',
    "python long string": f'TEXT = """{wrapped(ORDER, " ", chr(10))}"""\nQ = list(map(int, TEXT.split()))',
    "python split": f"Q = [int(v) for v in (\n '{row(ORDER[:64])} '\n '{row(ORDER[64:])}').split()]",
    "pasted": f"```text\n\x1b[32m{row(ORDER, chr(0xFF0C))}\x1b[0m\n```",
    "labels": f"N = {N}\nK: {K}\ninfo bits: {row(INFO)}\nfrozen bits:\n{wrapped(FROZEN, ' ', chr(10))}\n",
    "labelled row": f"mask,{row(BITS, ',')}",
    "bare hex": f"{words(BITS, N, False)[0]:032X}\n",
    "hex lines": row(words(1 - BITS, 16, True), "\n", "{:04x}"),
    "length first": f"{N} {K}\n{row(BITS)}",
    "title with brackets": f"Polar code = ({N}, {K}), SNR [1 2]\n{row(ORDER, chr(10))}",
    "pc without length": f"awgn\n1\n{row(ORDER)}",
    "pairs in a column": row(np.column_stack([np.arange(N), ORDER]).ravel(), "\n"),
    "probabilities": row(Z, "\n"),
    "saturated probabilities": row(Z, "\n", "{:.4f}"),
    "decimal commas": "z\n" + row(Z, "\n", "{:.6f}").replace(".", ","),
    "numbered decimal commas": "i;z\n" + "\n".join(f"{i};{z:.6f}" for i, z in enumerate(Z)).replace(".", ","),
    "wrapped capacities": wrapped(1 - Z, " ", "\n"),
    "logarithms": row(np.log(Z), ","),
    "whole llr means": row(np.round(-400 * np.log(Z)).astype(int)),
    "table of estimates": "index,z,capacity\n" + matrix(zip(range(N), Z, 1 - Z, strict=True)),
    "sorted table": "index,z\n" + matrix(zip(ORDER, Z[ORDER], strict=True)),
    "ranks": row(RANK + 1),
    "ranks from the worst": row(N - 1 - RANK, "\n"),
    "signs": row(2 * BITS - 1),
    "equal rows": matrix([BITS] * 3),
}


@pytest.mark.parametrize("name", FILES)
def test_the_code_is_found(load, caplog, name):
    assert np.array_equal(load(FILES[name]), MASK)
    assert "WARNING" not in caplog.text


SEVERAL = {
    "rows": (matrix([OTHER_BITS, BITS, OTHER_BITS]), [2, "row2"]),
    "rows of orderings": (matrix([OTHER, ORDER], " "), [2]),
    "rows of sets": (matrix([OTHER[:K], INFO]), [2]),
    "ragged rows": (matrix([OTHER[:K], INFO[:9], FROZEN]), [3]),
    "columns": (matrix(zip(OTHER_BITS, BITS, strict=True)), [2, "column2"]),
    "labelled rows": (f"rm,{row(OTHER_BITS, ',')}\nbec,{row(BITS, ',')}", [2, "bec"]),
    "bit strings": (matrix([OTHER_BITS, BITS], ""), [2]),
    "variables": (mat(rm=OTHER, Bec=ORDER), ["Bec", "bec", 2]),
    "mat rows": (mat(A=[OTHER_BITS, BITS], N=N), [2, "A.2", "A.row2"]),
    "mat columns": (mat(A=np.transpose([OTHER, ORDER]), snr=[1, 2]), [2, "A.column2"]),
    "square": (saved(np.save, np.array([OTHER_BITS, BITS] + [OTHER_BITS] * (N - 2))), [2]),
    "json": (as_json({"rm": {"order": OTHER}, "bec": {"order": ORDER}}), ["bec", "bec.order"]),
    "json items": (as_json([{"info": OTHER[:K]}, {"info": INFO}]), [2, "2.info"]),
    "matlab": (f"A = [{matrix([OTHER, ORDER], ' ', ';')}];", [2]),
    "c": (f"int q[2][128] = {{{{{matrix([OTHER, ORDER], ',', '},{')}}}}};", [2, "q.2"]),
    "c words": (
        f"int info[2][4] = {{{{{matrix([map(hex, words(b, 32, True)) for b in (OTHER_BITS, BITS)], ',', '},{')}}}}};",
        [2],
    ),
    "python": (f"Q = {{'rm': [{row(OTHER, ',')}], 'bec': [{row(ORDER, ',')}]}}", ["bec", "Q.bec"]),
    "poor rival": (mat(a=np.random.default_rng(0).permutation(BITS), b=BITS), ["b"]),
    "damaged rival": (f"a = [{row([*OTHER[:-1], 5])}];\nb = [{row(ORDER)}];", ["b"]),
}


@pytest.mark.parametrize("name", SEVERAL)
def test_one_of_several_codes_must_be_named(load, name):
    content, columns = SEVERAL[name]
    with pytest.raises(gpusim.InputError, match=r"constructor\.column"):
        load(content)
    for column in columns:
        assert np.array_equal(load(content, column=column), MASK)


@given(
    width=st.sampled_from([8, 16, 32, 64, 128]),
    side=st.sampled_from(["info", "frozen"]),
    lsb_first=st.booleans(),
    word_step=st.sampled_from([1, -1]),
    reversed_=st.booleans(),
    count=st.integers(20, 108),
    named=st.booleans(),
)
def test_packed_masks(load, width, side, lsb_first, word_step, reversed_, count, named):
    mask = count > RANK
    bits = (mask if side == "info" else ~mask)[bit_reversal(N) if reversed_ else slice(None)].astype(int)
    literals = row(words(bits, width, lsb_first)[::word_step], ", ", f"0x{{:0{width // 4}x}}")
    content = f"word {side if named else 'm'}[] = {{{literals}}};"
    options = {} if named or count != N // 2 else {"kind": f"{side}_mask"}
    try:
        assert np.array_equal(load(content, count=count, bit_reversed=reversed_, **options), mask)
    except gpusim.InputError as error:
        assert "constructor.kind" in str(error)
        kind = f"{side}_{'lsb' if lsb_first else 'msb'}_first"
        assert np.array_equal(load(content, count=count, bit_reversed=reversed_, kind=kind), mask)


@given(
    count=st.integers(1, N - 1), ranks=st.booleans(), best_first=st.booleans(), base=st.sampled_from([0, 1])
)
def test_ranks_are_told_from_an_ordering_at_every_rate(load, count, ranks, best_first, base):
    order = ORDER if best_first else ORDER[::-1]
    assert np.array_equal(
        load(row((np.argsort(order) if ranks else order) + base), count=count), count > RANK
    )


def test_tied_scores_are_reported(load, caplog):
    load(row(Z, form="{:.1f}"), count=20)
    assert "polarization weight decides" in caplog.text


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        (b"MATLAB 7.3 MAT-file".ljust(124) + b"\0\2IM", {}, "-v7"),
        (mat(Q=ORDER)[:-40], {}, "not a usable MAT-file"),
        (saved(np.savez, q=ORDER)[:-40], {}, "not a usable .npz"),
        (f"Q = 127 - [{row(ORDER)}];", {}, "line 1: the array is part of a formula"),
        (f"Q = bitrevorder([{row(ORDER)}]);", {}, "formula"),
        (f"Q = [{row(ORDER, ',')}][::-1]", {}, "formula"),
        (f"A = [{row(INFO)}] * 2;", {}, "formula"),
        (f"A = [{row(INFO)}] + offset;", {}, "formula"),
        (f"A = [{row(INFO)} N-1];", {}, "'N-1' is not a number"),
        (f"int a[] = {{{row(INFO, ',')}", {}, "cut short"),
        (as_json({"order": [*ORDER[:5], None, *ORDER[6:]]}), {}, "entry 6: nan"),
        (as_json({"frozen": FROZEN, "snr": [1, 2, 3, 4]}), {"count": N - 4}, "set code.info_bits"),
        (as_json({"frozen": FROZEN}), {"count": N - K}, "named for the frozen"),
        (f"frozen = {hex(words(1 - BITS, N, True)[0])}", {"count": N - K}, "named for the frozen"),
        (f"0x{words(BITS, N, False)[0]:032x}", {"length": 2 * N}, "not a packed mask of code.length=256"),
        (row(Z), {"length": N // 2}, "does not serve code.length=64"),
        (row(ORDER[::-1][: N // 2]), {"length": N // 2}, "is outside the indices"),
        (row(np.sort(Z)), {}, "constructor.kind"),
        (row(np.random.default_rng(0).random(N)), {}, "constructor.kind"),
        (mat(Q=ORDER, Z=Z), {"column": "R"}, "names nothing in .* which has: Q, Z"),
        ("[" * 5000, {}, "nested too deeply"),
    ],
    ids=lambda value: ascii(value)[:20],
)
def test_faults_are_named(load, content, options, message):
    with pytest.raises(gpusim.InputError, match=message):
        load(content, **options)


@given(
    name=st.sampled_from(list(FILES)),
    place=st.floats(0, 1),
    cut=st.integers(0, 9),
    junk=st.binary(max_size=2),
)
def test_a_damaged_file_is_read_or_refused_in_one_line(load, name, place, cut, junk):
    content = FILES[name] if isinstance(FILES[name], bytes) else FILES[name].encode()
    start = int(place * len(content))
    try:
        assert load(content[:start] + junk + content[start + cut :]).sum() == K
    except gpusim.InputError as error:
        assert "\n" not in str(error)


def test_peoples_files(reference_data, caplog):
    def unfrozen(name, length, count, **options):
        return CodeFile(reference_data / name, **options).fitted(length, count).unfrozen

    for name in ("polar_sequence.txt", "polar_sequence.mat", "rel_seq.mat"):
        assert np.array_equal(
            unfrozen(f"users_files/{name}", 512, 200), unfrozen("orderings/5G_N1024.pc", 512, 200)
        )
    population = scipy.io.loadmat(reference_data / "users_files/population1.mat")["A"]
    for number, mask in enumerate(population, start=1):
        assert np.array_equal(unfrozen("users_files/population1.mat", 2048, 1024, column=number), mask)
    packed = (reference_data / "users_files/ecclab_polar08.txt").read_text().split("0x")[1].split()[0]
    assert int(row(unfrozen("users_files/ecclab_polar08.txt", 256, 136) * 1, ""), 2) == int(packed, 16)
    assert "WARNING" not in caplog.text
    frozen = json.loads((reference_data / "users_files/pc_sim.json").read_text())["frozen"]
    assert set(np.flatnonzero(~unfrozen("users_files/pc_sim.json", 64, 32))) == set(frozen)
    unfrozen("users_files/32768_1_2.txt", 32768, 16384)
    assert caplog.text.count("try constructor.bit_reversed=true") == 2
