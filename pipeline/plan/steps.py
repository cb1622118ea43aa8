"""The three kinds of step: a built-in, a user's function and a program."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from mebp.algorithms.built_in import BuiltIn
from mebp.algorithms.catalogue import BUILT_INS
from mebp.algorithms.names import Call
from mebp.errors import InputError, suggest
from mebp.inputs.limits import MAX_MATRIX_NODES
from pipeline.code.code import Code
from pipeline.code.programs import Program
from pipeline.plan.series import Series


@dataclass(frozen=True)
class Step(ABC):
    call: Call

    @property
    def name(self) -> str:
        return self.call.name

    @property
    @abstractmethod
    def version(self) -> str: ...

    @property
    @abstractmethod
    def is_search(self) -> bool | None:
        """Does it take a starting tree? None if that shows only once it is loaded."""

    @property
    @abstractmethod
    def is_anytime(self) -> bool:
        """Does an experiment's budget apply to it?"""

    @property
    @abstractmethod
    def built_ins(self) -> set[str]:
        """Those that it seems to call, which must not compile on its time."""

    def budget(self, nodes: int) -> float | None:
        return self.call.budget(nodes) if self.is_anytime else None

    def keywords(self, nodes: int) -> dict[str, Any]:
        """Its parameters on an instance of this size, with any budget in seconds."""
        keywords: dict[str, Any] = dict(self.call.parameters)
        if self.is_anytime and keywords.pop("budget_per_node", None):
            keywords["budget"] = self.call.budget(nodes)
        return keywords

    def takes_budget(self, keys: Iterable[str]) -> bool:
        """Does it take the experiment's budget, when it has these parameters of its own?"""
        return self.is_anytime and not {"budget", "budget_per_node"} & set(keys)

    def check(self, keywords: Mapping[str, Any]) -> None:
        for key in (key for key in keywords if not key.isidentifier()):
            raise InputError(f"{self.name} has no parameter {key!r}.")

    def require_fit(self, series: Series) -> None:  # noqa: B027
        """Refuse instances that it cannot take."""

    def warnings(self, series: Series) -> Iterator[str]:
        """What its author should know before it runs on these instances."""
        yield from ()


@dataclass(frozen=True)
class BuiltInStep(Step):
    @property
    def declared(self) -> BuiltIn:
        return BUILT_INS[self.name]

    @property
    def version(self) -> str:
        return str(self.declared.version)

    @cached_property
    def is_search(self) -> bool:
        return self.declared.is_search

    @cached_property
    def is_anytime(self) -> bool:
        return self.declared.is_anytime

    @property
    def built_ins(self) -> set[str]:
        return {self.name}

    def takes_budget(self, keys: Iterable[str]) -> bool:
        return super().takes_budget(keys) and "effort" not in keys

    def check(self, keywords: Mapping[str, Any]) -> None:
        declared = [each.name for each in self.declared.parameters]
        for key in (key for key in keywords if key not in declared):
            raise InputError(f"{self.name} has no parameter {key!r}.{suggest(key, declared)}")
        if "seed" in keywords:
            raise InputError(f"The seed of {self.name} is not a parameter. For more, set repeats.")
        if {"effort", "budget"} <= keywords.keys():
            raise InputError(f"{self.name} takes an effort or a budget, not both.")
        self.declared.check(keywords)

    def require_fit(self, series: Series) -> None:
        self.declared.require_fit(series.nodes)


@dataclass(frozen=True)
class UsersStep(Step):
    code: Code

    @property
    def version(self) -> str:
        return self.code.digest

    @property
    def built_ins(self) -> set[str]:
        return self.code.names & BUILT_INS.keys()

    def warnings(self, series: Series) -> Iterator[str]:
        if series.is_multicast and self.is_search is not False:
            yield (
                "On a multicast, your search starts from a pruned tree: the nodes outside it have "
                "the parent -1, like the source."
            )


@dataclass(frozen=True)
class FunctionStep(UsersStep):
    is_generator: bool

    @property
    def is_search(self) -> bool | None:
        return self.code.is_search(self.call.function, dict(self.call.parameters))

    @property
    def is_anytime(self) -> bool:
        return self.is_generator

    def warnings(self, series: Series) -> Iterator[str]:
        yield from super().warnings(series)
        if series.radio:
            yield (
                "Under a radio, costs do not follow from instance.points alone. Your function "
                "gets the true ones from instance.cost, costs_from and neighbours."
            )


@dataclass(frozen=True)
class ProgramStep(UsersStep):
    program: Program

    @property
    def is_search(self) -> bool:
        return self.program.is_search

    @property
    def is_anytime(self) -> bool:
        return True

    def check(self, keywords: Mapping[str, Any]) -> None:
        super().check(keywords)
        self.program.check(self.name, keywords)

    def require_fit(self, series: Series) -> None:
        if series.radio and series.nodes > MAX_MATRIX_NODES:
            raise InputError(
                f"Under a radio, {self.name} gets a matrix of costs, which takes at most "
                f"{MAX_MATRIX_NODES:,} nodes, not {series.nodes:,}. Run larger networks without it."
            )

    def warnings(self, series: Series) -> Iterator[str]:
        yield from super().warnings(series)
        if not self.code.files:
            yield (
                f"The command of {self.name} names no file beside the experiment, so none is sent "
                "to workers or watched for changes. List any under [include]."
            )
