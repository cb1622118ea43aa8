"""Writes commands.md from the commands' own help."""

from pathlib import Path

from typer.main import get_command

from pipeline.cli import app

PAGE = Path(__file__).with_suffix(".md")


def reference() -> str:
    lines = [
        "# Commands",
        "",
        "`mebp COMMAND --help` prints the same. This page is made from the code.",
    ]
    for name, command in get_command(app).commands.items():
        arguments = [each for each in command.params if each.param_type_name == "argument"]
        usage = " ".join(["mebp", name, *map(_written, arguments)])
        lines += [
            "",
            f"## {name}",
            "",
            f"`{usage}`",
            "",
            command.help,
            "",
            "| | Meaning |",
            "| --- | --- |",
        ]
        for each in command.params:
            has_default = each.default not in (None, False, True) and not each.required
            meaning = each.help.replace("\\", "") + f" The default is {each.default}." * has_default
            lines.append(f"| `{_written(each)}` | {meaning} |")
    return "\n".join(lines) + "\n"


def _written(parameter) -> str:
    if parameter.param_type_name == "argument":
        return parameter.metavar or parameter.name.upper()
    flags = ", ".join([*parameter.opts, *parameter.secondary_opts])
    value = "" if parameter.is_flag else parameter.metavar or "VALUE"
    return f"{flags} {value}".strip().replace("|", r"\|")


if __name__ == "__main__":
    PAGE.write_text(reference())
