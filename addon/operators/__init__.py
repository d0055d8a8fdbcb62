"""What a user starts: the operators, and the buttons and menu entries for them.

Every module here that has `register` and `unregister` is registered, so a new operator is one new file.
"""

from importlib import import_module
from pkgutil import iter_modules
from types import ModuleType


def parts() -> list[ModuleType]:
    modules = (import_module(f".{found.name}", __name__) for found in iter_modules(__path__))
    return [module for module in modules if hasattr(module, "register")]
