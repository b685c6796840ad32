"""Keep working when a user's own `policies.py` or `sim.py` hides the package of that name.

Python looks in the script's folder first. If it would find the user's file there, load our
package in its place, and let it answer for the user's names too, so that both
`from policies import DP` and `from policies import MyPolicy` work.
"""

import sys
from importlib.machinery import ModuleSpec, PathFinder
from importlib.util import find_spec, module_from_spec
from pathlib import Path
from types import ModuleType
from typing import Any

HOME = Path(__file__).resolve().parent.parent


def reclaim(name: str) -> None:
    """Make `import name` give the package that was installed with this one."""
    loaded = sys.modules.get(name)
    theirs = loaded.__spec__ if loaded else find_spec(name)
    ours = PathFinder.find_spec(name, [str(HOME)])
    if not (ours and ours.origin and theirs):
        return
    if theirs.origin and Path(theirs.origin).resolve() == Path(ours.origin).resolve():
        return
    package = sys.modules[name] = module_from_spec(ours)
    _run(ours, package)

    def their_name(attribute: str) -> Any:
        nonlocal loaded
        if not attribute.startswith("__"):
            if loaded is None:
                _run(theirs, loaded := module_from_spec(theirs))
            if hasattr(loaded, attribute):
                return getattr(loaded, attribute)
        raise AttributeError(f"module {name!r} has no attribute {attribute!r}")

    vars(package)["__getattr__"] = their_name


def _run(spec: ModuleSpec, module: ModuleType) -> None:
    if spec.loader:
        spec.loader.exec_module(module)
