import os
import re

import nbformat
import pytest
from jupyter_client import AsyncKernelManager
from nbclient import NotebookClient

from tests.helpers import ENVIRONMENT, ROOT

pytestmark = pytest.mark.slow


def test_the_notebook_runs_with_a_bar_a_table_and_a_plot(tmp_path, monkeypatch):
    for name in ("IPYTHONDIR", "JUPYTER_RUNTIME_DIR"):
        monkeypatch.setenv(name, str(tmp_path / "jupyter"))
    notebook = nbformat.read(ROOT / "examples/own_decoder.ipynb", 4)
    at_once = "from gpusim.campaigns import progress; progress._Notebook.seconds = 0"
    notebook.cells.insert(0, nbformat.v4.new_code_cell(at_once))
    client = NotebookClient(notebook, AsyncKernelManager(ip="127.0.0.1"), timeout=600)
    messages, process = [], client.process_message
    monkeypatch.setattr(client, "process_message", lambda m, *rest: messages.append(m) or process(m, *rest))
    client.execute(cwd=tmp_path, env=os.environ | ENVIRONMENT, cleanup_kc=True)

    outputs = [output for cell in notebook.cells for output in cell.get("outputs", ())]
    shown = [output.get("data", {}) for output in outputs]
    assert "<progress" in str([each["content"] for each in messages]) and "<progress" not in str(shown)
    assert any("<table>" in each.get("text/html", "") for each in shown)
    assert sum("image/png" in each for each in shown) == 1
    (printed,) = (output.text for output in outputs if output.get("name") == "stdout")
    low, high = map(float, re.search(r"interval (\S+) to (\S+)", printed).groups())
    assert 0.8 < low < high < 1.05 * low < 1.3
    assert [path.name for path in tmp_path.iterdir()] == ["jupyter"]


def test_the_examples_of_the_python_page_run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("MPLBACKEND", "agg")
    names = {}
    for block in re.findall(r"```python\n(.*?)```", (ROOT / "docs/api.md").read_text(encoding="utf-8"), re.S):
        exec(block, names)
    assert len(names["results"]) == 3 and (tmp_path / "run/bler.png").is_file()
    assert names["found"].ratio_high < 1 and (names["again"].payload != names["payload"]).any(axis=1).all()
