"""Where the algorithms that are not built in come from."""

import inspect
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from mebp.algorithms.names import Call
from mebp.errors import InputError, suggest
from pipeline.code.code import Code
from pipeline.code.gathering import gather
from pipeline.code.programs import gather_program
from pipeline.experiment.spec import Command
from pipeline.plan.steps import FunctionStep, ProgramStep, Step


@dataclass
class Sources:
    home: Path = Path()
    programs: Mapping[str, Command] = field(default_factory=dict)
    functions: Mapping[str, Callable[..., Any]] = field(default_factory=dict)
    include: Mapping[str, list[str]] = field(default_factory=dict)
    _gathered: dict[str, Code] = field(default_factory=dict)

    def step(self, call: Call) -> Step | None:
        own = (patterns for key, patterns in self.include.items() if Call(key).place == call.place)
        include = [pattern for patterns in own for pattern in patterns]
        if declared := self.programs.get(call.name):
            program, code = gather_program(declared.command, declared.start, self.home, include)
            return ProgramStep(call, code, program)
        if function := self.functions.get(call.name):
            from pipeline.code.functions import gather_function

            is_generator = inspect.isgeneratorfunction(inspect.unwrap(function))
            return FunctionStep(call, gather_function(function, include), is_generator)
        if call.place == call.name or not call.function.isidentifier():
            return None
        if call.place not in self._gathered:
            self._gathered[call.place] = gather(call.place, self.home, include)
        return function_step(call, self._gathered[call.place])

    def require_used(self, steps: list[Step]) -> None:
        places = {step.call.place for step in steps if not step.call.built_in} | {*self.programs}
        for key in (key for key in self.include if Call(key).place not in places):
            raise InputError(f"[include] names {key!r}, which is not run.{suggest(key, places)}")


def function_step(call: Call, code: Code) -> Step:
    code.require(call.function)
    return FunctionStep(call, code, code.is_generator(call.function))
