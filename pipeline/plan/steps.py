"""An algorithm as a chain of steps, each a built-in, a user's function or a program."""

from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate
from typing import Any

from mebp.algorithms.built_in import BuiltIn
from mebp.algorithms.catalogue import BUILT_INS
from mebp.algorithms.names import is_exact, is_random
from pipeline.code.code import Code
from pipeline.code.programs import Program


@dataclass(frozen=True)
class Step:
    """A function in a file is named ``place:function``. All but built-ins have `code`."""

    name: str
    parameters: tuple[tuple[str, Any], ...] = ()
    code: Code | None = None
    program: Program | None = None
    is_anytime: bool = False
    """An experiment's budget applies to it."""

    def __str__(self) -> str:
        arguments = ", ".join(f"{key}={value!r}" for key, value in self.parameters)
        return f"{self.name}({arguments})" if arguments else self.name

    @cached_property
    def built_in(self) -> BuiltIn | None:
        return BUILT_INS.get(self.name)

    @cached_property
    def budget(self) -> float | None:
        return dict(self.parameters).get("budget") if self.is_anytime else None

    @property
    def place(self) -> str:
        """What its code is known by: a file, a module, or else its own name."""
        return self.name.rpartition(":")[0].strip() or self.name

    @property
    def function(self) -> str:
        return self.name.rpartition(":")[2].strip()


@dataclass(frozen=True)
class Chain:
    steps: tuple[Step, ...]

    @cached_property
    def name(self) -> str:
        return "+".join(map(str, self.steps))

    @cached_property
    def stages(self) -> list[tuple[str, Step]]:
        """Each step, with the name of the chain that ends in it."""
        names = accumulate(map(str, self.steps), "{}+{}".format)
        return list(zip(names, self.steps, strict=True))

    @cached_property
    def version(self) -> str:
        """BIP's version, as every row is relative to it, and then that of each step."""
        own = [s.code.digest if s.code else BUILT_INS[s.name].version for s in self.steps]
        return ".".join(map(str, own if self.name == "bip" else [BIP.version, *own]))

    @cached_property
    def codes(self) -> frozenset[Code]:
        return frozenset(step.code for step in self.steps if step.code)

    @cached_property
    def is_exact(self) -> bool:
        return is_exact(self.name)

    @cached_property
    def is_random(self) -> bool:
        return is_random(self.name)

    @cached_property
    def time_limit(self) -> float | None:
        """The solver's own, if its name gives one."""
        return dict(self.steps[0].parameters).get("time_limit") if self.is_exact else None

    @cached_property
    def budget(self) -> float:
        return sum(step.budget or 0 for step in self.steps)

    def require_fit(self, nodes: int) -> None:
        for step in self.steps:
            if step.built_in:
                step.built_in.require_fit(nodes)


BIP = Chain((Step("bip"),))
