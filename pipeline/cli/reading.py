"""The flags that say how to read a network file: one for each field of `ReadOptions`."""

from dataclasses import fields
from inspect import Parameter, signature
from typing import Annotated, Any

import typer

from mebp.files.options import ReadOptions


def with_reading_flags(command: Any) -> Any:
    """Show typer the flags in place of the command's `**keywords`, which then receive them."""
    own = signature(command, eval_str=True)
    *parameters, _ = own.parameters.values()
    for field in fields(ReadOptions):
        help_, values = field.metadata["help"], "|".join(field.metadata["choices"]) or None
        flag = typer.Option(help=help_, metavar=values, rich_help_panel="If the file is ambiguous")
        keyword = Parameter(field.name, Parameter.KEYWORD_ONLY, default=None)
        parameters.append(keyword.replace(annotation=Annotated[field.type, flag]))
    command.__signature__ = own.replace(parameters=parameters)
    return command
