import io

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import gpusim
from gpusim.channels import channel_at
from gpusim.construction.code_files.plausibility import bit_reversal
from gpusim.construction.export import write_pc, write_reliability
from gpusim.construction.registry import constructor_named

N, K = 2048, 700
CHANNEL = channel_at("awgn", 2, K / N)
RELIABILITY = constructor_named("ega").reliability(CHANNEL, N)
ORDER, MASK = RELIABILITY.order, RELIABILITY.best(K)
LISTS = {
    "best_first": ORDER,
    "worst_first": ORDER[::-1],
    "info_set": np.flatnonzero(MASK),
    "frozen_set": np.flatnonzero(~MASK),
    "info_mask": MASK.astype(int),
    "frozen_mask": 1 - MASK,
}


def joined(values, separator="\n", form="{}"):
    return separator.join(map(form.format, values))


def as_npy(array):
    stream = io.BytesIO()
    np.save(stream, array)
    return stream.getvalue()


LAYOUTS = {
    "column": joined,
    "row": lambda v: joined(v, ", "),
    "tabs": lambda v: joined(v, "\t"),
    "savetxt": lambda v: "# made in 2024, N = 8\n" + joined(v, form="{:.3e}"),
    "decimal comma": lambda v: joined(v, ";", "{:.3E}").replace(".", ","),
    "two decimals": lambda v: joined(v, form="{:.2f}").replace(".", ","),
    "thousands": lambda v: joined(v, form='"{:,}"'),
    "bare thousands": lambda v: joined(v, form="{:,}"),
    "title": lambda v: "Polar code 2048, rate 1/3,,\n,,\nindex,,\n" + joined(v, ",,\n\n") + ",,\n,,\n",
    "matlab": lambda v: (
        "% sequence\nQ = [" + " ...\n".join(joined(v[i : i + 16], " ") for i in range(0, len(v), 16)) + "];"
    ),
    "printed": lambda v: f"array({np.array2string(v, separator=', ', threshold=N)}, dtype=int32)",
    "pandas": lambda v: ",0\n" + "\n".join(f"{row},{value}" for row, value in enumerate(v)),
    "c": lambda v: f"static int Q[{len(v)}] = {{{joined(v, ', ')}}};",
    "displayed": lambda v: (
        "Q =\n"
        + "".join(
            f"\n  Columns {i + 1} through {i + 13}\n\n{joined(v[i : i + 13], ' ')}\n"
            for i in range(0, len(v), 13)
        )
    ),
    "notes": lambda v: "value,note\n" + joined(v, form="{},as in table 2"),
    "numbered": lambda v: "W;Q\n" + "\n".join(f"{row + 1};{value}" for row, value in enumerate(v)),
}


@pytest.fixture(scope="module")
def load(tmp_path_factory):
    folder = tmp_path_factory.mktemp("codes")

    def load(content, length=N, info_bits=K, **options):
        path = folder / f"code{len(list(folder.iterdir()))}.txt"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return gpusim.construct(length, info_bits, 2, constructor="file", path=path, **options).unfrozen

    return load


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize("kind", LISTS)
def test_every_kind_in_every_layout(load, caplog, kind, layout):
    assert np.array_equal(load(LAYOUTS[layout](LISTS[kind])), MASK)
    assert "WARNING" not in caplog.text


@given(
    kind=st.sampled_from(list(LISTS)),
    base=st.sampled_from([0, 1]),
    reversed_=st.booleans(),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-16-le", "cp1252", "npy"]),
    newline=st.sampled_from(["\n", "\r\n", "\r"]),
)
def test_base_bit_order_encoding_and_line_ends(load, kind, base, reversed_, encoding, newline):
    values, permutation = LISTS[kind], bit_reversal(N) if reversed_ else np.arange(N)
    values = values[permutation] if kind.endswith("mask") else permutation[values] + base
    content = (
        as_npy(values[None] * 1.0)
        if encoding == "npy"
        else f"séquence{newline}{joined(values, newline)}".encode(encoding)
    )
    assert np.array_equal(load(content, bit_reversed=reversed_), MASK)


def test_other_forms_of_a_mask(load):
    for content in (as_npy(MASK), joined(MASK.astype(int), ""), joined(MASK).upper(), joined(1 - MASK, "")):
        assert np.array_equal(load(content), MASK)


def test_our_own_files_read_back(load, tmp_path):
    write_pc(tmp_path / "code.pc", ORDER, CHANNEL)
    write_reliability(tmp_path / "reliability.csv", gpusim.PolarCode(MASK), RELIABILITY)
    for name in ("code.pc", "reliability.csv"):
        assert np.array_equal(load((tmp_path / name).read_bytes()), MASK)
    assert np.array_equal(load((tmp_path / "reliability.csv").read_bytes(), column="is_info"), MASK)


def test_a_longer_ordering_serves_a_shorter_code(load):
    assert set(np.flatnonzero(load(joined(ORDER), 128, 50))) == set(ORDER[ORDER < 128][:50])


def test_the_outside_orderings_load(load, reference_data, caplog):
    folder = reference_data / "orderings"
    for path in folder.glob("*.pc"):
        length, _, _, *order = path.read_text().split()
        mask = load(path.read_bytes(), int(length), int(length) // 2)
        assert set(np.flatnonzero(mask)) == set(map(int, order[: int(length) // 2]))
    for length in (32, 1024):
        assert np.array_equal(
            *(
                load((folder / name).read_bytes(), length, length // 2)
                for name in ("polar_5G.csv", "5G_N1024.pc")
            )
        )
    assert "WARNING" not in caplog.text


HALF = RELIABILITY.best(N // 2)


@pytest.mark.parametrize(
    ("values", "options", "warning"),
    [
        (ORDER, {"kind": "worst_first"}, "looks inverted"),
        (np.flatnonzero(~HALF), {"kind": "info_set", "info_bits": N // 2}, "looks inverted"),
        (LISTS["frozen_set"], {"info_bits": N - K, "kind": "info_set"}, "looks inverted"),
        (LISTS["frozen_set"] + 1, {"base": 0}, "looks off by one"),
        (bit_reversal(N)[ORDER], {}, "constructor.bit_reversed"),
    ],
)
def test_suspicious_codes_get_a_warning(load, caplog, values, options, warning):
    load(joined(values), **options)
    assert warning in caplog.text


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (
            joined([*ORDER[:9], ORDER[2], *ORDER[10:]]),
            f"line 10: {ORDER[2]} is there twice; it first stands at line 3",
        ),
        ("title\n" + joined([*ORDER[:4], 5000, *ORDER[5:]]), "line 6: 5000 is outside"),
        (joined([*ORDER[:4], 2.5, *ORDER[5:]]), "line 5: 2.5 is not a whole number"),
        (joined([*ORDER[:4], "#REF!", *ORDER[5:]]), "line 5: '#REF!' is not a number"),
        (joined([*ORDER[:4], "1O", *ORDER[5:]]), "line 5: '1O' is not a number"),
        (str(ORDER), "shortened for printing"),
        (
            joined(np.random.default_rng(0).permutation(N)),
            "constructor.kind=best_first or constructor.kind=worst_first",
        ),
        (
            joined(np.random.default_rng(0).permutation(np.arange(1, N))[:K]),
            "constructor.base=0 or constructor.base=1",
        ),
        (joined(LISTS["info_set"][1:]), "set code.info_bits"),
        (joined(ORDER[ORDER < 256]), "serves lengths up to 256"),
        ("2048\nawgn\n0.5\n" + joined(ORDER[:-9], " "), "announces 2048 indices and holds 2039"),
        (
            "\n".join(f"{i},{a},{b}" for i, (a, b) in enumerate(zip(ORDER, ORDER[::-1], strict=True))),
            "constructor.column",
        ),
        (
            "rank,index\nnan,0\n" + "\n".join(f"{r},{i}" for r, i in enumerate(ORDER[:-1])),
            "line 2: rank nan breaks",
        ),
        (joined(range(N)), "only counts upwards"),
        (as_npy(ORDER)[:-9], "not a usable .npy"),
        (as_npy(np.array([{}], object)), "not a usable .npy"),
        (b"PK\x03\x04\x00\x00", "save it as CSV"),
        ("", "holds no numbers"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_faults_are_named(load, content, message):
    with pytest.raises(gpusim.InputError, match=message):
        load(content)
