"""A report's tables. To add one, write a function from a study to a table and list it here."""

from collections.abc import Callable

from reports.analysis.study import Study
from reports.tables import compact, paired, ranking, results, shortfall
from reports.tables.table import ReportTable

#: By file name, in the order of the page. A table without rows is not shown.
TABLES: dict[str, Callable[[Study], ReportTable]] = {
    "compact": compact.compact,
    "incomplete": shortfall.incomplete,
    "failures": shortfall.failures,
    "overall": paired.overall,
    "ranking": ranking.ranking,
    "best_and_mean": ranking.best_and_mean,
    "summary": results.summary,
    "tree_measures": results.tree_measures,
    "metrics": ranking.metrics,
    "networks": results.networks,
    "power_comparisons": paired.power_comparisons,
    "optimality": results.optimality,
    "table2": results.table2,
    "comparisons": paired.comparisons,
    "friedman": paired.friedman,
    "exponents": results.exponents,
}
