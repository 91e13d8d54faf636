"""data/release/run was made by the first release, with 300 frames a point, by the commands of RUNS."""

import shutil
from pathlib import Path

import pytest

import gpusim
from gpusim.results.curves import named_curves
from gpusim.results.inputs import read_inputs

RELEASE = Path(__file__).with_name("data") / "release"
POLAR = "code.length=32 code.rate=1/2"
FILE = f"{POLAR} constructor=file constructor.kind=best_first"
RUNS = [
    f"{FILE} constructor.path=good/order.txt ebn0_db=[1,2,3]",
    f"{FILE} constructor.path=poor/order.txt ebn0_db=[1,2,3]",
    f"{POLAR} constructor=python constructor.phi=release_phi.phi ebn0_db=[1,2]",
    "code=turbo code.info_bits=40 ebn0_db=1",
    f"{POLAR} decoder=adaptive_scl decoder.list_size=4 code.crc=crc8 ebn0_db=1",
]


@pytest.fixture
def run(cli, tmp_path):
    shutil.copytree(RELEASE, tmp_path, dirs_exist_ok=True)
    limits = "stop.frame_errors=1000000", "plot.formats=[]", "threads=1"
    return lambda command, folder="run", frames=600: cli(
        *command.split(), *limits, f"stop.max_frames={frames}", f"output_dir={folder}"
    )


def counted(folder):
    return [(row.point, row.counts.frames, row.counts.bit_errors) for row in read_inputs([Path(folder)])]


def errors_by_curve(path):
    curves = named_curves(read_inputs([Path(path)]))[1]
    return {
        c.name: [r.counts.frame_errors for r in c.rows]
        for c in curves
        if "order" in c.rows[0].point.curve.options
    }


@pytest.mark.parametrize(
    "lost", ["nothing", *(pytest.param(lost, marks=pytest.mark.slow) for lost in ("counts", "results.csv"))]
)
def test_its_folder_resumes_to_the_counts_of_an_unbroken_run(run, lost):
    names = sorted(path.name for path in Path("run").glob("co*/*"))
    shutil.rmtree(f"run/{lost}", ignore_errors=True)
    Path("run", lost).unlink(missing_ok=True)
    for command in RUNS:
        run(command)
        run(command, "unbroken")
    assert counted("run") == counted("unbroken") == counted("run/results.csv") and len(counted("run")) == 10
    assert sorted(path.name for path in Path("run").glob("co*/*")) == names
    assert not list(Path("run").glob("results-edited*"))


def test_its_two_codes_of_one_name_are_told_apart_by_their_code_files(run):
    for command in RUNS[:2]:
        run(command, "fresh", 300)
    right = errors_by_curve("fresh")
    assert sorted(right) == ["file (good)", "file (poor)"]
    for path in ("run", "run/results.csv"):
        assert sorted(errors_by_curve(path).values()) == sorted(right.values())


def test_without_code_files_no_line_joins_them_until_a_run_claims_its_points(run):
    shutil.rmtree("run/codes")
    assert [len(errors) for errors in errors_by_curve("run").values()] == [1] * 6
    run(RUNS[0].replace("[1,2,3]", "4"))
    assert sorted(map(len, errors_by_curve("run").values())) == [3, 4]


def test_a_table_cut_to_its_first_columns_doubles_no_point(run):
    table = Path("run/results.csv")
    table.write_text(
        "".join(",".join(line.split(",")[:18]) + "\n" for line in table.read_text().splitlines())
    )
    run(RUNS[3])
    assert len(counted("run")) == len(counted(table)) == 10


def test_an_edited_constructor_is_another_curve(run):
    for linear in (-0.3, -0.31, -0.3):
        run(
            f"{POLAR} constructor=segments constructor.segments=[{{linear:{linear}}}] ebn0_db=[1,2]", "edited"
        )
    curves = named_curves(read_inputs([Path("edited")]))[1]
    assert [len(curve.rows) for curve in curves] == [2, 2] and curves[0].name != curves[1].name


def test_a_program_for_its_interface_gives_its_counts():
    code = gpusim.construct(32, 16, ebn0_db=1.0, constructor="aga4", crc="crc8")
    stop = gpusim.Stop(frame_errors=10**6, max_frames=300)
    counts = gpusim.simulate(code, 1.0, gpusim.Decoder("adaptive_scl", list_size=4), stop=stop, threads=1)
    (stored,) = (row.counts for row in read_inputs([RELEASE / "run"]) if row.point.curve.list_size == 4)
    released = 300, 170, stored.bit_errors, 2, stored.frames_by_stage
    assert counts == gpusim.Counts(*released, counts.seconds)
    assert counts.bler_low < counts.bler == 170 / 300 < counts.bler_high
