"""How results show themselves in a notebook."""

from collections.abc import Mapping
from html import escape


def facts_html(title: str, facts: Mapping[str, object]) -> str:
    """A small table of those that are not None."""
    rows = "".join(
        f'<tr><th>{escape(name)}</th><td style="text-align: left">{escape(_shown(value))}</td></tr>'
        for name, value in facts.items()
        if value is not None
    )
    return f"<table><caption>{escape(title)}</caption>{rows}</table>"


def _shown(value: object) -> str:
    return f"{value:,.10g}" if type(value) in (int, float) else str(value)
