"""A small file of each kind, against the optimum that exhaustive search gives for it."""

import re
import subprocess
import sys
from pathlib import Path

import pytest

import mebp
from mebp.errors import InputWarning
from mebp.files.options import advised
from pipeline.experiment.spec import Block
from pipeline.plan.blocks import series_of_block

CASES = Path(__file__).with_name("cases")
PLANE = "plane.csv plane.xlsx plane.csv.gz plane.graphml plane.gml plane.mat plane.yaml plane.csc"
OPTIMA = {
    f"{PLANE} plane.movements tuples.txt units-row.csv nodes-then-links.txt": 4450,
    "earth.csv earth.kml collection.geojson multipoint.geojson": 2.852046996e11,
    "costs.csv minus-one.csv": 27,
    "five.param five.dzn five.lns": 28,
    "gains.txt": 2995262.315,
    "explicit.tsp": 105,
}


@pytest.mark.filterwarnings("error::mebp.errors.InputWarning")
@pytest.mark.parametrize(
    ("name", "options", "optimum"),
    [
        *((name, {}, optimum) for names, optimum in OPTIMA.items() for name in names.split()),
        ("nested-degrees.json", {"columns": "lon=coordinates.x,lat=coordinates.y"}, 2.852046996e11),
        ("explicit.tsp", {"alpha": 1}, 17),
        ("unplaced.csv", {"unplaced": "skip"}, 4450),
        ("repeated.csv", {"repeated": "mean"}, 2995262.315),
    ],
)
def test_optima(name, options, optimum):
    instance = mebp.read_network(CASES / name, **options)
    assert mebp.optimal(instance).total_power == pytest.approx(optimum, rel=1e-9)


@pytest.mark.parametrize(
    ("name", "advice"),
    [
        ("unplaced.csv", "--unplaced skip"),
        ("repeated.csv", "--repeated mean"),
        ("bare-degrees.txt", "--columns id,lat,lon"),
    ],
)
def test_refusals_show_a_way_on(refusal, name, advice):
    assert advice in refusal((CASES / name).read_bytes())


EARTH = (5, 16599544.45)
BIP = {
    "clamped.kml": (4, 22042),
    "two.kmz": (4, 22042),
    "directed.graphml": (3, 20),
    "two-positions.json": EARTH,
    "trailing-comma.csv": EARTH,
    "wrapped-geojson.js": EARTH,
    "indoor.csv": (40, 47),
    "prime.param": (3, 3),
    "matrix.csv": (5, 15),
}


def size_and_power(name, **options):
    instance = mebp.read_network(CASES / name, **options)
    return instance.nodes, mebp.bip(instance).total_power


@pytest.mark.filterwarnings("error::mebp.errors.InputWarning")
@pytest.mark.parametrize("name", BIP)
def test_files_that_need_no_option(name):
    assert size_and_power(name) == pytest.approx(BIP[name], rel=1e-5)


@pytest.mark.filterwarnings("error::mebp.errors.InputWarning")
@pytest.mark.parametrize(
    ("name", "offer", "expected"),
    [
        ("routing-links.json", "--columns from=2,to=1,cost=5  (4 nodes; first: from n1", (4, 52)),
        ("group-lat-lon.csv", "--columns _,lat,lon  (5 nodes; first: lat 47.10213, lon", EARTH),
        ("pair-in-a-cell.csv", "--columns lat=coordinates.1,lon=coordinates.2", EARTH),
        ("trace.k7", "--repeated mean", (3, 2995262.315)),
    ],
)
def test_the_first_offer_is_the_right_one(refusal, name, offer, expected):
    first = refusal((CASES / name).read_bytes()).split("\n  ")[1]
    assert first.startswith(offer)
    assert size_and_power(name, **dict(advised(first))) == pytest.approx(expected, rel=1e-9)


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("uncomputed.xlsx", "row 2: y is a formula whose result was never computed"),
        ("strict.xlsx", "Strict Open XML"),
        ("omnet.ini", "an OMNeT++ configuration"),
        ("matrix-total.csv", "line 7: node is 'Total', but no column has that label"),
        ("matrix-note.csv", "a column 'note' but no such row"),
        ("pair-in-a-cell.csv", "such as 47.10213, 8.30127, look like degrees"),
    ],
)
def test_refusals_name_the_cause(refusal, name, cause):
    assert cause in refusal((CASES / name).read_bytes())


def test_snapshots_of_nodes_that_stay_put_are_one_network():
    with pytest.warns(InputWarning, match="left out 10 rows"):
        assert size_and_power("snapshots.csv") == pytest.approx(EARTH, rel=1e-9)


def test_a_guess_of_degrees_names_the_option_for_a_plane():
    with pytest.warns(InputWarning, match="(?s)guessed to be longitude.*--columns x=2,y=3"):
        size_and_power("plane-coordinates.json")
    with pytest.warns(InputWarning, match="may be degrees"):
        assert size_and_power("plane-coordinates.json", columns="x=2,y=3")[1] == pytest.approx(
            3286, abs=0.5
        )


@pytest.mark.parametrize("source", ["007", "7"])
def test_an_id_is_found_as_a_workbook_shows_it(source):
    assert mebp.read_network(CASES / "padded-ids.xlsx", source=source).source == 6


def series_in(**block):
    return list(series_of_block(Block.model_validate(block), 1, CASES, set()))


def test_an_experiment_takes_a_files_own_source_and_replays_it():
    [(series, network)] = series_in(files="five.dzn")
    stored = type(network).from_bytes(network.to_bytes())
    assert (series.source, series.instance(0, stored).source) == ("3", 2)
    [(first, _)] = series_in(files="five.dzn", source="first")
    assert first.instance(0, network).source == 0


def test_alpha_is_an_axis_for_lengths():
    costs = [s.instance(0, n).cost(0, 1) for s, n in series_in(files="explicit.tsp", alpha=[1, 2])]
    assert costs == [8, 64]


def test_an_experiment_warns_of_a_file_however_many_come_before_it():
    with pytest.warns(InputWarning, match="wide-area.json: .* may be degrees"):
        series_in(files=["earth.*", "five.*", "plane.c*", "plane.g*", "wide-area.json"])


def test_an_experiment_is_advised_in_its_own_words():
    with pytest.raises(ValueError, match=re.escape('as in repeated = "mean".')):
        series_in(files="repeated.csv")
    assert series_in(files="repeated.csv", repeated="mean")


def test_the_command_prints_a_warning_plainly_and_before_any_error():
    command = [sys.executable, "-m", "pipeline", "solve", CASES / "letter-case.csv", "--source=z"]
    lines = subprocess.run(command, capture_output=True, text=True).stderr.splitlines()
    assert re.fullmatch(r"Warning: .*letter-case.csv: the ids 'Hub' and 'hub' .*", lines[0])
    assert lines[1].startswith("Error: The source 'z'")
