"""One small network before and after a search."""

from reports.analysis.study import Study
from reports.figures.drawing import Drawing, Width
from reports.figures.trees import trees_figure


def example(study: Study, width: Width = None) -> Drawing | None:
    if study.example is None:
        return None
    instance, trees, caption = study.example() if callable(study.example) else study.example
    return Drawing(trees_figure(instance, trees, None, study.settings, width or "column"), caption)
