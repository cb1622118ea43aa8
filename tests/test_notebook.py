"""The example notebook in a real kernel."""

import re
from pathlib import Path

import nbformat
from nbclient import NotebookClient

from tests.processes import environment

NOTEBOOK = Path(__file__).parents[1] / "examples/develop.ipynb"
MORE = [
    "pipeline.status(done.folder)",
    "pipeline.replay(done.folder, pipeline.query(done.folder, 'FROM trees').instance_id[0])",
]


def test_it_runs_a_cells_function_and_shows_each_result(tmp_path, _fork_server):
    notebook = nbformat.read(NOTEBOOK, as_version=4)
    notebook.cells += map(nbformat.v4.new_code_cell, MORE)
    NotebookClient(notebook, timeout=200).execute(cwd=tmp_path, env=environment(shared=True))
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    solution, run, rows, report, status, replay = (o.data for o in outputs if "data" in o)
    assert "total power" in solution["text/html"] and "image/png" in replay
    assert "rows computed</th><td" in run["text/html"] and ">30<" in run["text/html"]
    assert "expand(budget=0.05, reach=8)" in rows["text/html"]
    assert "10 done, 0 failed" in status["text/html"]
    assert report["text/html"].startswith("<iframe") and "Findings" in report["text/html"]
    said = "".join(output.text for output in outputs if "text" in output)
    said = re.sub(r"\x1b\[[?\d;]*\w", "", said)  # the terminal's codes end in a letter
    assert "30/30 rows" in said and not re.search(r"\wWarning", said)  # none from a library
