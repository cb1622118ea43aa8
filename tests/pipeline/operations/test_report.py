"""What `[report]` decides, and users' own figures and tables, on real folders."""

import re
import shutil
from contextlib import chdir
from pathlib import Path

import pytest
from matplotlib.figure import Figure

import pipeline
from tests.rows import files_in

MINE = """
import mebp
def improve(instance, start, depth=1):
    mebp.record(moves=depth * instance.nodes)
    if instance.alpha == 4 and instance.nodes == 10 and depth == 1:
        raise RuntimeError
    return mebp.shrink(instance, start, depth)
"""
ODD = r"_$\x$ <b>&"
REPORT = {
    "style": "own.mplstyle",
    "labels": {"mine.py:improve": "Ours", "less": ODD},
    "colours": {"less": "#123456"},
    "figures": {"by_alpha": {"x": "alpha", "panels": "nodes"}},
    "tables": {"main": {"value": "moves", "rows": "nodes", "where": "alpha = 2"}},
}
EXPERIMENT = {
    "algorithms": ["bus", "less", "mine.py:improve"],
    "parameters": {"mine.py:improve": {"depth": [1, 4, 16]}},
    "instances": {"nodes": [10, 20], "alpha": [2, 4], "count": 6},
}


@pytest.fixture(scope="module")
def _folder(run, tmp_path_factory):
    with chdir(home := tmp_path_factory.mktemp("own")):
        Path("mine.py").write_text(MINE)
        Path("own.mplstyle").write_text("font.size: 9\nfigure.figsize: 3.3, 2")
        return home / run(EXPERIMENT | {"report": REPORT}).folder


@pytest.fixture
def folder(_folder):
    Path("mine.py").write_text(MINE)
    return Path(shutil.copytree(_folder, "out"))


def lines_of(axes):
    return {line.get_label(): line for line in axes.lines if line.get_marker() != "None"}


def test_the_folder_alone_gives_the_same_files_anywhere(folder, _folder, mebp):
    assert mebp("report", folder).status == 0
    pipeline.report(_folder, "again")
    ours, again = (
        {p.relative_to(r): d for p, d in files_in(r).items()}
        for r in (folder / "report", Path("again"))
    )
    assert ours == again and {Path("figures/by_alpha.pdf"), Path("tables/main.tex")} <= set(ours)
    assert "&lt;b&gt;&amp;" in ours[Path("index.html")].decode()
    assert r"\textbackslash{}x" in ours[Path("tables/compact.tex")].decode()
    assert r"$^\dagger$" in ours[Path("tables/compact.tex")].decode()


def test_a_figure_has_the_means_labels_colours_and_width(folder):
    figure = pipeline.plot(folder, y="gap", x="nodes", where="alpha = 2")
    means = "SELECT avg(gap) AS y FROM gaps WHERE alpha = 2 AND algorithm = 'less'"
    means += " GROUP BY nodes ORDER BY nodes"
    line = lines_of(figure.axes[0])[ODD]
    assert line.get_ydata() == pytest.approx(pipeline.query(folder, means).y.tolist())
    assert (line.get_color(), figure.get_figwidth()) == ("#123456", 3.3)
    names = [text.get_text() for text in figure.legends[0].texts]
    assert names == ["bip", "bus", ODD, "Ours (depth=1)", "Ours (depth=4)", "Ours (depth=16)"]
    figure.savefig("figure.pdf")


def test_a_parameter_or_a_recorded_number_goes_on_a_users_own_axes(folder):
    axes = Figure().subplots(1, 2)[1]
    keys = {"y": "moves / nodes", "x": "depth", "where": "alpha = 2 AND nodes = 20"}
    assert pipeline.plot(folder, ax=axes, **keys) is axes.figure
    assert lines_of(axes)["Ours"].get_xydata().tolist() == [[1, 1], [4, 4], [16, 16]]
    table = pipeline.table(folder, "main").dropna(subset="mean")
    assert table["mean"].tolist() == [10, 40, 160, 20, 80, 320]


@pytest.mark.parametrize(
    "flags",
    [
        "--kind bar --x nodes --ylim 0 30",
        "--kind box --panels nodes --width page",
        "--kind ecdf --panels nodes --xscale symlog",
        "--kind scatter --x total_seconds --panels nodes --width 5",
    ],
)
def test_each_kind_is_drawn_by_the_command(folder, mebp, flags):
    answer = mebp("plot", folder, *flags.split(), "--where", "alpha = 4", "--out", "a.svg")
    lines = re.findall("<!-- (.*) -->", Path("a.svg").read_text())  # each line of text has one
    assert answer.status == 0 and "Ours (depth=1) (6 failed)" in " ".join(lines)


def test_an_algorithm_keeps_its_look_when_others_come_and_go(folder, run):
    def looks():
        lines = lines_of(pipeline.plot(folder, x="nodes", where="alpha = 2").axes[0])
        return {name: (each.get_color(), each.get_marker()) for name, each in lines.items()}

    before = looks()
    run(EXPERIMENT | {"algorithms": ["mst", *EXPERIMENT["algorithms"]]})
    pipeline.drop(folder, "mine.py:improve(depth=1)")
    after = looks()
    assert after.pop("mst") not in before.values() and len(after) == 5
    assert after.items() <= before.items()


@pytest.mark.parametrize(
    ("report", "message"),
    [
        ({"focuss": "bus"}, "Did you mean 'focus'"),
        ({"labels": {"improve": "Ours"}}, "Did you mean 'mine.py:improve'"),
        ({"focus": "mine.py:improve"}, "Choose mine.py:improve\\(depth=1\\)"),
        ({"style": "iee"}, "Did you mean 'ieee'"),
        ({"figures": {"a": {"y": "gapp", "x": "nodes"}}}, "figures, a: .*Did you mean 'gap'"),
        ({"figures": {"a": {"x": "node"}}}, "Did you mean 'nodes'"),
        ({"figures": {"a": {"x": "nodes"}}}, "average over alpha"),
        ({"tables": {"a": {"rows": "alpha"}}}, "average over nodes"),
        ({"tables": {"a": {"value": "sqrtt(gap)"}}}, "sqrtt"),
        (
            {"tables": {"a": {"value": "(SELECT 1 FROM read_text('e.toml'))"}}},
            "only the folder's own",
        ),
        ({"tables": {"a": {"where": "nodes IN (FROM 'sizes.csv')"}}}, "only the folder's own"),
        ({"figures": {"../a": {"x": "nodes"}}}, "names a file"),
    ],
)
def test_a_mistake_is_refused_before_the_run(run, report, message):
    Path("mine.py").write_text(MINE)
    with pytest.raises(ValueError, match=message):
        run(EXPERIMENT | {"report": report})
    assert not Path("out").exists()


def test_the_folder_keeps_the_last_config(folder, mebp):
    Path("new.toml").write_text('[report]\nalgorithms = ["less", "bus"]\nlabels = {bus = "BUS"}')
    assert mebp("report", folder, "--config", "new.toml", "--figure", "power").status == 0
    assert set(pipeline.table(folder, "ranking").algorithm) == {"less", "bus"}
    legend = pipeline.plot(folder, x="nodes", panels="alpha").legends[0]
    assert [text.get_text() for text in legend.texts] == ["less", "BUS"]


def test_a_condition_on_an_unknown_algorithm_is_warned_of(folder):
    with pytest.warns(UserWarning, match=r"'improve'. The names are bip, .*improve\(depth=1\)"):
        pipeline.table(folder, "ranking", "algorithm IN ('bus', 'less', 'improve')")
