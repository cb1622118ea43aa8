from reports.analysis.configuration import Configuration, naming_axes, varying_axes
from reports.schema import AXES


def test_a_configuration_has_the_schemas_axes():
    assert Configuration._fields == AXES


def test_a_parameter_is_named_only_when_it_varies():
    disc = Configuration("disc", 1000, 2.0, "random")
    few = disc._replace(layout="clusters", clusters=3, spread=0.05)
    many = few._replace(clusters=9)
    assert varying_axes([disc, few]) == ["layout"]
    assert many.label(naming_axes([disc, few, many])) == "clusters, 1,000 nodes, 9 clusters"


def test_a_matrix_is_told_apart_from_points_of_the_same_size():
    assert varying_axes([Configuration("file", 9), Configuration("file", 9, 2.0)]) == ["alpha"]
