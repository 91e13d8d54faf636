import shutil
from pathlib import Path

import pytest

from gpusim.cli import keys
from gpusim.cli.main import CONF
from gpusim.cli.tasks import simulate
from tests.helpers import ROOT, read_csv

STUDY = """\
# Für das Paper
channel: rayleigh
constructor: chung
decoder: {name: scl, list_size: 8}
code:
  length: 128
code.rate: 1/2
ebn0_db: [1, 2.5]
stop:
  max_frames: 1e3
"""


@pytest.fixture
def run(cli, monkeypatch):
    """Writes files, and gives each job's config as its settings are read from it, without simulating."""
    from gpusim.cli import settings

    def start(*arguments, code=0, **files):
        for name, content in files.items():
            Path(f"{name}.yaml").write_text(content, encoding="utf-8")
        read, ran = [], []
        with monkeypatch.context() as patch:
            reader = settings.read_settings
            patch.setattr(settings, "read_settings", lambda c, *rest: read.append(c) or reader(c, *rest))
            patch.setattr(simulate, "check", lambda *_, **__: None)
            patch.setattr(simulate, "run", lambda _: ran.append(read[-1]))
            return ran, cli(*arguments, code=code).err

    return start


def summary(job):
    return job.channel.name, job.constructor.name, job.decoder.name, job.decoder.list_size, job.code.length


def test_a_plain_file_counts_as_its_arguments_do(cli):
    Path("my study, 2.yml").write_bytes(STUDY.replace("\n", "\r\n").replace("\n  ", "\n\t").encode("utf-16"))
    cli("experiment=my study, 2.yml", "plot.formats=[]", "output_dir=file")
    typed = "channel=rayleigh constructor=chung decoder=scl decoder.list_size=8 code.length=128 code.rate=1/2"
    cli(*typed.split(), "ebn0_db=[1,2.5]", "stop.max_frames=1e3", "plot.formats=[]", "output_dir=typed")
    columns = "channel", "constructor", "list_size", "info_bits", "ebn0_db", "frames", "bit_errors"
    file, arguments = (
        [[row[c] for c in columns] for row in read_csv(f"{d}/results.csv")] for d in ("file", "typed")
    )
    assert file == arguments and [row[:4] for row in file] == [["rayleigh", "chung", "8", "64"]] * 2


@pytest.mark.parametrize(
    "arguments",
    [
        "+experiment=study.yaml",
        "study.yaml",
        "--config-name study",
        "--config-path . --config-name study.yaml",
        "-cd . -cn study",
        "--config-dir mine experiment=listed",
    ],
)
@pytest.mark.slow
def test_each_way_to_name_a_file_reads_it(run, arguments):
    Path("mine/experiment").mkdir(parents=True)
    (job,), err = run(*arguments.split(), study=STUDY, **{"mine/experiment/listed": STUDY})
    assert summary(job) == ("rayleigh", "chung", "scl", 8, 128) and not err


def test_arguments_win_wherever_they_stand(run):
    study = "constructor: {name: python, phi: a.b}\ndecoder: scl\ndecoder.list_size: 4\ncode.length: 64"
    (job,), err = run(
        "code.length=32", "experiment=s.yaml", "decoder=adaptive_scl", "constructor=bec", s=study
    )
    assert summary(job) == ("awgn", "bec", "adaptive_scl", 4, 32) and "phi" not in job.constructor
    assert "constructor.phi belongs to constructor=python" in err


@pytest.mark.parametrize(
    ("arguments", "head"),
    [
        ("experiment=s.yaml", "# @package _global_\ndefaults:\n  - override /decoder: scl\n"),
        ("experiment=s.yaml", "experiment: base\n"),
        ("-cd . -cn s", "defaults:\n  - config\n  - override decoder: scl\n  - _self_\n"),
        ("-cd . experiment=s", "# @package _global_\ndefaults:\n  - override /decoder: scl\n"),
    ],
)
@pytest.mark.slow
def test_a_file_builds_on_others(run, arguments, head):
    Path("experiment").mkdir()
    name = "experiment/s" if arguments.endswith("=s") else "s"
    files = {name: head + "code: {length: 64}", "base": "decoder: scl\ncode.length: 32"}
    (job,), err = run(*arguments.split(), **files)
    assert summary(job) == ("awgn", "aga4", "scl", 32, 64) and not err


def test_a_sweep_over_files(run):
    files = {"a": STUDY + "output_dir: out", "b": "code.length: 64\nN: 3"}
    ran, err = run("experiment=a.yaml,b.yaml", "-m", "seed=1", **files)
    assert [summary(job) for job in ran] == [
        ("rayleigh", "chung", "scl", 8, 128),
        ("awgn", "aga4", "sc", 1, 64),
    ]
    assert Path("out/multirun.yaml").is_file() and err.count("N is not a setting") == 1


@pytest.mark.slow
def test_a_file_sweeps(run):
    ran, _ = run("s.yaml", "seed=3", s="constructor: [bec, chung]\ncode.length: 32, 64\nseed: range(5)")
    assert {(job.constructor.name, job.code.length, job.seed) for job in ran} == {
        (name, length, 3) for name in ("bec", "chung") for length in (32, 64)
    }


def test_values_variables_and_own_constructors(run):
    study = "n: 64\ncode:\n  length: ${n}\nseed: 010\nplot:\nconstructor: {name: mine, segments: [{linear: -0.3}]}"
    (job,), err = run("s.yaml", s=study)
    assert (job.code.length, job.seed, job.constructor.name, err) == (64, 10, "mine", "")


def test_the_documented_file_runs(run):
    page = (ROOT / "docs/usage.md").read_text(encoding="utf-8")
    (job,), err = run("study.yaml", study=page.partition("## Experiment files")[2].split("```")[1][4:])
    assert summary(job) == ("rayleigh", "chung", "scl", 8, 256) and not err


@pytest.mark.slow
def test_an_earlier_runs_config_and_an_older_copy_of_conf(run):
    (first,), _ = run("s.yaml", "output_dir=out", s=STUDY)
    assert run("experiment=out/.hydra/config.yaml") == ([first], "")
    shutil.copytree(CONF, "copy")
    older = (CONF / "config.yaml").read_text().replace("\nseed: 0", "").replace("errors: 300", "errors: 7")
    (job,), err = run("--config-path", "copy", **{"copy/config": older})
    assert (job.seed, job.stop.frame_errors, err) == (0, 7, "")


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("code: [1", "is not YAML"),
        ("code.length=128", "key: value"),
        ("seed: 1\nseed: 2", "seed is there twice, at line 2"),
        ("code: {length: 64}\ncode.length: 32", "code.length twice"),
        ("stop: 1\nstop.max_frames: 2", "clashes"),
        ("channel: raleigh", "Did you mean rayleigh"),
        ("experiment: s", "no other file"),
        ("seed: ???", "leaves seed"),
        ("seed: &a [*a]", "alias"),
        ("a0: &a0 [1, 1]\n" + "".join(f"a{i + 1}: &a{i + 1} [*a{i}, *a{i}]\n" for i in range(40)), "values"),
        ("ebn0_db: range(0,3,0)", "never ends"),
    ],
    ids=range(11),
)
def test_a_bad_file_gets_one_line(run, content, message):
    ran, err = run("experiment=s.yaml", s=content, code=2)
    assert not ran and message in err and err.count("\n") == 1


@pytest.mark.parametrize(
    ("typed", "meant"),
    [
        ("Ebn0", "ebn0_db"),
        ("snr", "ebn0_db"),
        ("N", "code.length"),
        ("code.N", "code.length"),
        ("K", "code.info_bits"),
        ("L", "decoder.list_size"),
        ("rate", "code.rate"),
        ("stop.frame_error", "stop.frame_errors"),
        ("max_frames", "stop.max_frames"),
        ("code_length", "code.length"),
        ("decodr", "decoder"),
    ],
)
def test_the_nearest_key(typed, meant):
    assert keys.describe(typed) == f"{typed} is not a setting. Did you mean {meant}?"


def test_a_key_that_nothing_reads_is_never_passed_over(run):
    assert "Did you mean ebn0_db?" in run("Ebn0=1", code=2)[1]
    assert "constructor.mu belongs to constructor=tal_vardy" in run("constructor.mu=8", code=2)[1]
    assert "Did you mean experiment=s.yaml?" in run("config=s.yaml", code=2)[1]
    (job,), err = run("+N=128", "s.yaml", s="rate: 1/2\nstop: {frame_error: 5}\nchannel: {xyzzy: 1}")
    assert (job.code.length, job.code.rate, job.stop.frame_errors) == (1024, "1/3", 300)
    for words in ("code.length?", "code.rate?", "stop.frame_errors?", "channel.xyzzy is not a setting"):
        assert err.count(words) == 1
