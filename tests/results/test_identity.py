import os
import subprocess
import sys

import pytest

from gpusim.support.identity import digest_of

CELL = """
import dataclasses, functools, threading
import numpy as np
SCALE, TABLE, NAMES, calls = 0.75, np.arange(5000), {"a", "b", "c"}, 0

@functools.cache
def helper(x):
    return helper(x - 1) if x else SCALE

def closing(offset):
    return lambda x: x + offset

@dataclasses.dataclass
class Shaper:
    gain: float
    def __call__(self, x):
        return self.gain * self.inner(x) + self.table
    @staticmethod
    def inner(x):
        return [v ** 2 for v in x]
    @functools.cached_property
    def table(self):
        return 11

shifted, shaper, lock = closing(3), Shaper(1.5), threading.Lock()

def decoder(llr, rounds=4, *, clip=20, mode=None):
    global calls
    calls += 1
    with lock:
        return np.tanh(llr) * helper(rounds) + TABLE[0] + len(NAMES) + shifted(1) + shaper([1])[0:1].size

thing = functools.partial(decoder, mode="fast")
"""


def digest(source):
    scope = {}
    exec(source, scope)
    return digest_of(scope["thing"])


EDITS = """0.75>0.8 (5000)>(5001) 'c'>'d' x-1>x-2 x+offset>x-offset (3)>(4) 1.5>2.5 v**2>v**3 11>12
rounds=4>rounds=5 clip=20>clip=21 tanh>sinh fast>slow"""


@pytest.mark.parametrize("edit", EDITS.split())
def test_any_edit_of_what_runs_changes_the_digest(edit):
    source = CELL.replace('"', "'").replace("x - 1", "x-1").replace("x + off", "x+off").replace(" ** ", "**")
    assert digest(source.replace(*edit.split(">"))) != digest(source)


def test_comments_layout_and_state_do_not():
    edited = CELL.replace("    global calls", '    """Decodes."""\n    # note\n\n    global calls')
    edited = edited.replace("helper(rounds)", "helper(\n rounds\n)").replace("import numpy as np", "")
    used = "exec('import numpy as np')\n" + edited + "unrelated = 1; calls = 9; shaper.table; helper(2)"
    assert digest(used) == digest(CELL)


def test_it_is_the_same_in_another_process_and_follows_the_users_modules(tmp_path):
    (tmp_path / "cell.py").write_text(CELL)
    program = "import cell, gpusim.support.identity as i; print(i.digest_of(lambda: cell.thing(0)))"

    def elsewhere(seed):
        path = os.pathsep.join([str(tmp_path), *sys.path])
        env = {**os.environ, "PYTHONHASHSEED": seed, "PYTHONPATH": path}
        return subprocess.check_output([sys.executable, "-B", "-c", program], env=env)

    first = elsewhere("1")
    assert elsewhere("2") == first
    (tmp_path / "cell.py").write_text(CELL.replace("0.75", "0.85"))
    assert elsewhere("1") != first
