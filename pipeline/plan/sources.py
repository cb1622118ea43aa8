"""Where the algorithms that are not built in come from."""

import inspect
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from mebp.errors import InputError, suggest
from pipeline.code.code import Code
from pipeline.code.gathering import gather
from pipeline.code.programs import gather_program
from pipeline.experiment.spec import Command
from pipeline.plan.steps import Step


@dataclass
class Sources:
    home: Path = Path()
    programs: Mapping[str, Command] = field(default_factory=dict)
    functions: Mapping[str, Callable[..., Any]] = field(default_factory=dict)
    include: Mapping[str, list[str]] = field(default_factory=dict)
    _gathered: dict[str, Code] = field(default_factory=dict)

    def step(self, name: str) -> Step | None:
        named = Step(name)
        own = (patterns for key, patterns in self.include.items() if Step(key).place == named.place)
        include = [pattern for patterns in own for pattern in patterns]
        if declared := self.programs.get(name):
            program, code = gather_program(declared.command, declared.start, self.home, include)
            return Step(name, (), code, program, is_anytime=True)
        if function := self.functions.get(name):
            from pipeline.code.functions import gather_function

            is_generator = inspect.isgeneratorfunction(inspect.unwrap(function))
            return Step(name, (), gather_function(function, include), is_anytime=is_generator)
        if named.place == name or not named.function.isidentifier():
            return None
        if named.place not in self._gathered:
            self._gathered[named.place] = gather(named.place, self.home, include)
        return step_of(name, self._gathered[named.place])

    def require_used(self, steps: list[Step]) -> None:
        places = {step.place for step in steps if step.code} | self.programs.keys()
        for key in (key for key in self.include if Step(key).place not in places):
            raise InputError(f"[include] names {key!r}, which is not run.{suggest(key, places)}")


def step_of(name: str, code: Code) -> Step:
    code.require(function := Step(name).function)
    return Step(name, code=code, is_anytime=code.is_generator(function))
