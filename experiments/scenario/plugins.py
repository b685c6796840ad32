"""Users' own classes, named as `file.py:Class` or `module:Class`. Loading one runs its file."""

import inspect
import sys
import uuid
from collections.abc import Mapping
from contextlib import suppress
from importlib import import_module, invalidate_caches
from pathlib import Path
from types import ModuleType
from typing import Any, NamedTuple

import cloudpickle

from experiments.files import read_bytes
from experiments.scenario.keys import check_keys, parameters
from experiments.scenario.text import MOST_BYTES, decode
from sim import InputError
from sim.errors import describe, unknown

UNRECORDED = "arguments_not_recorded"


class Origin(NamedTuple):
    """How an object was made, so that a saved run can make it again."""

    made: object
    reference: str
    keys: dict[str, Any]
    files: dict[str, str]


_ORIGINS: dict[int, Origin] = {}
_SEARCHED: list[str] = []
_FILES: dict[str, dict[str, str]] = {}
"""For each loaded module, its source and that of the files beside it that it imported."""


def is_reference(word: object) -> bool:
    """Whether a kind or model names a user's code."""
    return isinstance(word, str) and (":" in word or word.endswith(".py"))


def origin(made: object) -> Origin | None:
    """Where `create` got an object from, if it did."""
    return _ORIGINS.get(id(made))


def create(reference: str, keys: Mapping[str, Any], folder: Path, **offered: Any) -> Any:
    """Call the class that `reference` names with `keys`, and with what it asks of `offered`."""
    if UNRECORDED in keys:
        cause = f"{reference} was made in Python; put its arguments in place of this key"
        raise InputError(cause, UNRECORDED)
    source, _, name = reference.rpartition(":")
    if not source or not name.isidentifier():
        raise InputError(f"{reference!r} must have the form file.py:Class or module:Class")
    module = _module(source, folder)
    maker = getattr(module, name, None)
    if not callable(maker):
        classes = [key for key, value in vars(module).items() if isinstance(value, type)]
        raise InputError(f"{source} has an {unknown('class', name, classes)}")
    wanted = parameters(maker)
    extras = {key: value for key, value in offered.items() if key in wanted}
    if not any(p.kind == p.VAR_KEYWORD for p in inspect.signature(maker).parameters.values()):
        check_keys({**extras, **keys}, wanted)
    try:
        made = maker(**{**extras, **keys})
    except InputError:
        raise
    except Exception as error:
        raise InputError(f"{name}() raised {describe(error)}") from error
    files = _FILES.get(module.__name__, {})
    _ORIGINS[id(made)] = Origin(made, f"{next(iter(files), source)}:{name}", dict(keys), files)
    return made


def _module(source: str, folder: Path) -> ModuleType:
    """A file in `folder` comes before an installed module, and is loaded under a private name."""
    is_file = source.endswith(".py")
    path = folder / Path(source if is_file else f"{source.replace('.', '/')}.py").expanduser()
    try:
        if is_file or path.is_file():
            return _run_file(path)
        _search_last(folder)
        return import_module(source)
    except InputError as error:
        raise InputError(str(error)) from None
    except SyntaxError as error:
        cause = f"{error.filename}, line {error.lineno}: {error.msg}"
        raise InputError(f"cannot load {source}: {cause}") from error
    except Exception as error:
        missing = isinstance(error, ModuleNotFoundError) and source.startswith(error.name or "?")
        cause = "there is no such module or file" if missing else describe(error)
        raise InputError(f"cannot load {source}: {cause}") from error


def _run_file(path: Path) -> ModuleType:
    """Run a file afresh. The files beside it that it imports are forgotten afterwards, so that
    another folder's file of the same name, or an edit, is never answered from memory.
    """
    text, folder = decode(read_bytes(path, MOST_BYTES), str(path)), path.resolve().parent
    _search_last(folder)
    before, module = set(sys.modules), ModuleType(f"farelab_user_{uuid.uuid4().hex}")
    module.__file__, sys.modules[module.__name__] = str(path.resolve()), module
    files = _FILES[module.__name__] = {path.name: text}
    try:
        exec(compile(text, str(path), "exec"), vars(module))
    finally:
        for name in sorted(set(sys.modules) - before):
            file = Path(getattr(loaded := sys.modules[name], "__file__", None) or "")
            if file.parent == folder and file.suffix == ".py":
                # Other processes and machines get the code itself, and need not have the file.
                cloudpickle.register_pickle_by_value(loaded)
                if loaded is not module:
                    files[file.name] = decode(read_bytes(file, MOST_BYTES), str(file))
                    del sys.modules[name]
    return module


def _search_last(folder: Path) -> None:
    """Let imports find this folder alone of the users', after all that is installed: a file
    called policies.py must hide nothing.
    """
    while _SEARCHED:
        with suppress(ValueError):
            sys.path.remove(_SEARCHED.pop())
    if (place := str(folder.resolve())) not in sys.path:
        sys.path.append(place)
        _SEARCHED.append(place)
    invalidate_caches()
