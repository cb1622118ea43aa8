"""Pictures of trees."""

from collections.abc import Mapping
from pathlib import Path

from mebp import Instance, Solution
from mebp.errors import InputError
from reports.figures.trees import trees_figure
from reports.style import FORMATS, save, styled


def draw_trees(
    instance: Instance, trees: Mapping[str, Solution], path: Path | str, title: str | None = None
) -> None:
    """Draw trees side by side, and highlight where each differs from the first.

    Parameters
    ----------
    instance
        The network.
    trees
        Its trees, by the names to write above them.
    path
        The file to write, ending in .png, .pdf or .svg.
    title
        Text to write above all.

    Returns
    -------
    None

    Examples
    --------
    ::

        draw_trees(network, {"BIP": mebp.bip(network)}, "tree.pdf")
    """
    path = Path(path)
    if path.suffix.lower() not in FORMATS:
        raise InputError(f"Cannot draw to {path}: its name must end in {', '.join(FORMATS)}.")
    with styled(texts=[*trees, title or "", *(instance.ids or ())[:100]]):
        save(trees_figure(instance, trees, title), path)
