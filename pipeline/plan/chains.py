"""An algorithm as a chain of steps, each of which starts from the tree of the one before."""

from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate
from math import inf
from typing import cast

from mebp.algorithms.names import Algorithm, Call, describe
from mebp.errors import InputError
from pipeline.code.code import Code
from pipeline.plan.series import Series
from pipeline.plan.steps import BuiltInStep, Step, UsersStep

#: A user's algorithm gets this many seconds if the experiment sets no limit, as it may never end.
USERS_TIMEOUT = 3600.0
#: The solver stops this far into the timeout, to have time to hand in its best tree.
SOLVERS_SHARE = 0.9


@dataclass(frozen=True)
class Chain:
    steps: tuple[Step, ...]

    @cached_property
    def name(self) -> str:
        return self.stages[-1][0]

    @cached_property
    def stages(self) -> list[tuple[str, Step]]:
        """Each step, with the name of the chain that ends in it."""
        names = accumulate((str(step.call) for step in self.steps), "{}+{}".format)
        return list(zip(names, self.steps, strict=True))

    @cached_property
    def version(self) -> str:
        """BIP's version, as every row is relative to it, and then that of each step."""
        own = [step.version for step in self.steps]
        return ".".join(own if self.name == "bip" else [BIP.version, *own])

    @cached_property
    def codes(self) -> frozenset[Code]:
        return frozenset(step.code for step in self.steps if isinstance(step, UsersStep))

    @cached_property
    def described(self) -> Algorithm:
        return describe(self.name, self.steps[0].is_search)

    @cached_property
    def is_exact(self) -> bool:
        return describe(self.name).kind == "exact"

    @cached_property
    def is_random(self) -> bool:
        return describe(self.name).is_random

    def budget(self, nodes: int) -> float:
        return sum(step.budget(nodes) or 0 for step in self.steps)

    def limit(self, nodes: int, timeout: float | None) -> float:
        """The seconds after which it has failed."""
        if self.is_exact and (own := dict(self.steps[0].call.parameters).get("time_limit")):
            return cast(float, own) / SOLVERS_SHARE
        return timeout or (USERS_TIMEOUT + self.budget(nodes) if self.codes else inf)

    def require_fit(self, series: Series, timeout: float | None) -> None:
        for step in self.steps:
            step.require_fit(series)
        if timeout is not None and not 0 < timeout < inf:
            raise InputError(f"The timeout is a number of seconds above 0, not {timeout:g}.")
        if timeout and self.budget(series.nodes) >= timeout:
            raise InputError(
                f"{self.name} would always pass the timeout of {timeout:g} s on {series.nodes:,} "
                "nodes. A budget is a normal end and a timeout a failure, so raise the timeout."
            )


BIP = Chain((BuiltInStep(Call("bip")),))
