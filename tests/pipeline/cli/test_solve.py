import json
from pathlib import Path

import numpy as np
import pytest


@pytest.fixture(autouse=True)
def _network(_in_scratch_folder):
    Path("net.csv").write_text("id,x,y\nb,2,0\n007,0,0\n=c,3,1\nd,-4,0\n")


def test_it_compares_the_algorithms_and_saves_the_tree_of_bus(mebp):
    status, out, err = mebp(
        "solve", "net.csv", "--source", "007", "--out", "t.csv", "--plot", "t.png"
    )
    assert status == 0 and "4 nodes; 2D" in err and "source 007" in err
    rows = {line.split()[0]: line.split()[1:3] for line in out.splitlines()[1:]}
    assert list(rows) == ["bip", "mst", "spt", "sweep", "sweep_critical", "bus", "anneal"]
    assert rows["anneal"] == rows["bus"] and "For anneal's: --algorithm anneal" in err
    assert (rows["bip"], rows["bus"]) == (["18", "0.00%"], ["16", "11.11%"])
    assert Path("t.csv").read_text().split() == [
        *("node,parent,power", "b,007,0.0", "007,,16.0", "'=c,007,0.0", "d,007,0.0")
    ]
    assert Path("t.png").read_bytes().startswith(b"\x89PNG")


def test_json_is_alone_on_stdout_whatever_a_plugin_prints(mebp, monkeypatch):
    monkeypatch.delenv("MEBP_SANDBOX_FORK_SERVER")  # whose stderr is not this test's
    Path("mine.py").write_text("def same(instance, start):\n print('hello')\n return start")
    status, out, err = mebp("solve", "net.csv", "--json", "--algorithm", "mine.py:same")
    answer = json.loads(out)
    assert status == 0 and "hello" in err
    assert (answer["nodes"], answer["source"], answer["algorithm"]) == (4, "b", "mine.py:same")
    assert answer["total_power"] == sum(row["power"] for row in answer["tree"]) == 20
    assert answer["tree"][1] == {"node": "007", "parent": "b", "power": 16}


def test_one_algorithms_failure_leaves_the_others(mebp):
    Path("mine.py").write_text("def spin(instance, start):\n while True: pass")
    names = ["--algorithm", "optimal", "--algorithm", "mine.py:spin"]
    status, out, err = mebp("solve", "net.csv", *names, "--timeout", "0.2", "--out", "t.json")
    assert status == 1 and "proven optimal" in out and "mine.py:spin failed (timeout)" in err
    assert not Path("t.json").exists()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["none.csv"], "none.csv: No such file"),
        (["."], "Is a directory"),
        (["net.csv", "--source", "7"], "not one of the network's ids"),
        (["net.csv", "--alpha", "0"], "alpha must be"),
        (["net.csv", "--timeout", "0"], "above 0"),
        (["net.csv", "--algorithm", "buss"], "Did you mean 'bus'"),
        (["net.csv", "--out", "net.csv"], "would change net.csv"),
        (["net.csv", "--plot", "tree.gif"], "must end in"),
        (["net.csv", "--columns", "x=east"], "east"),
    ],
)
def test_bad_input_is_refused(refused, arguments, message):
    assert message in refused("solve", *arguments)


def test_a_program_runs_under_a_budget_and_its_tree_is_printed(mebp):
    Path("bus.sh").write_text("echo tree -1 0 0 0; sleep 600")
    status, out, _ = mebp("solve", "net.csv", "--program", "sh bus.sh", "--budget", "0.3", "--json")
    assert (status, json.loads(out)["algorithm"]) == (0, "bus_program(budget=0.3)")
    assert json.loads(out)["total_power"] == 36


def test_the_advice_keeps_the_budget(mebp):
    status, out, err = mebp("solve", "net.csv", "--json", "--budget", 0.25)
    assert (status, json.loads(out)["algorithm"]) == (0, "bus")
    assert err.endswith("For anneal's: --algorithm anneal --budget 0.25\n")


def test_anneal_unasked_for_may_run_out_of_time(mebp):
    np.savetxt("large.txt", np.random.default_rng(1).random((2000, 2)))
    status, out, err = mebp("solve", "large.txt", "--timeout", 0.4)
    assert status == 0 and "bus" in out and "anneal" not in out
    assert err.endswith("For anneal's: --algorithm anneal --budget 0.2\n")
