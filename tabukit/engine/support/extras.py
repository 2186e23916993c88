"""Libraries that come with an extra, and are imported only when a feature needs them."""

import importlib
from types import ModuleType

from tabukit.engine.support.errors import InputError


def optional(module: str, extra: str) -> ModuleType:
    """Import and return `module`, which comes with tabukit's optional dependency group `extra`.

    If it is missing, raises an `InputError` that says how to install the extra.
    """
    try:
        return importlib.import_module(module)
    except ImportError as error:
        raise InputError(
            f"this needs {module.partition('.')[0]}, which cannot be imported ({error}). "
            f"Install it with: pip install 'tabukit[{extra}]'"
        ) from None
