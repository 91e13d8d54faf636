import numpy as np
import pytest
from scipy import stats

import gpusim
from tests.helpers import read_csv

QUICK = "code.length=128", "stop.frame_errors=30", "backend=native", "plot.formats=[]"


def test_the_main_job_finds_its_waterfall(cli, tmp_path):
    shown = cli("constructor=aga4", "channel=rayleigh", "stop.frame_errors=20", "plot.bounds=[sc,dispersion]")
    (table,) = tmp_path.glob("outputs/*/*/results.csv")
    rows = read_csv(table)
    blers = [float(row["bler"]) for row in rows]
    assert blers[0] > 0.1 and 1e-5 < blers[-1] < 2e-4 and 5 <= len(rows) <= 14
    assert "BLER" in shown.out and rows[-1]["frames"] in shown.out and "Back end" in shown.err
    for row in rows:
        assert float(row["bler_low"]) < float(row["bler"]) < float(row["bler_high"])
        assert 0.3 < float(row["sc_bound"]) / float(row["bler"]) < 4
        assert (row["length"], row["info_bits"], row["crc"], row["list_size"]) == ("1024", "341", "none", "1")
        assert (table.parent / row["code_file"]).is_file()
    assert (table.parent / "bler.png").read_bytes().startswith(b"\x89PNG")
    assert (table.parent / "bler.pdf").read_bytes().startswith(b"%PDF")


def test_the_command_line_and_the_api_count_alike(cli):
    cli(
        *QUICK,
        "decoder=adaptive_scl",
        "decoder.list_size=8",
        "code.rate=0.3",
        "ebn0_db=2",
        "seed=7",
        "output_dir=out",
    )
    (row,) = read_csv("out/results.csv")
    code = gpusim.construct(128, 38, 2, crc="crc16")
    counts = gpusim.simulate(
        code, 2, gpusim.Decoder("adaptive_scl", 8), stop=gpusim.Stop(30), seed=7, backend="native"
    )
    assert [int(row[name]) for name in ("frames", "bit_errors")] == [counts.frames, counts.bit_errors]
    assert row["frames_by_list_size"] == "L1={} L2={} L4={} L8={}".format(*counts.frames_by_stage)
    assert row["undetected_errors"] == str(counts.undetected_errors)


def test_a_point_with_no_errors_is_an_upper_bound(cli, tmp_path):
    shown = cli(*QUICK, "ebn0_db=12", "stop.max_frames=1e3", "output_dir=out", "plot.formats=[svg]")
    assert float(read_csv("out/results.csv")[0]["bler_high"]) == pytest.approx(1 - 0.025**0.001)
    assert "< 3.68e-03" in shown.out
    assert "upper bound" in (tmp_path / "out/bler.svg").read_text()


def test_a_fixed_design_keeps_its_code_and_bounds_it_at_each_point(cli, tmp_path):
    cli(*QUICK, "constructor.design_ebn0_db=0", "ebn0_db=[1,3]", "output_dir=out")
    rows = read_csv("out/results.csv")
    assert len({(tmp_path / "out" / row["code_file"]).read_text() for row in rows}) == 1
    assert float(rows[0]["sc_bound"]) > 5 * float(rows[1]["sc_bound"])


def test_with_no_compiler_it_runs_on_numpy_and_says_why(cli, monkeypatch, emulate):
    emulate(gpus=0)
    monkeypatch.setenv("CXX", "no-such-compiler")
    shown = cli(*QUICK, "backend=auto", "ebn0_db=1", "output_dir=out")
    assert "slower" in shown.err and "no-such-compiler" in shown.err and "no device" in shown.err
    assert read_csv("out/results.csv")[0]["backend"] == "numpy"


@pytest.mark.parametrize("folder", ["résultats (1) = 50%", "1e3", "a,b's [x]"])
def test_a_folder_name_is_text(cli, tmp_path, folder):
    cli(*QUICK, "ebn0_db=1", f"output_dir={folder}")
    assert [path.name for path in tmp_path.iterdir()] == [folder]
    assert (tmp_path / folder / "results.csv").is_file()


def test_construct(cli, tmp_path):
    cli(
        "task=construct",
        "constructor=ega",
        "code.length=4096",
        "code.crc=crc8",
        "ebn0_db=0",
        "output_dir=out",
    )
    rows = read_csv("out/reliability.csv")
    length, channel, sigma, *order = (tmp_path / "out/code.pc").read_text().split()
    assert (length, channel, float(sigma)) == (
        "4096",
        "awgn",
        pytest.approx(np.sqrt(4096 / 1365 / 2), rel=1e-5),
    )
    assert {row["index"] for row in rows if row["is_info"] == "1"} == set(order[:1373])
    assert float(rows[0]["llr_mean"].split("e")[1]) < -1000
    mean = float(rows[1023]["llr_mean"])
    assert float(rows[1023]["log10_pe"]) == pytest.approx(np.log10(stats.norm.sf(np.sqrt(mean / 2))))


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("code.length=1000.5", "not a whole number"),
        ("code.length=1", "code.length=1 is too small"),
        ("code=nr code.crc=crc16", "code.crc belongs to"),
        ("code=nr code.rate_matching=shorten", "code.rate_matching belongs to"),
        ("code=nr code.link=downlink code.rnti=0x10000", "code.rnti=65536 is too large"),
        ("code=nr code.link=broadcast code.rate=1/2", "code.info_bits=432 is too large"),
        ("code=pac code.convolution=9", "octal"),
        ("channel.coherence=4", "belongs to channel=rayleigh"),
        ("channel=bsc modulation=qam16", "modulation belongs to"),
        ("channel=bsc ebn0_db=1", "by probability, not ebn0_db"),
        ("channel=bsc probability=[0.1,0.6]", "probability=0.6 is too large"),
        ("probability=0.1", "not probability"),
        ("ebn0_db=1 esn0_db=1", "ebn0_db and esn0_db are given"),
        ("decoder=python", "decoder.function=None must name"),
        ("channel=python channel.function=no_such.thing", "Cannot load channel.function"),
        ("task=false_alarm", "set code.crc"),
        ("task=compare estimator=rare", "does not read estimator=rare"),
        ("task=compare", "task.other must say"),
        ("task=compare task.other=seed=1", "can vary only"),
        ("task=required_snr code.length=64", "does not read code.length=64"),
        ("task=polarization_sets modulation=qam16", "modulation=bpsk"),
        ("code.length=2097152", "too long for decoder=sc"),
        ("code.info_bits=2000", "does not fit"),
        ("code.rate=1/0", "code.rate=1/0"),
        ("code.rate=1e-999999999", "code.rate"),
        ("code.rate=1 decoder=scl", "lower code.info_bits to 1008"),
        ("ebn0_db=nan", "not a finite number"),
        ("ebn0_db=[1,two]", "not a number"),
        ("ebn0_db=1,2", "add -m"),
        ("constructor=aga5", "constructor=aga5 is unknown"),
        ("decoder.check_node=minsum", "Did you mean min_sum"),
        ("decoder=adaptive_scl code.crc=none", "needs a CRC"),
        ("code.lenght=64", "code.lenght is not a setting"),
        ("stop=5", "stop.frame_errors"),
        ("stop.max_frames=0.5", "stop.max_frames"),
        ("backend=cupy", "backend=cupy cannot run here"),
        ("threads=0", "threads=0"),
        ("task=construct", "one Eb/N0"),
        ("seed=(", "Cannot read the argument"),
        ("-m code.length=64,1", "code.length=1 "),
    ],
)
def test_bad_input_gets_one_line_before_any_work(cli, tmp_path, emulate, arguments, message):
    emulate(gpus=0)
    errors = [
        line for line in cli(*arguments.split(), code=2).err.splitlines() if not line.startswith("Back end")
    ]
    assert len(errors) == 1 and message in errors[0]
    assert not list(tmp_path.iterdir())


def test_construct_does_not_overwrite_the_file_that_it_reads(cli):
    cli("task=construct", "ebn0_db=1", "output_dir=out")
    again = (
        "task=construct",
        "ebn0_db=1",
        "constructor=file",
        "constructor.path=out/code.pc",
        "output_dir=out",
    )
    assert "would overwrite" in cli(*again, code=2).err
