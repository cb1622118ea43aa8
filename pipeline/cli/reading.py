"""Reading network files: a flag for each field of `ReadOptions`, and the look of warnings."""

import warnings
from dataclasses import fields
from inspect import Parameter, signature
from typing import Annotated, Any

import typer

from mebp.errors import InputWarning
from mebp.files.options import ReadOptions
from mebp.text.wording import printable


def with_reading_flags(command: Any) -> Any:
    """Show typer the flags in place of the command's `**keywords`, which then receive them."""
    own = signature(command, eval_str=True)
    *parameters, _ = own.parameters.values()
    for field in fields(ReadOptions):
        help_, choices = field.metadata["help"], field.metadata["choices"]
        values = "|".join(choices) or None
        if len(choices) > 5:  # too many for the narrow column
            help_, values = f"{help_} One of {', '.join(choices)}.", "NAME"
        flag = typer.Option(help=help_, metavar=values, rich_help_panel="If the file is ambiguous")
        keyword = Parameter(field.name, Parameter.KEYWORD_ONLY, default=None)
        parameters.append(keyword.replace(annotation=Annotated[field.type, flag]))
    command.__signature__ = own.replace(parameters=parameters)
    return command


def word_warnings_plainly() -> None:
    """Print warnings about the user's files without the line of our code that raised them."""
    usual = warnings.formatwarning

    def worded(message: Warning | str, category: type[Warning], *place: Any, **more: Any) -> str:
        if issubclass(category, InputWarning):
            return "".join(f"{printable(line)}\n" for line in f"Warning: {message}".split("\n"))
        return usual(message, category, *place, **more)

    warnings.formatwarning = worded
    warnings.simplefilter("default", InputWarning)  # even if Python is told to ignore warnings
