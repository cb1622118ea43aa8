"""To and from NetworkX graphs."""

from collections.abc import Hashable, Iterable
from numbers import Real
from typing import Any

import numpy as np

from mebp.arrays import Floats
from mebp.errors import InputError, suggest
from mebp.inputs.limits import MAX_MATRIX_NODES
from mebp.problem.instance import Instance
from mebp.problem.solution import Solution

#: The graph attribute in which `to_networkx` leaves the destinations and the radio.
_SETTINGS = "mebp"


def from_networkx(
    graph: Any,
    *,
    alpha: float | None = None,
    source: Hashable | None = None,
    position: str | None = None,
    weight: str | None = None,
    destinations: Iterable[Hashable] | None = None,
    max_range: float | None = None,
    fixed_cost: float | None = None,
    levels: int | None = None,
) -> Instance:
    """The problem on a NetworkX graph's nodes, which are numbered in the graph's order.

    Parameters
    ----------
    graph
        A graph of any kind.
    position, weight
        Give one, unless the graph has just one of ``pos`` and ``weight``. With `position`, a node
        attribute, costs follow from distances, and the edges play no part. With `weight`, an edge
        attribute, the edges are the only links.
    alpha, source
        By default the graph's attributes of those names, or else 2 and the first node.
    destinations, max_range, fixed_cost, levels
        As in `Instance.from_points`, but `destinations` holds nodes of the graph. A graph from
        `to_networkx` remembers them.

    Returns
    -------
    Instance
        Its `ids` are the graph's nodes, as text.

    >>> import networkx
    >>> graph = networkx.Graph([("a", "b", {"weight": 2}), ("b", "c", {"weight": 3})])
    >>> from_networkx(graph, destinations=["b"]).costs_from(1)
    array([2., 0., 3.])
    """
    numbers = {node: number for number, node in enumerate(graph)}
    if not numbers:
        raise InputError("The graph has no nodes.")
    ids = [str(node) for node in numbers]

    def number_of(node: Hashable, role: str) -> int:
        if node not in graph:
            raise InputError(f"The {role} {node!r} is not in the graph.{suggest(str(node), ids)}")
        return numbers[node]

    source = graph.graph.get("source", next(iter(numbers))) if source is None else source
    origin, radio = number_of(source, "source"), dict(graph.graph.get(_SETTINGS, {}))
    remembered = radio.pop("destinations", None)
    destinations = remembered if destinations is None else destinations
    group = None if destinations is None else [number_of(w, "destination") for w in destinations]
    given: dict[str, Any] = {"max_range": max_range, "fixed_cost": fixed_cost, "levels": levels}
    given = {name: value for name, value in given.items() if value is not None}

    if position is None and weight is None:
        position = "pos" if any("pos" in data for data in graph.nodes.values()) else None
        weight = "weight" if any("weight" in data for *_, data in graph.edges.data()) else None
        weight = None if position and radio else weight
    if weight is not None and position is None:
        if given:
            raise InputError(f"{min(given)} needs positions: weights are the costs already.")
        return Instance.from_costs(_costs(graph, weight), origin, ids=ids, destinations=group)
    if position is not None and weight is None:
        if "shadowing" in radio:
            raise InputError("Positions do not give shadowed costs. Pass weight='weight'.")
        return Instance.from_points(
            _positions(graph, position),
            graph.graph.get("alpha", 2.0) if alpha is None else alpha,
            origin,
            ids=ids,
            geographic=bool(graph.graph.get("geographic")),
            destinations=group,
            **radio | given,
        )
    raise InputError(
        "Say where the costs come from, with one of position='pos' (a node attribute) "
        "and weight='weight' (an edge attribute)."
    )


def to_networkx(instance: Instance, solution: Solution | None = None) -> Any:
    """An instance, or a tree in it, as a NetworkX graph.

    Parameters
    ----------
    instance
        Its ids name the nodes, which have ``pos`` if it has points. In a multicast, each node's
        ``destination`` says whether it is one.
    solution
        Its tree gives the edges, and each node its ``power``. Without it, the edges are the links
        of a matrix, or of points with a `max_range` or shadowing. Other points get none.

    Returns
    -------
    networkx.DiGraph
        Each edge has its cost as ``weight``.

    >>> list(to_networkx(Instance.from_points([[0, 0], [1, 0], [3, 0]], max_range=2)).edges)
    [(0, 1), (1, 0), (1, 2), (2, 1)]
    """
    try:
        import networkx
    except ImportError:
        raise ImportError("to_networkx needs NetworkX: pip install 'mebp[networkx]'") from None

    names = instance.ids or range(instance.nodes)
    graph = networkx.DiGraph(source=names[instance.source])
    graph.add_nodes_from(names)
    if instance.points is not None:
        graph.graph.update(alpha=instance.alpha, geographic=instance.geographic)
        graph.add_nodes_from(
            (name, {"pos": tuple(point)})
            for name, point in zip(names, instance.points.tolist(), strict=True)
        )
    settings: dict[str, Any] = instance.radio.settings
    if instance.is_multicast:
        settings["destinations"] = [names[w] for w in instance.destinations]
        graph.add_nodes_from(names, destination=False)
        graph.add_nodes_from(settings["destinations"], destination=True)
    if settings:
        graph.graph[_SETTINGS] = settings

    if solution is not None:
        tree = Solution.from_parents(instance, solution.parent)  # refuses another network's tree
        graph.graph["total_power"] = tree.total_power
        networkx.set_node_attributes(
            graph, dict(zip(names, tree.power.tolist(), strict=True)), "power"
        )
        receivers = np.flatnonzero(tree.parent >= 0)
        senders = tree.parent[receivers]
    elif instance.radio.max_range or not instance.is_geometric:
        near = [np.sort(instance.neighbours(u, np.inf)) for u in range(instance.nodes)]
        receivers = np.concatenate(near)
        senders = np.repeat(np.arange(instance.nodes), [len(each) for each in near])
    else:
        return graph
    costs = instance.cost(senders, receivers).tolist()
    arcs = zip(senders.tolist(), receivers.tolist(), costs, strict=True)
    graph.add_weighted_edges_from((names[u], names[w], cost) for u, w, cost in arcs)
    return graph


def _positions(graph: Any, attribute: str) -> list[Any]:
    positions = dict(graph.nodes.data(attribute))
    for node, position in positions.items():
        if position is None:
            raise InputError(f"Node {node!r} has no {attribute!r}.")
    return list(positions.values())


def _costs(graph: Any, attribute: str) -> Floats:
    if len(graph) > MAX_MATRIX_NODES:
        raise InputError(f"{len(graph):,} nodes are past the limit of {MAX_MATRIX_NODES:,}.")
    index = {node: number for number, node in enumerate(graph)}
    costs = np.full((len(index), len(index)), np.inf)
    for sender, receiver, cost in graph.edges.data(attribute):
        if not isinstance(cost, Real) or not float(cost) >= 0:
            raise InputError(
                f"The {attribute!r} of the edge from {sender!r} to {receiver!r} is {cost!r}, "
                "but it must be a number, 0 or more."
            )
        link = index[sender], index[receiver]
        costs[link] = min(costs[link], cost)  # of parallel edges, only the cheapest matters
    return costs if graph.is_directed() else np.minimum(costs, costs.T)
