"""Any bytes give a network or a clear error, and what is written is what is read."""

import io
import json
import random
import warnings
from dataclasses import fields
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from mebp.errors import InputError
from mebp.files.options import ReadOptions

CHOICES = {f.name: f.metadata["choices"] for f in fields(ReadOptions) if f.metadata["choices"]}
seeded = settings(derandomize=True, database=None, deadline=None, max_examples=100)

np.save(_npy := io.BytesIO(), np.arange(8.0).reshape(4, 2))
SAMPLES = {
    "positions": b'Title\n# note\nid;x (m);y (m);z\n"a";1,5;2;0\nb;3;4;1\n',
    "degrees": b"lat lon alt\n47.1 8.5 NA\n47.2 8.6 400\n",
    "matrix": b",a,b,c\na,0,1,-\nb,1,0,2\nc,inf,2,0\n",
    "bare matrix": b"0 1 2\n1 0 3\n2 3 0\n",
    "links": b"from,to,loss (dB)\na,b,70\nb,a,71\nb,c,80\n",
    "json": b'{"nodes": [{"id": 1, "pos": [0, 1]}, {"id": 2, "pos": [2, "3"]}]}',
    "geojson": b'[{"type": "Feature", "geometry": {"type": "Point", "coordinates": [8, 47]}}]',
    "tsplib": b"DIMENSION: 2\nEDGE_WEIGHT_TYPE: GEO\nNODE_COORD_SECTION\n1 4.3 5\n2 6 7\nEOF\n",
    "ns2": b"$n(0) set X_ 1\n$n(0) set Y_ 2\n$n(1) set X_ 3\n$n(1) set Y_ 4\n",
    "npy": _npy.getvalue(),
    "parquet": pd.DataFrame({"x": [1.0, 2.0], "y": [3, 4]}, index=["a", "b"]).to_parquet(),
}
TOKENS = [*',;\t \n"#-.0{}[]()<>|:&*', "", "1e308", "-1e308", "inf", "x", "²", "null", "1,234"]
splices = st.tuples(
    st.integers(0, 5000),
    st.integers(0, 6),
    st.sampled_from(TOKENS).map(str.encode) | st.binary(max_size=2),
)
options = st.just({}) | st.fixed_dictionaries(
    {},
    optional={name: st.sampled_from(CHOICES[name]) for name in CHOICES if name != "format"}
    | {"header": st.booleans(), "directed": st.booleans()}
    | {"columns": st.sampled_from(["x,y", "id,lat,lon,z", "from,to,cost", "z=none", "_"])},
)
keys = st.sampled_from(["x", "y", "id", "pos", "type", "features", "geometry", "coordinates"])
documents = st.recursive(
    st.sampled_from([None, True, 0, 1.5, "", "Feature", "FeatureCollection", "MultiPoint"]),
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(keys, inner, max_size=3),
    max_leaves=12,
)


CASES = sorted(f for f in Path(__file__).with_name("cases").iterdir() if f.stat().st_size < 10_000)


def check(read, data, **options):
    try:
        with warnings.catch_warnings(action="error"):
            network = read(data, **options)
    except InputError as error:
        assert str(error).startswith("net: ")
        assert str(error).replace("\n  --", "").isprintable()
        return
    assert len(set(network.ids)) == network.nodes > 0
    if network.has_points:
        assert network.points.shape in [(network.nodes, 2), (network.nodes, 3)]
        assert np.isfinite(network.points).all()
    else:
        assert network.matrix.shape == (network.nodes, network.nodes)
        assert (network.matrix >= 0).all()


@seeded
@given(data=st.binary(), format=st.sampled_from([None, *CHOICES["format"]]))
def test_any_bytes(read, data, format):
    check(read, data, format=format)


@pytest.mark.parametrize("sample", SAMPLES)
@seeded
@given(damage=st.lists(splices, min_size=1, max_size=3), options=options)
def test_damaged_files(read, sample, damage, options):
    data = SAMPLES[sample]
    for place, length, patch in damage:
        start = place % len(data)
        data = data[:start] + patch + data[start + length :]
    check(read, data, **options)


@pytest.mark.parametrize("case", CASES, ids=lambda case: case.name)
def test_damaged_files_of_every_format(read, case):
    """Plain seeded draws, as Hypothesis would take longer than the reading does."""
    chance, whole = random.Random(case.name), case.read_bytes()
    for _ in range(40):
        data = whole
        for _ in range(chance.randint(1, 3)):
            start, other = chance.randrange(len(data) + 1), chance.randrange(len(whole))
            patches = chance.choice(TOKENS).encode(), chance.randbytes(1), whole[other : other + 9]
            data = data[:start] + chance.choice(patches) + data[start + chance.choice([0, 1, 9]) :]
        name = chance.choice([*CHOICES])
        check(read, data, **chance.choice([{}, {name: chance.choice(CHOICES[name])}]))


@seeded
@given(document=documents, options=options)
def test_any_json(read, document, options):
    check(read, json.dumps(document), format="json", **options)


@seeded
@given(
    points=st.lists(st.tuples(*[st.floats(-1e9, 1e9)] * 2), min_size=1, max_size=6),
    style=st.sampled_from([",.", "\t.", " .", ";,", "|."]),
    encoding=st.sampled_from(["utf-8-sig", "utf-16", "utf-16-be", "cp1252"]),
)
def test_written_points_are_read_back_exactly(read, points, style, encoding):
    delimiter, mark = style
    rows = [["id", "x_m", "y_m"], *([f"é{i}", *map(repr, xy)] for i, xy in enumerate(points))]
    text = "\r\n".join(delimiter.join(row).replace(".", mark) for row in rows)
    network = read(text.encode(encoding))
    assert network.ids == tuple(row[0] for row in rows[1:])
    assert np.array_equal(network.points, points)


@seeded
@given(data=st.data(), nodes=st.integers(2, 6), header=st.booleans(), index=st.booleans())
def test_a_matrix_is_read_back_or_refused_but_never_misread(read, data, nodes, header, index):
    cost = st.sampled_from([1, 2, 3, 4.5, np.inf])
    costs = np.reshape(data.draw(st.tuples(*[cost] * nodes**2)), (nodes, nodes))
    np.fill_diagonal(costs, 0)
    try:
        network = read(pd.DataFrame(costs).to_csv(header=header, index=index))
    except InputError:
        assert nodes <= 3
    else:
        assert np.array_equal(network.matrix, costs)
