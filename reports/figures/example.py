"""One small network before and after a search."""

from reports.analysis.study import Study
from reports.figures.drawing import Drawing
from reports.trees import trees_figure


def example(study: Study) -> Drawing | None:
    if study.example is None:
        return None
    instance, trees, caption = study.example
    return Drawing(trees_figure(instance, trees), caption)
