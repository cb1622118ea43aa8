"""What is declared of a built-in algorithm. Reading it loads neither the algorithm nor numba."""

import inspect
import pkgutil
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property, wraps
from typing import Any

from mebp.errors import InputError
from mebp.inputs.limits import MAX_NODES
from mebp.inputs.parameters import Parameter


@dataclass(frozen=True)
class BuiltIn:
    location: str
    """``module:function``, under `mebp.algorithms`. The function's name is the algorithm's."""
    version: int
    """Stored with its rows. Raise it when, and only when, its results change."""
    is_search: bool = False
    """It takes a starting tree, and is never worse than that."""
    only_lowers: bool = False
    """It raises no node's power, and so works on the lists of `start.prepare`."""
    is_exact: bool = False
    """Its results have a bound, and it takes a `time_limit`."""
    is_random: bool = False
    """It takes a `seed`."""
    is_anytime: bool = False
    """It takes a `budget` of seconds, keeps to it, and gives its solution a `trace`."""
    chooses_relays: bool = False
    """It solves a multicast itself. Any other algorithm sees only broadcasts: see `multicast`."""
    parameters: tuple[Parameter, ...] = ()
    max_nodes: int = MAX_NODES

    @property
    def name(self) -> str:
        return self.location.partition(":")[2]

    def require_fit(self, nodes: int) -> None:
        if nodes > self.max_nodes:
            raise InputError(
                f"{self.name} takes at most {self.max_nodes:,} nodes, not {nodes:,}. "
                "Run larger networks without it."
            )

    def check(self, values: Mapping[str, Any]) -> None:
        for parameter in self.parameters:
            value = values.get(parameter.name, parameter.default)
            if value is not parameter.default:
                parameter.check(value, self.name)

    @cached_property
    def unchecked(self) -> Callable[..., Any]:
        """It takes broadcasts and multicasts alike."""
        from mebp.algorithms import multicast

        function: Callable[..., Any] = pkgutil.resolve_name(f"mebp.algorithms.{self.location}")
        if self.chooses_relays:
            return function
        return (multicast.of_search if self.is_search else multicast.of_construction)(function)

    @cached_property
    def function(self) -> Callable[..., Any]:
        """As `mebp` offers it: behind the checks that follow from this declaration."""
        from mebp.problem.instance import Instance

        signature = inspect.signature(self.unchecked)
        positional = list(signature.parameters)[1:]

        @wraps(self.unchecked)
        def checked(instance: Instance, *arguments: Any, **keywords: Any) -> Any:
            if not isinstance(instance, Instance):
                raise InputError(
                    f"An algorithm takes an Instance, not {type(instance).__name__}. "
                    "Make one with Instance.from_points or Instance.from_costs."
                )
            self.require_fit(instance.nodes)
            if self.parameters:
                self.check(dict(zip(positional, arguments, strict=False)) | keywords)
            try:
                return self.unchecked(instance, *arguments, **keywords)
            except SystemError as error:  # numba wraps a Ctrl-C once for each array returned
                raise _first_cause(error) from None

        checked.__module__ = "mebp"  # where pickle finds it
        # `help` would spell out each annotation, and NumPy's for an array fills a screen.
        bare = [each.replace(annotation=each.empty) for each in signature.parameters.values()]
        vars(checked)["__signature__"] = inspect.Signature(bare)
        return checked


def _first_cause(error: BaseException) -> BaseException:
    return _first_cause(error.__cause__) if error.__cause__ else error
