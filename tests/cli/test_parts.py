"""The codes, channels, decoders and tasks that the config chooses from."""

import math
from pathlib import Path

import pytest

import gpusim
from gpusim.campaigns import publishing
from gpusim.cli.tasks import simulate
from gpusim.results import folder, store
from tests import users_functions
from tests.helpers import read_csv, run_gpusim

TINY = "backend=numpy", "stop.max_frames=8", "plot.formats=[]", "output_dir=out"
QUICK = "code.length=64", "code.rate=1/2", "backend=native", "stop.frame_errors=30", "output_dir=out"
NO_PLOT = "plot.formats=[]"


@pytest.mark.parametrize(
    ("arguments", "code", "settings"),
    [
        ("code=nr esn0_db=-4", gpusim.NRCode("uplink", 128, 384), {"esn0_db": -4}),
        ("code=nr code.link=broadcast ebn0_db=1", gpusim.NRCode("broadcast", 32, 864), {"points": 1}),
        (
            "code=nr code.link=downlink code.rnti=0x4601 modulation=qam16 modulation.demapper=max_log ebn0_db=3",
            gpusim.NRCode("downlink", 72, 216, 0x4601),
            {"points": 3, "modulation": "qam16", "demapper": "max_log"},
        ),
        (
            "code=pac decoder=scl decoder.list_size=2 channel=bsc probability=[0.06,0.1]",
            gpusim.Design(128, 64, convolution=133),
            {"points": [0.06, 0.1], "channel": "bsc", "decoder": gpusim.Decoder("scl", 2)},
        ),
        (
            "code.length=50 code.rate_matching=shorten code.systematic=true "
            "channel=rayleigh channel.coherence=5 ebn0_db=1",
            gpusim.Design(50, 16, rate_matching="shorten", systematic=True, channel="rayleigh", coherence=5),
            {"points": 1},
        ),
        ("code.length=16 channel=bec", gpusim.Design(16, 5, channel="bec"), {}),
        ("code=turbo code.length=120 ebn0_db=0", gpusim.TurboCode(40), {"points": 0}),
        (
            "code.length=32 decoder=python decoder.function=tests.users_functions.sc "
            "channel=python channel.function=tests.users_functions.awgn ebn0_db=0",
            gpusim.Design(32, 10),
            {"points": 0, "decoder": users_functions.sc, "channel": users_functions.awgn},
        ),
    ],
)
def test_the_command_line_and_python_make_the_same_rows(cli, arguments, code, settings):
    cli(*arguments.split(), *TINY)
    rows = gpusim.simulate_curve(code, **settings, stop=gpusim.Stop(max_frames=8), backend="numpy").rows
    shown = gpusim.load_results("out").rows
    for row in (*rows, *shown):
        del row["seconds"], row["parts"], row["code_file"]
    assert rows == shown and any(row["frame_errors"] for row in rows)


def test_python_and_the_command_line_resume_each_other(cli, monkeypatch):
    monkeypatch.setattr(publishing, "plot_rates", lambda *_: None)

    def in_python(errors, folder):
        options = {"stop": gpusim.Stop(errors), "output_dir": folder, "backend": "native"}
        return gpusim.simulate_curve(gpusim.Design(64, 32), [1, 2], **options).rows

    in_python(10, "out")
    cli(*QUICK, "ebn0_db=[1,2]")
    assert [row["frame_errors"] for row in in_python(5, "out")] == [30, 30]
    assert [row["bit_errors"] for row in in_python(50, "out")] == [
        row["bit_errors"] for row in in_python(50, None)
    ]
    assert len(list(Path("out/counts").iterdir())) == len(list(Path("out/codes").iterdir())) == 2


@pytest.mark.slow
@pytest.mark.parametrize(
    ("arguments", "warning"),
    [
        ("code=nr constructor=aga4", "ignores constructor=aga4"),
        (
            "code=turbo code.length=120 decoder=scl decoder.list_size=4",
            "ignores decoder=scl, decoder.list_size=4",
        ),
        ("decoder.list_size=8", "has no list"),
        ("code=nr constructor=nr", None),
    ],
)
def test_a_setting_that_is_not_read_is_warned_of_once_in_a_sweep(cli, monkeypatch, arguments, warning):
    monkeypatch.setattr(simulate, "run", lambda _: None)
    shown = cli("-m", *arguments.split(), "ebn0_db=1,2", *TINY).err
    assert shown.count("warning: ") == shown.count(warning or "warning: ") == bool(warning)


@pytest.mark.slow
def test_a_pac_code_has_a_crc_only_if_its_decoder_needs_one(cli):
    cli("-m", "code=pac", "decoder=scl,adaptive_scl", "decoder.list_size=2", "ebn0_db=1", *TINY)
    assert {row["decoder"]: row["crc"] for row in read_csv("out/results.csv")} == {
        "scl": "none",
        "adaptive_scl": "crc16",
    }


@pytest.mark.parametrize(("more", "list_size"), [((), 32), (("decoder.list_size=1",), 1)])
def test_a_decoder_chosen_by_its_name_key_has_its_own_defaults(cli, monkeypatch, more, list_size):
    ran = []
    monkeypatch.setattr(simulate, "run", ran.append)
    assert "warning" not in cli("decoder.name=scl", *more, *TINY).err
    assert ran[0].decoder == gpusim.Decoder("scl", list_size)


def test_a_sweep_of_a_function_that_keeps_state_is_one_curve(cli):
    own = "decoder=python", "decoder.function=tests.users_functions.remembering_sc"
    cli("-m", *QUICK, NO_PLOT, *own, "esn0_db=-2,-1")
    first, second = read_csv("out/results.csv")
    assert first["digest"] == second["digest"] != "" and first["axis"] == "esn0_db"


def test_a_faulty_function_ends_in_one_line_and_a_table(cli):
    own = "decoder=python", "decoder.function=tests.users_functions.sc_that_fails_at_length"
    shown = cli(*QUICK, NO_PLOT, *own, "ebn0_db=9", code=2)
    assert "gave the shape" in shown.err.splitlines()[-1] and "Traceback" not in shown.err
    assert int(read_csv("out/results.csv")[0]["frames"]) > 0


@pytest.mark.slow
def test_a_sweep_reads_and_draws_in_proportion_to_its_points(cli, monkeypatch):
    looks, plots, version_of = [], [], folder.version_of
    monkeypatch.setattr(folder, "version_of", lambda path: looks.append(1) or version_of(path))
    monkeypatch.setattr(store, "_TABLE_SECONDS", 1e9)
    monkeypatch.setattr(publishing, "STALE_SECONDS", 1e9)
    monkeypatch.setattr(
        publishing,
        "plot_rates",
        lambda rows, stem, _: plots.append(len(rows)) or stem.with_suffix(".png").touch(),
    )
    Path("order.txt").write_text("3 5 6 7")
    code = "code.length=8", "code.rate=1/2", "constructor=file", "constructor.path=order.txt"
    costs = []
    for points in (4, 16):
        cli("-m", *code, *TINY[:2], f"ebn0_db=range(0,{points})", f"output_dir={points}")
        costs.append(len(looks) - sum(costs))
    assert plots == [1, 4, 1, 16] and costs[1] < 4.2 * costs[0]


@pytest.mark.slow
def test_under_a_launcher_the_command_ends_with_the_whole_plot_and_one_warning(tmp_path):
    swept = (
        "launcher=joblib",
        "channel=awgn,rayleigh",
        "decoder.list_size=8",
        "ebn0_db=1,2",
        "plot.formats=[svg]",
    )
    done = run_gpusim(*QUICK, *swept, cwd=tmp_path)
    assert done.returncode == 0 and done.stderr.count("has no list") == 1, done.stderr
    assert len(read_csv(tmp_path / "out/results.csv")) == 4
    assert "Rayleigh" in (tmp_path / "out/bler.svg").read_text()


def test_compare(cli):
    shown = cli("task=compare", "task.other=constructor=rm code.info_bits=22", *QUICK, "ebn0_db=[1,2]")
    other = gpusim.Design(64, 22, constructor="rm")
    found = gpusim.compare(gpusim.Design(64, 32), 2, other_code=other, stop=gpusim.Stop(30), backend="native")
    row = read_csv("out/comparison.csv")[1]
    assert (int(row["frames"]), float(row["ratio_low"])) == (found.frames, found.ratio_low)
    assert "AGA-4, K = 32 against RM, K = 22" in shown.out


def test_false_alarm(cli):
    cli("task=false_alarm", "code.crc=crc6", *QUICK)
    found = gpusim.false_alarm_rate(gpusim.Design(64, 32, crc="crc6"), stop=gpusim.Stop(30), backend="native")
    assert float(read_csv("out/false_alarms.csv")[0]["rate"]) == found.rate


@pytest.mark.slow
def test_required_snr_meets_the_closed_form_for_one_bit(cli):
    """Repetition reaches a BLER of 0.1 at the Eb/N0 with Q(sqrt(2 Eb/N0)) = 0.1, which is -0.856 dB."""
    sizes = "task.lengths=[4,8]", "task.payloads=[1,6]", "task.step_db=0.5", "plot.target_bler=0.1"
    shown = cli(
        "task=required_snr",
        *sizes,
        "esn0_db=auto",
        "stop.frame_errors=5e4",
        *QUICK[2::2],
        "plot.formats=[svg]",
    )
    found = {
        (row["length"], row["info_bits"]): float(row["esn0_db"]) for row in read_csv("out/required_snr.csv")
    }
    assert len(found) == 3 and "leaving out the payloads 6" in shown.err
    for length in (4, 8):
        assert found[str(length), "1"] == pytest.approx(-0.856 - 10 * math.log10(length), abs=0.05)
    assert "8 bits sent" in Path("out/required_snr.svg").read_text()
