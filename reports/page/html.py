"""The report as one HTML page that needs no other file and no network."""

import base64
import json
import re
from pathlib import Path
from typing import NamedTuple

from jinja2 import Environment, PackageLoader, StrictUndefined

from mebp.tables.columns import MEASURES
from mebp.text.wording import count
from reports.analysis.study import Study
from reports.page.findings import findings, shortfall
from reports.tables.table import Table

_OUTCOMES = re.compile(rf"(?i)\b({'|'.join(column.name for column in MEASURES)})\b")


class Picture(NamedTuple):
    png: Path
    caption: str
    inches: float

    @property
    def data_url(self) -> str:
        return f"data:image/png;base64,{base64.b64encode(self.png.read_bytes()).decode()}"


def render_page(
    study: Study,
    title: str,
    where: str | None,
    tables: dict[str, Table],
    pictures: dict[str, Picture],
) -> str:
    templates = Environment(
        loader=PackageLoader("reports.page"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    templates.filters |= {"counted": count, "from_json": json.loads}
    return templates.get_template("page.html").render(
        study=study,
        title=title,
        where=where,
        selects_on_outcomes=_OUTCOMES.search(where or ""),
        findings=findings(study),
        shortfall=shortfall(study),
        tables={name: table for name, table in tables.items() if table.rows},
        pictures=pictures,
    )
