"""A sheet for a figure of a study, which knows the algorithms' names and looks."""

from collections.abc import Collection, Iterable

from matplotlib.lines import Line2D

from reports.analysis.configuration import Configuration
from reports.analysis.study import Study
from reports.figures.drawing import Sheet, Width
from reports.figures.looks import looks
from reports.selection import some_configurations


class StudySheet(Sheet):
    def __init__(self, study: Study, width: Width) -> None:
        super().__init__(study.settings, width)
        self.study, self.looks = study, looks(study.settings, [*study.described])

    def choose(
        self, configurations: Iterable[Configuration], in_column: int, in_page: int
    ) -> tuple[list[Configuration], str]:
        """At most so many, and a remark if that is not all."""
        most = in_column if self.is_narrow else in_page
        return some_configurations(configurations, most, self.study.quoted, "configurations")

    def legend_of(
        self, names: Iterable[str], shown: Collection[Configuration] | None, mark: str = "line"
    ) -> None:
        """The legend of these algorithms, each as its `line` or `point`."""
        marks = {name: Line2D([], [], **getattr(self.looks[name], mark)) for name in names}
        self.legend([(self.study.name(name, shown), mark) for name, mark in marks.items()])
