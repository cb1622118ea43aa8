"""The public function, its options and limits, and the network that it reads."""

import subprocess
import sys

import pytest

import mebp
from mebp.errors import InputError, InputWarning
from mebp.files import limits
from mebp.files.network import Network
from mebp.files.options import ReadOptions
from mebp.files.read import load_network

SITES = "id,x,y\nGate,0,0\n007,3,4\n"
OWN_SOURCE = "3 2\n0 1 0\n1 0 4\n0 4 0\n"
LENGTHS = """DIMENSION: 2
EDGE_WEIGHT_TYPE: EXPLICIT
EDGE_WEIGHT_FORMAT: UPPER_ROW
EDGE_WEIGHT_SECTION
5"""


def test_read_network(tmp_path):
    (path := tmp_path / "sites.dat").write_text("Gate 0 0 9\n007 3 4 9\n")
    instance = mebp.read_network(path, alpha=3, source="007", columns="id,x,y,_")
    assert (instance.ids, instance.source, instance.cost(0, 1)) == (("Gate", "007"), 1, 125)
    with pytest.raises(InputError, match="Did you mean 'columns'"):
        mebp.read_network(path, colums="x,y")


def test_read_network_takes_the_files_own_source(tmp_path):
    (path := tmp_path / "three.lns").write_text(OWN_SOURCE)
    assert (mebp.read_network(path).source, mebp.read_network(path, source="3").source) == (1, 2)


def test_read_network_warns_at_the_callers_line(tmp_path):
    (path := tmp_path / "links.csv").write_text("Hub,a,1\nhub,a,2\n")
    with pytest.warns(InputWarning, match="links.csv: the ids 'Hub' and 'hub'") as caught:
        mebp.read_network(path)
    assert caught[0].filename == __file__


def test_lengths_are_not_the_same_network_as_equal_costs(read):
    assert read(LENGTHS).digest != read("id,1,2\n1,0,5\n2,5,0\n").digest


def test_an_unreachable_node_is_named(read):
    with pytest.raises(InputError, match="'c', 'd' cannot be reached"):
        read("from,to,cost\na,b,1\nc,d,1\n").instance()


def test_destinations_are_named_by_id_and_only_they_must_be_reached(tmp_path):
    (path := tmp_path / "links.csv").write_text("from,to,cost\nhub,a,1\na,barn,2\nc,d,1\nhub,7,9\n")
    instance = mebp.read_network(path, destinations=["Barn"])
    assert (instance.destinations.tolist(), mebp.bip(instance).total_power) == ([2], 3)
    assert mebp.read_network(path, destinations=[7]).destinations.tolist() == [5]
    for wrong, message in [
        ({"destinations": ["barm"]}, "destination 'barm' is not .* Did you mean 'barn'"),
        ({"destinations": ["a", "d"]}, "'d' cannot be reached"),
        ({"destinations": "barn"}, "a list of ids"),
        ({"destinations": ["a"], "max_range": 5}, "takes no radio"),
    ]:
        with pytest.raises(InputError, match=message):
            mebp.read_network(path, **wrong)


def test_positions_take_a_radio(tmp_path):
    (path := tmp_path / "sites.csv").write_text(SITES + "far,90,0\n")
    instance = mebp.read_network(path, destinations=["007"], max_range=12, levels=2, fixed_cost=1)
    assert instance.costs_from(0).tolist() == [0, 6**2 + 1, float("inf")]


def test_the_source_is_found_by_id(read):
    network = read(SITES)
    assert [network.index_of(source) for source in (None, "007", " gate")] == [0, 1, 0]
    with pytest.raises(InputError, match=r"'07' is not one of .* Did you mean '007'"):
        network.index_of("07")


@pytest.mark.parametrize(
    "content", [SITES, "lat,lon\n1,2\n", ",a,b\na,0,-\nb,1,0\n", OWN_SOURCE, LENGTHS]
)
def test_a_network_survives_being_stored(read, content):
    network = read(content)
    copy = Network.from_bytes(network.to_bytes())
    assert (copy.digest, copy.description) == (network.digest, network.description)
    assert (copy.source, copy.lengths) == (network.source, network.lengths)
    with pytest.raises(InputError, match="damaged"):
        Network.from_bytes(network.to_bytes()[:-8])


def test_the_stored_form_and_digest_never_change(read):
    stored = (
        b'mebp network 1\n{"holds": "points", "columns": 2, "geographic": false, "ids": ["a"], '
        b'"description": ""}\n' + bytes.fromhex("000000000000f03f 0000000000000040")
    )
    assert Network.from_bytes(stored).to_bytes() == stored
    assert Network.from_bytes(stored).digest == read("id,x,y\na,1,2\n").digest
    assert read("id,x,y\na,1,2\n").digest[:16] == "cb8f784c1911f909"


def test_the_digest_tells_networks_apart(read):
    contents = [SITES, SITES.replace("007", "7"), SITES.replace("4", "4.000000001")]
    assert len({read(content).digest for content in contents}) == 3


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"format": "jsn"}, "Did you mean 'json'"),
        ({"header": "yes"}, "true or false"),
        ({"columns": 3}, "must be text"),
        ({"columns": "x,y,x"}, "x twice"),
        ({"columns": "latt=1"}, "Did you mean 'lat'"),
        ({"encoding": "rot13"}, "Unknown encoding"),
    ],
)
def test_options_check_themselves(options, message):
    with pytest.raises(InputError, match=message):
        ReadOptions(**options)


def test_options_take_any_letter_case():
    assert ReadOptions(db="Loss") == ReadOptions(db="loss")


def test_a_huge_file_is_refused_unread(tmp_path):
    with (path := tmp_path / "huge.csv").open("wb") as file:
        file.truncate(limits.MAX_TEXT_BYTES + 1)
    with pytest.raises(InputError, match="larger than the limit of 512 MiB"):
        load_network(path)


def test_too_many_linked_nodes_are_refused_before_the_matrix_is_made(refusal):
    links = "".join(f"a{i},b{i},1\n" for i in range(10_001))
    assert "more nodes than the limit of 20,000" in refusal(links)


@pytest.mark.parametrize("content", [SITES, '[{"x": 1, "y": 2, "a": 3}, {"b": 4}]'])
def test_too_many_cells_are_refused(refusal, monkeypatch, content):
    monkeypatch.setattr(limits, "MAX_CELLS", 7)
    assert "limit of 7 cells" in refusal(content)


def test_importing_the_readers_is_light():
    code = "import sys, mebp.files.read; print(*sys.modules)"
    modules = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert not {"numba", "openpyxl", "pandas", "pyarrow", "scipy", "yaml"} & set(modules)
