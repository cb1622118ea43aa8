"""Functions given as they are, such as a notebook's, which have no file to be sent or hashed."""

import dis
import pickle
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any

import cloudpickle

from mebp.algorithms.catalogue import BUILT_INS
from mebp.errors import InputError
from pipeline.code.code import ENTRY, Code, Module
from pipeline.code.gathering import OURS, gather, included, with_imports

_PICKLE = "function.pickle"
# What Python notes in a class, and which says nothing of what that does.
_BOOKKEEPING = {"__slotnames__", "__firstlineno__", "__doc__", "__annotations__", "_abc_impl"}
_BOOKKEEPING |= {"__dataclass_fields__", "__dataclass_params__", "__orig_bases__"}
_LOADER = """\
import pathlib, pickle
{name} = pickle.loads(pathlib.Path(__file__).with_name({file!r}).read_bytes())
if False:  # only to show what it uses
    pass
"""


def gather_function(function: Callable[..., Any], include: Iterable[str] = ()) -> Code:
    """The function by value, with the modules from the working folder that it uses."""
    name = function.__name__
    if home := _home(function):
        return gather(home, Path(), include)
    used: set[str] = set()
    try:
        description = list(_describe(function, used, {}))
        with ExitStack() as stack:
            for module in filter(_is_local, list(sys.modules.values())):
                cloudpickle.register_pickle_by_value(module)
                stack.callback(cloudpickle.unregister_pickle_by_value, module)
            pickled = cloudpickle.dumps(function)
    except (pickle.PickleError, TypeError, ValueError, RecursionError) as error:
        raise InputError(
            f"{name} uses something that cannot be sent to workers: {error}. "
            f"Save it in a file, and name it as mine.py:{name}."
        ) from None
    words = {word for part in description for word in (part if type(part) is tuple else [part])}
    used |= {f"mebp; mebp.{each}" for each in BUILT_INS if each in words}
    root, imports = Path.cwd(), "".join(f"    import {each}\n" for each in sorted(used) if each)
    source = _LOADER.format(name=name, file=_PICKLE) + imports
    modules = {ENTRY: Module(source, name, is_package=False)}
    code = with_imports(ENTRY, modules, included(include, Path(), root), root, None)
    code = Code.of(ENTRY, code.modules, code.files, description)
    return replace(code, files=code.files | {_PICKLE: pickled})


def _describe(value: Any, modules: set[str], seen: dict[int, object]) -> Iterator[object]:
    """All that a value's behaviour depends on. Its pickle would differ in each new kernel."""

    def parts(*values: object) -> Iterator[object]:
        yield type(value).__name__, len(values)
        for each in values:
            yield from _describe(each, modules, seen)

    if type(value) in (bool, float, str, bytes, type(None)):
        yield value
    elif type(value) is int:
        yield (hex(value),)
    elif type(value) in (list, tuple, dict):
        yield from parts(*(value.items() if isinstance(value, dict) else value))
    elif isinstance(value, set | frozenset):
        yield tuple(sorted(repr(list(_describe(each, modules, seen))) for each in value))
    elif isinstance(value, ModuleType) and not _is_local(value):
        modules.add(value.__name__)
        yield value.__name__
    elif isinstance(value, CodeType):
        modules.update(_operands(value, "IMPORT_NAME"))
        names = value.co_names, value.co_varnames
        yield from parts(value.co_code, value.co_exceptiontable, value.co_consts, names)
    elif callable(value) and (home := _home(value)):
        modules.add(home)
        yield home, value.__qualname__
    elif id(value) in seen:
        yield list(seen).index(id(value))
    else:
        seen[id(value)] = value
        yield from parts(*_content(value))


def _content(value: Any) -> list[object]:
    if isinstance(value, ModuleType):
        return [{name: each for name, each in vars(value).items() if name[:2] != "__"}]
    if isinstance(value, FunctionType):
        names = _operands(value.__code__, "LOAD_GLOBAL", "LOAD_NAME")
        used = {name: value.__globals__[name] for name in names if name in value.__globals__}
        cells = [cell.cell_contents for cell in value.__closure__ or ()]
        return [value.__code__, value.__defaults__, value.__kwdefaults__, vars(value), cells, used]
    if isinstance(value, type):
        own = [(k, v) for k, v in vars(value).items() if k not in _BOOKKEEPING]
        return [value.__name__, value.__bases__, own]
    if isinstance(value, property):
        return [value.fget, value.fset]
    if isinstance(value, cached_property):
        return [value.func]
    if hasattr(value, "__wrapped__"):  # as numba's functions are
        return [value.__wrapped__, sorted(getattr(value, "targetoptions", {}).items(), key=str)]
    try:
        return [list(p) if isinstance(p, Iterator) else p for p in value.__reduce_ex__(4)]
    except TypeError:  # the parts of a class that Python makes for it
        return [type(value).__name__]


def _home(value: Any) -> str | None:
    """The module from which a function or class can be imported."""
    home, name = getattr(value, "__module__", None), getattr(value, "__qualname__", "")
    module = sys.modules.get(str(home))
    is_there = getattr(module, name, None) is value and not _is_local(module)
    return home if is_there and home != "__main__" else None


def _is_local(module: object) -> bool:
    """Was it imported from the working folder? The session may have changed it, or the file."""
    own = getattr(module, "__dict__", {})
    name, file = str(own.get("__name__")), str(own.get("__file__"))
    top = name.partition(".")[0]
    is_here = file.startswith((f"{(place := Path.cwd() / top)}.py", f"{place}/"))
    return is_here and file.endswith(".py") and top not in OURS and sys.modules.get(name) is module


def _operands(code: CodeType, *operations: str) -> Iterator[str]:
    yield from (step.argval for step in dis.get_instructions(code) if step.opname in operations)
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _operands(constant, *operations)
