import csv
import re
import subprocess
import warnings
from datetime import datetime
from itertools import product

import pytest
from playwright.sync_api import sync_playwright

import mebp
from reports.figures import FIGURES
from reports.report import Example, write_report
from reports.tables import TABLES
from reports.tables.latex import to_floats, to_latex

#: Means something to HTML, LaTeX, Matplotlib and spreadsheets, and to us nothing.
ODD = r"=<i>$\x$&_%#{^~é网"
RUN = {
    "run_id": "r1",
    "started": datetime(2020, 1, 2),
    "versions": '{"numpy": "2.0"}',
    "experiment": f"name = '{ODD}'",
}


def write_everything(folder, out):
    """A report that has every figure, and every table but that of the paper's experiment."""
    network = mebp.Instance.from_points([[0, 0], [2, 0], [3, 1], [-4, 0]])
    example = Example(network, {ODD: mebp.bip(network)}, ODD)
    return write_report(folder.db, out, title=ODD, where=ODD, example=example)


@pytest.fixture(scope="module")
def full(new_folder):
    folder = new_folder().add_searches(12, nodes=1000).add_searches(12, nodes=20, depth=3)
    folder.add(ODD, [90.0] * 9, nodes=20).fail(ODD, 9, nodes=20, message=ODD).plan(
        ODD, 12, nodes=20
    )
    folder.add("optimal", [80.0] * 12, nodes=20, lower_bound=70, proven=False)
    folder.add("[bip]", [100.0], layout="file", network=ODD, alpha=None, nodes=5)
    for budget, replicate, repeat in product((1, 2), range(2), range(2)):
        name, run = f"{ODD}(budget={budget})", {"nodes": 20, "repeat": repeat}
        folder.trace(name, [(0.001, 99.0), (0.005, 90.0 - budget - repeat / 3)], replicate, **run)
        folder.record(name, ODD, repeat / 7, replicate, **run)
    folder.rows["runs"].append(RUN)
    return folder


@pytest.fixture(scope="module")
def report(full, tmp_path_factory):
    return write_everything(full, tmp_path_factory.mktemp("report")).parent


def contents(out):
    return {str(path.relative_to(out)): path.read_bytes() for path in out.rglob("*.*")}


def rows_of(path):
    return list(csv.DictReader(path.read_text(encoding="utf-8").splitlines()))


@pytest.fixture(scope="module")
def papers(new_folder, tmp_path_factory):
    """The report of the paper's experiment, on a single instance."""
    with warnings.catch_warnings(action="error"):
        db = new_folder().add_searches(1).db
        return write_report(db, tmp_path_factory.mktemp("paper"), title="t").parent


def test_every_figure_and_table_comes_in_two_formats(report, papers):
    figures = {f"figures/{name}.{suffix}" for name in FIGURES for suffix in ("png", "pdf")}
    tables = {f"tables/{name}.{suffix}" for name in TABLES for suffix in ("csv", "tex")}
    table2 = {"tables/table2.csv", "tables/table2.tex"}
    further = {name for name in contents(report) if name.endswith(("-column.pdf", "-floats.tex"))}
    assert set(contents(report)) - further == {"index.html", *figures, *tables} - table2
    assert {"figures/differences-column.pdf", "tables/comparisons-floats.tex"} <= further
    assert table2 <= set(contents(papers))


def test_the_same_rows_in_another_order_give_the_same_bytes(full, report, tmp_path):
    for rows in full.rows.values():
        rows.reverse()
    write_everything(full, tmp_path)
    again = contents(tmp_path)
    assert [name for name, data in contents(report).items() if again[name] != data] == []


def test_comparisons_csv(report):
    rows = rows_of(report / "tables/comparisons.csv")
    wanted = {"nodes": "1000", "metric": "relative_power", "algorithm": "bus", "baseline": "sweep"}
    (row,) = (row for row in rows if wanted.items() <= row.items())
    assert float(row["ci_low"]) < float(row["mean_difference"]) < float(row["ci_high"]) < 0
    assert 0 < float(row["p_holm"]) < 0.05
    assert (row["pairs"], row["verdict"]) == ("12", "equivalent")
    assert f"'{ODD}" in {row["algorithm"] for row in rows}


def test_released_csv_files_keep_their_columns(report):
    ends = {
        "summary": "metric,instances,maximum,mean,standard_error,ci_low,ci_high,geometric_mean",
        "failures": "algorithm,cause,instances,instance_id,message",
        "networks": "instance_id,algorithm,total_power,relative_power,seconds",
        "comparisons": "p_holm,p_equivalence,verdict,note",
    }
    for name, end in ends.items():
        assert end in ",".join(rows_of(report / f"tables/{name}.csv")[0])
    axes = "layout,nodes,alpha,source,clusters,spread,jitter,aspect,metric,"
    assert (report / "tables/comparisons.csv").read_text().startswith(axes)


def test_the_latex_compiles_and_prints_names(report, papers, tmp_path, program):
    paths = [*report.glob("tables/*.tex"), papers / "tables/table2.tex"]
    inputs = "".join(rf"\input{{{path}}}\clearpage" for path in paths)
    preamble = r"\documentclass{article}\usepackage{booktabs,longtable}"
    (tmp_path / "all.tex").write_text(rf"{preamble}\begin{{document}}{inputs}\end{{document}}")
    command = [program("pdflatex"), "-halt-on-error", "-interaction=nonstopmode", "all.tex"]
    typeset = subprocess.run(command, cwd=tmp_path, capture_output=True)
    assert typeset.returncode == 0, typeset.stdout[-1000:]
    text = subprocess.check_output([program("pdftotext"), tmp_path / "all.pdf", "-"], text=True)
    assert r"=<i>$\x$&" in text
    assert "[bip]" in text


@pytest.mark.parametrize("style", ["[conference]{IEEEtran}", "{llncs}"])
def test_tables_for_a_paper_fit_its_column(folder, tmp_path, program, style):
    names = ["mine.py:boost_and_prune(reach=16)", "sweep_critical", "anneal(budget=0.02)"]
    names += ["ewma+less", "MAXIMUM_WOW"]
    for layout, nodes, alpha in product(["clusters", "uniform"], [100, 100_000], [2.0, 2.5]):
        axes = {"layout": layout, "nodes": nodes, "alpha": alpha}
        for place, name in enumerate(names):
            folder.add(name, [90.0 + 6 * place, 95.0], seconds=10.0 ** (place - 2), **axes)
        folder.fail(names[0], 2, **axes)
    study = folder.study()
    compact, ranking, pairs = (
        TABLES[name](study) for name in ("compact", "ranking", "comparisons")
    )
    short = ranking._replace(rows=ranking.rows[:10])
    body = "".join(
        rf"\begin{{table}}\centering{to_latex(t)}\end{{table}}" for t in (compact, short)
    )
    body += to_floats(ranking) + "\\clearpage"
    body += to_floats(pairs) if "IEEE" in style else ""
    preamble = rf"\documentclass{style}\usepackage{{booktabs}}"
    (tmp_path / "all.tex").write_text(rf"{preamble}\begin{{document}}Text.{body}\end{{document}}")
    command = [program("pdflatex"), "-halt-on-error", "-interaction=nonstopmode", "all.tex"]
    log = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True).stdout
    assert "Output written" in log and "Overfull" not in log and "too large" not in log, log[-2000:]
    assert "Has failed runs" in to_latex(compact) and "(1 failed)" in to_latex(short)


def test_the_page_stands_alone_in_a_browser(report, tmp_path, program):
    alone = tmp_path / "index.html"
    alone.write_bytes((report / "index.html").read_bytes())
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=program("chromium"))
        page = browser.new_page(offline=True, viewport={"width": 400, "height": 800})
        events = []
        page.on("request", lambda request: events.append(request.url))
        page.on("console", lambda message: events.append(message.text))
        page.goto(alone.as_uri())

        assert events == [alone.as_uri()]
        assert page.inner_text("h1") == ODD
        assert "1 run failed" in page.inner_text("#verdict .warning")
        parts = page.eval_on_selector_all("main [id]", "all => all.map(each => each.id)")
        assert parts[:4] == ["verdict", "headline", "figure-power", "table-compact"]
        assert parts[-1] == "methods"
        assert "did not finish" in page.inner_text("#provenance")
        assert page.locator("i:not(#methods i)").count() == 0
        assert page.evaluate("[...document.images].filter(i => i.naturalWidth).length") == len(
            FIGURES
        )
        assert page.evaluate("document.documentElement.scrollWidth") <= 400
        links = page.eval_on_selector_all(
            "main a:not(nav a)", "all => all.map(a => a.getAttribute('href'))"
        )
    assert set(links) == set(contents(report)) - {"index.html"}


SPARSE = {
    "nothing": lambda folder: folder,
    "not started": lambda folder: folder.plan("bus", 5),
    "only failures": lambda folder: folder.fail("bip", 0).fail("bus", 0).fail("sweep", 0),
    "one algorithm": lambda folder: folder.add("bip", [100.0] * 3),
    "all ties": lambda folder: [folder.add(n, [100.0] * 6) for n in ("bip", "sweep", "bus", "x")],
    "no power": lambda folder: [folder.add(n, [None], total_power=0, seconds=0) for n in "ab"],
}


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("case", SPARSE)
def test_sparse_data_gives_no_nan_and_no_certainty(folder, tmp_path, case):
    SPARSE[case](folder)
    assert_no_nan_and_no_certainty(write_report(folder.db, tmp_path, title="t").parent)


def test_one_instance_gives_no_nan_and_no_certainty(papers):
    assert_no_nan_and_no_certainty(papers)


def assert_no_nan_and_no_certainty(out):
    for path in [out / "index.html", *out.glob("tables/*")]:
        text = re.sub(r'src="[^"]*"', "", path.read_text(encoding="utf-8"))
        assert not re.search(r"\b(nan|NaN|inf|None)\b", text), path.name
    assert "0" not in {row["p_holm"] for row in rows_of(out / "tables/comparisons.csv")}


@pytest.mark.parametrize(
    ("where", "warns"), [("rounds > 3", True), ("proven", True), ("nodes = 20", False)]
)
def test_a_condition_on_any_outcome_is_warned_of(folder, tmp_path, where, warns):
    page = write_report(folder.db, tmp_path, title="t", where=where)
    assert ("by their outcome" in page.read_text(encoding="utf-8")) == warns


def test_only_its_own_outdated_files_are_removed(folder, tmp_path):
    for name in ("figures/power.png", "figures/mine.png", "tables/table2.tex", "tables/mine.csv"):
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).touch()
    write_report(folder.db, tmp_path, title="t")
    left = {"figures/mine.png", "tables/mine.csv", "tables/comparisons.csv", "index.html"}
    assert set(contents(tmp_path)) == left


def test_one_figure_alone(full, report, tmp_path):
    path = write_report(full.db, tmp_path, title="t", figure="rounds")
    assert set(contents(tmp_path)) == {"figures/rounds.png", "figures/rounds.pdf"}
    assert path.read_bytes() == (report / "figures/rounds.png").read_bytes()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"figure": "powr"}, r"Did you mean 'power'\? Available: power, time\."),
        ({"figure": "rounds"}, r"nothing to draw .* Available: power, time\."),
        ({"margin": 0}, "margin must be a positive"),
    ],
)
def test_bad_options(folder, tmp_path, options, message):
    with pytest.raises(ValueError, match=message):
        write_report(folder.add("bus", [94.0]).db, tmp_path, title="t", **options)
