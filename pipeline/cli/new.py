"""`mebp new`: start an experiment file from a bundled one."""

import json
import re
from pathlib import Path
from typing import Annotated

import typer

from mebp.errors import InputError, suggest
from pipeline.cli.aligning import aligned


def new(
    file: Annotated[Path | None, typer.Argument(help="The TOML file to write.")] = None,
    model: Annotated[str, typer.Option("--from", help="The bundled one to copy.")] = "paper",
) -> None:
    """Start an experiment file of your own. Without a file, list the bundled experiments."""
    from pipeline.experiment.loading import BUNDLED

    texts = {name: path.read_text(encoding="utf-8") for name, path in BUNDLED.items()}
    if file is None:
        rows = [(name, text.splitlines()[0].removeprefix("# ")) for name, text in texts.items()]
        print(aligned(rows, range(0)))
        return
    if model.lower() not in texts:
        raise InputError(f"There is no bundled experiment {model!r}.{suggest(model, texts)}")
    if file.exists():
        raise InputError(f"{file} exists already. Choose another name.")
    name = f"name = {json.dumps(file.stem, ensure_ascii=False)}"
    file.parent.mkdir(parents=True, exist_ok=True)
    file.write_text(re.sub(r"(?m)^name = .*", lambda _: name, texts[model.lower()]), "utf-8")
    print(f"Wrote {file}. Edit it, then: mebp run {file}")
