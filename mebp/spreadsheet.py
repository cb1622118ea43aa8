"""Users' text in CSV cells."""


def as_text(value: str) -> str:
    """The cell, with an apostrophe in front if a spreadsheet would run it as a formula.

    >>> as_text("=1+1"), as_text("007")
    ("'=1+1", '007')
    """
    risky = value.startswith(("\t", "\r")) or value.lstrip().startswith(("=", "+", "-", "@"))
    return f"'{value}" if risky else value
