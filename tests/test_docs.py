"""Runs what the manual shows, a page at a time, in a folder with the examples and `results/paper`.

A block that begins with a comment naming a file is saved under that name. `console` blocks need
more than this machine, or set it up, and other tests stand in for them.
"""

import re
import shlex
import shutil
import subprocess
from inspect import signature
from pathlib import Path
from runpy import run_path

import pytest

import pipeline
from mebp.tables.columns import TABLES
from pipeline.experiment.spec import Block, Experiment
from pipeline.plan.plan import make_plan
from reports.settings import FigureSettings, ReportKeys, TableSettings
from tests.processes import environment

ROOT = Path(__file__).parents[1]
PAGES = {path.stem: path for path in [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]}


def blocks_of(page):
    return re.findall(r"^```(sh|python|sql|toml)\n(.*?)^```", PAGES[page].read_text(), re.M | re.S)


@pytest.mark.parametrize("page", list(filter(blocks_of, PAGES)))
def test_a_pages_commands_and_snippets_run(page, paper, processes, tmp_path, monkeypatch, mebp):
    def start(*command):
        process = processes.start(*command, env=environment(shared=True))
        assert process.wait(300) == 0, f"{command}\n{process.output}"

    def shell(script):
        """Plain commands of ours run in this process, which spares each its imports."""
        for line in [script] if "$" in script else script.splitlines():
            words = shlex.split(line, comments=True)
            if words[0] == "mebp" and not {"|", ">", "&&", ";"} & set(words) and "\n" not in line:
                answer = mebp(*words[1:])
                assert answer.status == 0, f"{line}\n{answer}"
            else:
                start("bash", "-e", "-o", "pipefail", "-c", line)

    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    shutil.copytree(paper, tmp_path / "results/paper")
    monkeypatch.chdir(tmp_path)
    for language, text in blocks_of(page):
        if language == "toml":
            Path(text.split()[1]).write_text(text)
            make_plan(text.split()[1])
        elif language == "sql":
            assert len(pipeline.query(paper, text).columns) > 1
        elif language == "sh":
            shell(text)
        elif text.startswith("# ") and text.split()[1].endswith(".py"):
            Path(text.split()[1]).write_text(text)
        elif "__main__" in text:
            Path("snippet.py").write_text(text)
            start("python", "snippet.py")
        else:
            exec(text, {})


@pytest.mark.parametrize("page", PAGES)
def test_links_lead_somewhere(page):
    for target, heading in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", PAGES[page].read_text()):
        path = PAGES[page].parent / target if target else PAGES[page]
        assert path.exists(), target
        if heading:
            headings = re.findall(r"^#+ (.*)", path.read_text().lower(), re.M)
            assert heading in [re.sub(r"[^\w -]", "", each).replace(" ", "-") for each in headings]


def test_every_key_and_column_is_documented():
    manual = "".join(path.read_text() for path in PAGES.values())
    columns = [column.name for table in TABLES.values() for column in table]
    models = Block, Experiment, ReportKeys, FigureSettings, TableSettings
    for name in [*(key for model in models for key in model.model_fields), *columns]:
        assert re.search(rf"`\[*{name}\b", manual), name


def test_the_reference_of_commands_is_current():
    assert run_path(str(ROOT / "docs/commands.py"))["reference"]() == PAGES["commands"].read_text()


@pytest.mark.parametrize("name", [name for name in pipeline.__all__ if name.islower()])
def test_a_public_function_explains_itself(name):
    function = getattr(pipeline, name)
    assert all(part in function.__doc__ for part in ("Parameters", "Returns", "Examples"))
    described = function.__doc__.partition("Parameters")[2].partition("Returns")[0]
    assert all(re.search(rf"\b{each}\b", described) for each in signature(function).parameters)


def test_the_example_of_an_evaluation_compiles_with_no_overfull_box(
    mebp, program, tmp_path, monkeypatch
):
    monkeypatch.chdir(tmp_path)
    assert mebp("run", ROOT / "examples/evaluation.toml", "--set", "count=4").status == 0
    command = [program("pdflatex"), "-interaction=nonstopmode", ROOT / "examples/evaluation.tex"]
    typeset = subprocess.run(command, capture_output=True, text=True)
    assert typeset.returncode == 0 and "Overfull" not in typeset.stdout, typeset.stdout
