"""One network and its trees as files, under the user's own ids."""

import csv
import json
from collections.abc import Iterable, Iterator
from pathlib import Path

from mebp import Instance, Solution
from mebp.text.wording import as_text
from pipeline.store.atomic import replacing


def tree_json(instance: Instance, algorithm: str, solution: Solution) -> str:
    summary: dict[str, object] = {
        "nodes": instance.nodes,
        "source": _id(instance, instance.source),
        "alpha": instance.alpha,
        "algorithm": algorithm,
        "total_power": solution.total_power,
    }
    if instance.is_multicast:
        summary["destinations"] = [_id(instance, node) for node in instance.destinations]
    summary |= instance.radio.settings
    if solution.proven is not None:
        summary |= {"proven": solution.proven, "lower_bound": solution.lower_bound}
    tree = [
        {"node": node, "parent": parent, "power": power}
        for node, parent, power in _tree_rows(instance, solution)
    ]
    return json.dumps(summary | {"tree": tree})


def write_tree(path: Path, instance: Instance, algorithm: str, solution: Solution) -> None:
    """Save the tree as JSON or CSV, by the path's extension."""
    if path.suffix.lower() == ".json":
        with replacing(path) as unfinished:
            unfinished.write_text(tree_json(instance, algorithm, solution) + "\n")
        return
    rows = _tree_rows(instance, solution)
    cells = ((as_text(node), as_text(parent or ""), power) for node, parent, power in rows)
    _write_csv(path, ["node", "parent", "power"], cells)


def write_network(path: Path, instance: Instance) -> None:
    """Save positions, or else the cost matrix, as CSV that reads back to the last bit."""
    ids = [as_text(_id(instance, node)) for node in range(instance.nodes)]
    values = instance.matrix if instance.points is None else instance.points
    assert values is not None
    names = ids if instance.points is None else list("xyz"[: values.shape[1]])
    rows = ([id_, *row.tolist()] for id_, row in zip(ids, values, strict=True))
    _write_csv(path, ["id", *names], rows)


def _write_csv(path: Path, header: list[str], rows: Iterable[Iterable[object]]) -> None:
    with replacing(path) as unfinished, unfinished.open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(header)
        writer.writerows(rows)


def _tree_rows(instance: Instance, solution: Solution) -> Iterator[tuple[str, str | None, float]]:
    pairs = zip(solution.parent.tolist(), solution.power.tolist(), strict=True)
    for node, (parent, power) in enumerate(pairs):
        yield _id(instance, node), None if parent < 0 else _id(instance, parent), power


def _id(instance: Instance, node: int) -> str:
    return instance.ids[node] if instance.ids else str(node)
