from pathlib import Path

import pytest

from pipeline.plan.plan import make_plan


@pytest.fixture(autouse=True)
def _files(_in_scratch_folder):
    Path("mine.py").write_text("import helper\nraise SystemExit\ndef improve(instance, start): ...")
    Path("helper.py").write_text("STEP = 1")
    Path("unused.py").write_text("def broken(:")


def algorithms(*names, **top):
    return make_plan({"algorithms": list(names), "instances": {"nodes": 5}, **top}).algorithms


def names(*written, **top):
    return [each.name for each in algorithms(*written, **top)]


def test_bip_always_runs_and_names_are_tidied():
    assert names("BUS", "bus", " mst + Sweep+bus", "bip") == ["bip", "bus", "mst+sweep+bus"]
    assert names("mine.py:improve", "mine:improve") == ["bip", "mine.py:improve", "mine:improve"]


def test_parameters_are_axes_and_part_of_the_name():
    grid = {"mine.py:improve": {"tries": [1, 2.0], "mode": "a+b"}}
    assert names("mine.py:improve+bus", "mine.py:improve(tries=2)", parameters=grid)[1:] == [
        "mine.py:improve(mode='a+b', tries=1)+bus",
        "mine.py:improve(mode='a+b', tries=2)+bus",
        "mine.py:improve(mode='a+b', tries=2)",
    ]


def test_a_name_reads_back_as_itself():
    grid = {"mine.py:improve": {"a": [1e300, -0.5, True, 'it\'s (odd): "x" + 1']}}
    written = names("mst+mine.py:improve", parameters=grid)
    assert names(*written) == written


def test_a_version_follows_the_code_that_is_imported_and_nothing_else():
    def version():
        return algorithms("mine.py:improve")[1].version

    before = version()
    Path("unused.py").write_text("")
    Path("helper.py").write_bytes(b"\xef\xbb\xbfSTEP = 1")
    assert version() == before
    Path("helper.py").write_text("STEP = 2")
    assert version() != before


def test_built_in_versions_are_declared():
    assert [each.version for each in algorithms("bus", "mst+bus")] == ["1", "1.1", "1.1.1"]


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("", "no algorithm ''"),
        ("mst+", "no algorithm ''"),
        ("sweepcritical", "Did you mean 'sweep_critical'"),
        ("bus+mst", "mst builds a tree"),
        ("optimal+bus", "no search can follow"),
        ("bus(rounds=1)", "no parameter 'rounds'"),
        ("optimal(time_limit=-1)", "seconds above 0"),
        ("mine.py", "as mine.py:improve"),
        ("mien.py:improve", "Did you mean 'mine.py'"),
        ("mine.py:improv", "Did you mean 'improve'"),
        ("unused.py:broken", r"unused\.py, line 1"),
        ("no.such:thing", "no module 'no'"),
        ("os:getcwd", "no module 'os' of yours"),
        ("mine.py:improve(3)", "write parameters as"),
        ("mine.py:improve(a=open('x'))", "write parameters as"),
        ("mine.py:improve(a=1", "brackets"),
    ],
)
def test_a_bad_name_is_explained(name, message):
    with pytest.raises(ValueError, match=message):
        algorithms(name)


def test_parameters_must_be_used_and_not_too_many():
    with pytest.raises(ValueError, match="which is not run"):
        algorithms("bus", parameters={"mine.py:improve": {"a": 1}})
    with pytest.raises(ValueError, match="past the limit"):
        algorithms(
            "mine.py:improve", parameters={"mine.py:improve": dict.fromkeys("abc", range(999))}
        )


def test_a_budget_is_in_the_name_of_each_anytime_algorithm():
    Path("helper.py").write_text("def search(instance, start): yield start")
    Path("mine.py").write_text(
        "from helper import search as steps\ndef plain(instance, budget=1):\n  def inner(): yield"
    )
    programs, grid = (
        {"ants": {"command": ["true", "{rho}"]}},
        {"ants": {"rho": 1, "budget": [1, 3]}},
    )
    written = ["mine.py:steps+bus", "mine.py:plain", "ants", "mine.py:steps(budget=9)"]
    assert names(*written, budget=2.0, programs=programs, parameters=grid)[1:] == [
        *("mine.py:steps(budget=2)+bus", "mine.py:plain"),
        *("ants(budget=1, rho=1)", "ants(budget=3, rho=1)", "mine.py:steps(budget=9)"),
    ]


def test_a_built_ins_own_effort_stands_in_for_the_budget():
    assert names("ilo", "anneal", budget=2, parameters={"anneal": {"effort": [1, 3]}})[1:] == [
        *("ilo(budget=2)", "anneal(effort=1)", "anneal(effort=3)")
    ]
    with pytest.raises(ValueError, match="an effort or a budget, not both"):
        names("anneal(effort=2, budget=1)")


def test_a_programs_version_follows_its_command_and_the_files_that_it_names():
    def version(*words):
        return algorithms("p", programs={"p": {"command": ["sh", *words]}})[1].version

    before, option = version("helper.py"), version("--config=helper.py")
    assert version("./helper.py") == before != version("helper.py", "--fast")
    Path("helper.py").write_text("STEP = 2")
    assert version("helper.py") != before and version("--config=helper.py") != option


@pytest.mark.parametrize(
    ("name", "command", "top", "message"),
    [
        ("p", ["./none"], {}, "no executable './none'"),
        ("p", ["no-such-program"], {}, "no executable"),
        ("p", ["helper.py"], {}, "not executable"),
        ("p", "sh x", {}, "list its words"),
        ("p", ["true", "{budget}"], {}, "Set a budget"),
        ("p", ["true", "{rho}"], {}, r"as in p\(rho=1\)"),
        ("p(rho=1)", ["true", "{{rho}}"], {}, "its command has no"),
        ("bus+p", ["true"], {}, "must come first"),
        ("p(budget=0)", ["true"], {}, "seconds above 0"),
        ("p", ["true"], {"budget": 5, "timeout": 5}, "always pass the timeout"),
        ("p", ["true"], {"include": {"p": "*.jar"}}, "No file matches"),
        ("p", ["true"], {"include": {"q": "*.py"}}, "which is not run"),
        ("p", ["true"], {"memory": 2}, "such as"),
    ],
)
def test_a_program_that_cannot_work_is_refused(name, command, top, message):
    with pytest.raises(ValueError, match=message):
        algorithms(name, programs={"p": {"command": command}}, **top)


def test_a_functions_version_follows_all_that_it_uses_and_not_where_it_was_typed():
    def version(cell, file="cell-1"):
        namespace = {"__name__": "__main__"}
        exec(compile(cell, file, "exec"), namespace)
        [_, algorithm] = algorithms(namespace["search"])
        assert algorithm.name == "search"
        return algorithm.version

    cell = (
        "import numpy as np\nTABLE = {'a': np.ones(2)}\n"
        "class Move:\n  _rate = 5\n  def size(self): return 1\n"
        "import typing\nclass Pair(typing.NamedTuple):\n  a: int\n  def sum(self): return 7\n"
        "TABLE['b'] = Pair(1)\n"
        "def helper(n): return n and helper(n - 1) + Move().size()\n"
        "def search(instance, start):\n  import helper as local\n  return helper(3), TABLE"
    )
    before = version(cell)
    assert version(f"\n\nunused = 1\n{cell}", "cell-2") == before
    for old, new in [
        ("return 1", "return 2"),
        ("ones", "zeros"),
        ("n - 1", "n - 2"),
        ("= 5", "= 6"),
        ("7", "8"),
    ]:
        assert version(cell.replace(old, new)) != before
    Path("helper.py").write_text("STEP = 2")
    assert version(cell) != before
    with pytest.raises(ValueError, match="plain name"):
        algorithms(lambda instance: None)
