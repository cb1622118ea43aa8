"""Groups and radios through the whole pipeline, and the two published tables."""

import json
import subprocess
from pathlib import Path

import numpy as np
import pytest

import mebp
import pipeline
from pipeline.experiment.loading import load
from pipeline.plan.plan import make_plan
from pipeline.worker.steps.program import instance_text
from tests.rows import assert_same_rows

# Wieselthier, Nguyen and Ephremides: by group, then alpha 2 and 4, each with these algorithms.
ALGORITHMS = ["spt+sweep", "mst+sweep", "sweep"]
MULTICAST = {
    4: [3.983, 4.818, 4.511, 1.129, 1.180, 1.164],
    24: [8.819, 8.631, 8.096, 2.552, 2.352, 2.300],
    49: [10.769, 10.135, 9.415, 3.137, 2.797, 2.738],
    99: [12.348, 11.514, 10.802, 3.792, 3.351, 3.282],
}
# Cartigny, Ingelrest, Simplot-Ryl and Stojmenović: by alpha, then density 6 to 30.
RANGE = {2: [22.74, 17.10, 13.72, 9.80, 6.85, 4.57], 4: [13.38, 8.86, 6.48, 4.13, 2.73, 1.86]}
LINE = "id,x,y\na,0,0\nb,3,0\nc,6,0\nd,9,0\nfar,90,0\n"


def test_the_multicast_table_is_reproduced_within_its_sampling_error(run):
    run("multicast")
    table = pipeline.table("out", "published").fillna({"destinations": 99})
    ours = table.set_index(["destinations", "alpha", "algorithm"])["mean"]
    for group, published in MULTICAST.items():
        means = [ours[group, alpha, name] for alpha in (2, 4) for name in ALGORITHMS]
        assert means == pytest.approx(published, rel=0.05)


def test_our_sweep_lies_a_little_below_the_range_table(run):
    run(load("range", ["count=150"]))
    table = pipeline.table("out", "published")
    for alpha, published in RANGE.items():
        rows = table[table.alpha == alpha].sort_values("density")
        assert (rows.ci_low < published).all() and (
            rows.ci_high > 0.965 * np.array(published)
        ).all()


def test_every_setting_is_a_column_and_replays(run):
    block = {"nodes": 15, "count": 1, "destinations": [3, "all"], "side": 10, "max_range": 6}
    block |= {"fixed_cost": [0, 2], "levels": 4, "shadowing": [0, 3]}
    run({"algorithms": ["bus", "mipf+less"], "instances": block})
    rows = pipeline.query("out", "FROM results WHERE algorithm = 'bus'")
    assert (
        len(rows) == 8
        and rows[["destinations", "fixed_cost", "shadowing"]].count().tolist() == [4] * 3
    )
    for row in rows.query("destinations == 3").itertuples():
        replay = pipeline.replay("out", row.instance_id)
        assert not replay.mismatches and len(replay.instance.destinations) == 3
    pipeline.merge(["out"], "merged")
    assert_same_rows(Path("merged"), Path("out"))


def test_a_value_that_changes_nothing_keeps_the_series():
    plain = make_plan({"instances": {"nodes": 9}})
    same = {"nodes": 9, "destinations": "all", "side": 1, "fixed_cost": 0, "shadowing": 0}
    assert make_plan({"instances": same}).series.keys() == plain.series.keys()


def test_files_take_ids_and_python_takes_instances(run):
    Path("line.csv").write_text(LINE)
    given = mebp.Instance.from_costs([[0, 2, 9], [2, 0, 3], [9, 3, 0]], destinations=[1])
    files = {"files": "line.csv", "destinations": ["c"], "max_range": 4, "fixed_cost": 1}
    run({"algorithms": "mipf", "instances": [files, {"networks": [given]}]})
    rows = pipeline.query("out", "FROM results WHERE algorithm = 'mipf' ORDER BY nodes")
    assert rows.total_power.tolist() == [2, 20] and rows.destinations.tolist() == [1, 1]
    assert pipeline.replay("out", rows.instance_id[0]).trees["mipf"].parent.tolist() == [-1, 0, -1]


@pytest.mark.parametrize(
    ("block", "message"),
    [
        ({"nodes": 5, "destinations": 5}, "only 4 besides the source"),
        ({"nodes": 5, "density": 8}, "max_range"),
        ({"nodes": 100, "max_range": 0.01}, "max_range"),
        ({"nodes": 5, "levels": 3}, "max_range"),
        ({"files": "line.csv", "destinations": ["e"]}, "'e'"),
        ({"files": "line.csv", "max_range": 4}, "'far'"),
        ({"files": "line.csv", "shadowing": 3}, "does not go with files"),
        ({"files": "costs.csv", "fixed_cost": 1}, "takes no radio"),
    ],
)
def test_an_impossible_setting_is_refused_before_the_run(block, message):
    Path("line.csv").write_text(LINE)
    Path("costs.csv").write_text("id,a,b,c\na,0,1,2\nb,1,0,3\nc,2,3,0\n")
    with pytest.raises(ValueError, match=message):
        make_plan({"instances": block})


def test_a_program_gets_true_costs_and_the_destinations_last():
    instance = mebp.Instance.from_points(
        [[0, 0], [1, 0], [3, 0]], destinations=[1], max_range=2, fixed_cost=1
    )
    assert instance_text(instance, mebp.bip(instance)).decode().splitlines() == [
        *("nodes 3", "source 0", "costs", "0 2 inf", "2 0 5", "inf 5 0"),
        *("start -1 0 -1", "destinations 1"),
    ]


def test_the_example_program_is_right_for_a_group_with_a_node_out_of_range(mebp, program):
    Path("line.csv").write_text(LINE)
    source = Path(pipeline.__file__).parents[1] / "examples/relays.c"
    subprocess.run([program("cc"), "-o", "relays", source, "-lm"], check=True)
    flags = ["--destinations", "c,", "--max-range", "4", "--json"]
    answer = mebp("solve", "line.csv", *flags, "--program", "./relays 1 5 0.5")
    assert [node["parent"] for node in json.loads(answer.out)["tree"]] == [
        None,
        "a",
        "b",
        None,
        None,
    ]


def test_solve_takes_a_group_a_radio_and_a_programs_start_and_files(mebp):
    Path("line.csv").write_text(LINE)
    Path("run.sh").write_text("sed -f rule.sed")
    Path("rule.sed").write_text("/^start/!d; s/start/tree/")
    flags = ["--destinations", "b,c", "--max-range", "4", "--fixed-cost", "1", "--levels", "2"]
    program = ["--program", "sh run.sh", "--start", "--include", "rule.sed"]
    answer = mebp("solve", "line.csv", *flags, *program, "--json", "--plot", "tree.png")
    assert answer.status == 0 and "2 destinations: b, c" in answer.err
    found = json.loads(answer.out)
    assert (found["algorithm"], found["total_power"], found["destinations"]) == (
        "run",
        34,
        ["b", "c"],
    )
