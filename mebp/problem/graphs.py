"""To and from NetworkX graphs."""

from collections.abc import Hashable
from numbers import Real
from typing import Any

import numpy as np

from mebp.arrays import Floats
from mebp.errors import InputError, suggest
from mebp.limits import MAX_MATRIX_NODES
from mebp.problem.instance import Instance
from mebp.problem.solution import Solution


def from_networkx(
    graph: Any,
    *,
    alpha: float | None = None,
    source: Hashable | None = None,
    position: str | None = None,
    weight: str | None = None,
) -> Instance:
    """The broadcast problem on a graph's nodes, numbered in the graph's order.

    With `position`, a node attribute, any node can reach any other at distance ** alpha, and the
    edges play no part. With `weight`, an edge attribute, the edges are the only links. If neither
    is given, the graph must have one of ``pos`` and ``weight``. `alpha` and `source` default to
    the graph's attributes of those names, and then to 2 and the first node.
    """
    nodes = list(graph)
    if not nodes:
        raise InputError("The graph has no nodes.")
    ids = [str(node) for node in nodes]
    source = graph.graph.get("source", nodes[0]) if source is None else source
    if source not in graph:
        raise InputError(f"The source {source!r} is not in the graph.{suggest(str(source), ids)}")

    if position is None and weight is None:
        position = "pos" if any("pos" in data for data in graph.nodes.values()) else None
        weight = "weight" if any("weight" in data for *_, data in graph.edges.data()) else None
    if weight is not None and position is None:
        return Instance.from_costs(_costs(graph, weight), nodes.index(source), ids=ids)
    if position is not None and weight is None:
        return Instance.from_points(
            _positions(graph, position),
            graph.graph.get("alpha", 2.0) if alpha is None else alpha,
            nodes.index(source),
            ids=ids,
            geographic=bool(graph.graph.get("geographic")),
        )
    raise InputError(
        "Say where the costs come from, with one of position='pos' (a node attribute) "
        "and weight='weight' (an edge attribute)."
    )


def to_networkx(instance: Instance, solution: Solution | None = None) -> Any:
    """A `networkx.DiGraph` on the instance's ids, with ``pos`` on the nodes if they have points.

    The edges, with their cost as ``weight``, are the solution's tree, and each node then has its
    ``power``. Without a solution they are a matrix's links; points get none, as all are possible.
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

    if solution is not None:
        tree = Solution.from_parents(instance, solution.parent)  # refuses another network's tree
        graph.graph["total_power"] = tree.total_power
        networkx.set_node_attributes(
            graph, dict(zip(names, tree.power.tolist(), strict=True)), "power"
        )
        receivers = np.flatnonzero(tree.parent >= 0)
        senders = tree.parent[receivers]
    elif instance.matrix is not None:
        links = np.isfinite(instance.matrix) & ~np.eye(instance.nodes, dtype=bool)
        senders, receivers = np.nonzero(links)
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
