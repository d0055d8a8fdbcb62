"""What a user starts: the operators.

Every module here that has `register` and `unregister` is registered, so a new operator is one new file.
"""

from importlib import import_module
from pkgutil import walk_packages
from types import ModuleType


def parts() -> list[ModuleType]:
    modules = (import_module(found.name) for found in walk_packages(__path__, f"{__name__}."))
    return [module for module in modules if hasattr(module, "register")]
