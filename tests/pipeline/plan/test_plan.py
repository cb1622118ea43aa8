from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from pipeline.plan.missing import missing
from pipeline.plan.plan import make_plan
from pipeline.plan.replicates import as_bits


def plan_of(*blocks, **top):
    return make_plan({"instances": list(blocks), **top})


def test_series_ids_never_change():
    Path("a.csv").write_text("id,x,y\na,0,0\nb,1,2\n")
    plan = plan_of({"layout": ["uniform", "clusters"], "nodes": 1000}, {"files": "a.csv"})
    assert list(plan.series) == [
        "uniform-1000-2e6eb70abf6b",
        "clusters-1000-338a458c5b86",
        "file-2-89d80335dbea",
    ]


def test_order_spelling_and_overlap_change_nothing():
    one = plan_of({"layout": "grid", "nodes": [10, 20], "alpha": [2, 3], "count": 5})
    other = plan_of(
        {"layout": "GRID", "nodes": 20.0, "alpha": [3.0, 2.0], "count": 5, "jitter": -0.0},
        {"layout": "grid", "nodes": [20, 10, 10], "alpha": [2, 3], "count": 2, "jitter": 0},
        {"layout": "grid", "nodes": 10, "alpha": [2, 3], "count": 5, "source": "random"},
    )
    assert other.counts == one.counts and one.instances == 20


def test_a_parameter_is_an_axis_of_its_own_layout_alone():
    plan = plan_of({"layout": ["disc", "clusters"], "nodes": 9, "spread": [0.1, 0.2]})
    found = [(each.layout, *dict(each.parameters).values()) for each in plan.series.values()]
    assert found == [("disc",), ("clusters", 5, 0.1), ("clusters", 5, 0.2)]


def test_alphas_share_their_points():
    two, four = plan_of({"nodes": 9, "alpha": [2, 4]}).series.values()
    assert (two.instance(3).points == four.instance(3).points).all()
    assert (two.instance(3).points != two.instance(4).points).all()


def test_a_file_is_known_by_its_content():
    Path("a.csv").write_text("id,x,y\na,0,0\nb,1,2.5\n")
    Path("b [1].csv").write_text("ID;X;Y\r\na;0;0\r\nb;1;2,5\r\n", encoding="utf-16")
    assert plan_of({"files": "*.csv"}).instances == 1
    assert plan_of({"files": "b [1].csv"}, seed=2).counts == plan_of({"files": "a.csv"}).counts


def test_a_files_source_is_an_id_or_a_place():
    Path("a.csv").write_text("id,x,y\nfar,9,9\n7,5,5\nlow,0,0\n")
    plan = plan_of({"files": "a.csv", "source": ["first", 7, "Center", "corner", "LOW"]})
    [network] = plan.networks.values()
    sources = {each.source: each.instance(0, network).source for each in plan.series.values()}
    assert sources == {"first": 0, "7": 1, "centre": 1, "corner": 2, "low": 2}
    with pytest.raises(ValueError, match=r"a\.csv: The source 'lo'.*Did you mean 'low'"):
        plan_of({"files": "a.csv", "source": "lo"})


def test_a_matrix_has_no_alpha_and_is_checked_from_each_source():
    Path("m.csv").write_text("node,a,b,c\na,-,1,-\nb,-,-,2\nc,-,3,-\n")
    [series] = plan_of({"files": "m.csv", "alpha": [2, 3]}).series.values()
    assert series.alpha is None
    with pytest.raises(ValueError, match=r"m\.csv: Node 'a' cannot be reached"):
        plan_of({"files": "m.csv", "source": "b"})


@given(st.lists(st.sets(st.integers(0, 14)), min_size=3, max_size=3))
def test_missing_holds_exactly_the_rows_that_are_not_done(stored):
    plan = plan_of({"nodes": 5, "count": 12}, algorithms=["bus", "optimal"])
    [key] = plan.series
    done = {
        (key, algorithm.name, 0): as_bits(list(replicates))
        for algorithm, replicates in zip(plan.algorithms, stored, strict=True)
    }
    found = [
        (r, a) for _, replicates, own, *_ in missing(plan, done) for r in replicates for a in own
    ]
    assert sorted(found) == [(r, a) for r in range(12) for a in range(3) if r not in stored[a]]


def test_the_largest_experiment_is_planned_without_listing_its_instances():
    plan = plan_of({"nodes": [100, 10_000_000], "count": 50_000_000})
    assert [(batch.series.nodes, batch.rows) for batch in missing(plan, {})] == [
        (10_000_000, 200_000_000),
        (100, 200_000_000),
    ]
