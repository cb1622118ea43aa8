"""What `help` shows of the public names. The examples themselves run as doctests."""

import inspect

import pytest

import mebp

FUNCTIONS = {name: getattr(mebp, name) for name in mebp.__all__ if name.islower()}
for owner, names in {
    mebp.Instance: ["from_points", "from_costs", "cost", "costs_from", "neighbours"],
    mebp.Solution: ["from_parents"],
}.items():
    FUNCTIONS |= {name: getattr(owner, name) for name in names}


@pytest.mark.parametrize("name", FUNCTIONS)
def test_a_public_function_explains_each_parameter_and_shows_an_example(name):
    text, signature = inspect.getdoc(FUNCTIONS[name]), inspect.signature(FUNCTIONS[name])
    parameters, _, rest = text.partition("Parameters\n---")[2].partition("Returns\n---")
    headings = [line for line in parameters.splitlines() if not line.startswith(" ")]
    named = {word.strip("*,:") for line in headings for word in line.split()}
    assert set(signature.parameters) - {"self"} <= named
    assert ">>>" in rest
    assert "numpy._typing" not in str(signature)


def test_an_algorithms_signature_is_short():
    assert str(inspect.signature(mebp.bus)) == "(instance, start)"
