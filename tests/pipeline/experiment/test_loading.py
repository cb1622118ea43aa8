from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from pipeline.experiment.loading import BUNDLED, load
from pipeline.plan.plan import make_plan

CLEAN = """# Zürich
name = "Zürich"
algorithms = ["bus", "mst+sweep"]

[[instances]]
layout = "clusters"
nodes = [10, 20]
source = "centre"
"""
BLOCK = "[[instances]]\nnodes = 10\n"


def plan_of(content):
    Path("mine.toml").write_bytes(content.encode() if isinstance(content, str) else content)
    return make_plan("mine.toml")


@pytest.mark.parametrize(
    "saved",
    [
        CLEAN.encode("utf-8-sig"),
        CLEAN.encode("utf-16"),
        CLEAN.encode("utf-16-le"),
        CLEAN.encode("cp1252"),
        CLEAN.replace("\n", "\r\n"),
        CLEAN.replace("\n", "\r"),
        CLEAN.replace("= ", "=\N{NO-BREAK SPACE}"),
        CLEAN.upper().replace("ZÜRICH", "Zürich"),
        CLEAN.replace("centre", "center").replace("[10, 20]", "[2e1, 10.0, 10]"),
    ],
)
def test_files_as_people_save_them_give_the_same_plan(saved):
    clean, other = plan_of(CLEAN), plan_of(saved)
    assert other.experiment.name == "Zürich"
    assert (other.counts, other.algorithms) == (clean.counts, clean.algorithms)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", r"add an \[\[instances\]\] block"),
        ("seed = \n", "not valid TOML.*line 1"),
        ("name = \u201cx\u201d", "straight quotes"),
        ("a = " + "[" * 5000, "not valid TOML"),
        ("sead = 1\n" + BLOCK, "unknown key 'sead'. Did you mean 'seed'"),
        (BLOCK + BLOCK + "alpah = 2", "block 2: unknown key 'alpah'. Did you mean 'alpha'"),
        (BLOCK + "seed = 2", "belongs at the top"),
        ("nodes = 5\n" + BLOCK, "belongs under"),
        (BLOCK + "NODES = 2", "given twice"),
        (BLOCK + "layout = 'unifrom'", "layout: .*Did you mean 'uniform'"),
        (BLOCK + "source = 'middle'", "no source 'middle'"),
        (BLOCK + "alpha = [2, 0]", "block 1, alpha: it must be above 0, not 0"),
        (BLOCK + "alpha = nan", "finite"),
        (BLOCK + "alpha = '2'", "must be a number, not '2'"),
        (BLOCK + "alpha = []", "empty"),
        (BLOCK + "count = 2.5", "whole number"),
        (BLOCK + "count = true", "whole number"),
        (BLOCK + "count = [1, 2]", "whole number"),
        (BLOCK + "spread = 0.1", "only to layout = 'clusters'"),
        (BLOCK + "files = 'a.csv'", "nodes does not go with files"),
        (BLOCK + "decimal = 'comma'", "how to read files"),
        ("[[instances]]\nfiles = 'none/*.csv'", "no file matches"),
        ("[[instances]]\ncount = 5", "either nodes"),
        ("[[instances]]\nnodes = 10_000_001", "at most 10,000,000"),
        (BLOCK + "alpha = [2, 3]\ncount = 100_000_000", "200,000,000 instances are past"),
        (f"[[instances]]\nnodes = {list(range(1, 5000))}\nalpha = {list(range(1, 50))}", "past"),
        ("seed = -1\n" + BLOCK, "seed: it must be at least 0"),
        (f"seed = {2**53}\n" + BLOCK, "at most 9,007,199,254,740,991"),
        ("timeout = 0\n" + BLOCK, "timeout: it must be above 0"),
        ("name = '../up'\n" + BLOCK, "names a folder"),
        ("algorithms = ['buss']\n" + BLOCK, "algorithms: .*Did you mean 'bus'"),
        ("algorithms = ['optimal']\n[[instances]]\nnodes = 101", "at most 100 nodes"),
    ],
)
def test_a_mistake_is_named_with_its_place(content, message):
    with pytest.raises(ValueError, match=f"^mine.toml.*{message}"):
        plan_of(content)


@given(st.integers(0, len(CLEAN)), st.integers(0, 9), st.binary(max_size=6))
def test_any_damage_gives_a_plan_or_a_clear_error(at, length, noise):
    data = CLEAN.encode()
    try:
        assert plan_of(data[:at] + noise + data[at + length :]).rows
    except ValueError as error:
        assert str(error).startswith("mine.toml")


def test_the_name_defaults_to_the_file_and_a_dictionary_serves_as_one():
    assert plan_of(BLOCK).experiment.name == "mine"
    assert make_plan({"instances": [{"nodes": range(10, 11)}]}).counts == plan_of(BLOCK).counts
    from_numpy = {"nodes": np.array([10]), "alpha": [np.int64(2)]}
    assert make_plan({"instances": [from_numpy]}).counts == plan_of(BLOCK).counts


@pytest.mark.parametrize("name", BUNDLED)
def test_bundled_experiments_load_even_beside_a_folder_of_their_name(name):
    Path(name).mkdir()
    assert make_plan(name).experiment.name == name


def test_an_unknown_experiment_suggests_the_nearest():
    with pytest.raises(ValueError, match="Did you mean 'paper'"):
        load("papr")
