"""The report as one HTML page that needs no other file and no network."""

import base64
import json
from pathlib import Path
from typing import NamedTuple

from jinja2 import Environment, PackageLoader, StrictUndefined

from mebp.text.wording import count
from reports.analysis.study import Study
from reports.page import headline
from reports.page.findings import findings
from reports.tables.table import ReportTable


class Picture(NamedTuple):
    png: Path
    caption: str
    is_wide: bool

    @property
    def data_url(self) -> str:
        return f"data:image/png;base64,{base64.b64encode(self.png.read_bytes()).decode()}"


def render_page(
    study: Study,
    title: str,
    where: str | None,
    tables: dict[str, ReportTable],
    pictures: dict[str, Picture],
    files: list[str],
) -> str:
    """`files` are all that the report has written, such as figures/power.png."""
    templates = Environment(
        loader=PackageLoader("reports.page"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    templates.filters |= {"counted": count, "from_json": json.loads}
    candidates = ("power", "quality_time")[:: 1 if len(study.configurations) > 1 else -1]
    main = [name for name in candidates if name in pictures][:1]
    return templates.get_template("page.html").render(
        study=study,
        title=title,
        where=where,
        headline=headline.headline(study),
        remarks=list(headline.remarks(study)),
        warnings=list(headline.warnings(study)),
        findings=findings(study),
        tables={name: table for name, table in tables.items() if table.rows},
        pictures=pictures,
        main=main,
        files=files,
    )
