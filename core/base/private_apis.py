"""Libraries whose private parts we wrap or override. A missing part would otherwise fail silently."""

from __future__ import annotations

from collections.abc import Iterable
from importlib.metadata import version
from pkgutil import resolve_name

from .errors import InputError
from .version import VERSION

# The same as in pyproject.toml.
SUPPORTED = {
    "numba": ">=0.61,<0.69",
    "pymoo": ">=0.6.2,<0.6.3",
    "smac": ">=2.4.1,<2.5",
    "streamlit": ">=1.68,<1.69",
}


def require(library: str, parts: Iterable[str]) -> None:
    """Each part is `module:name` or `module:Class.name`, with the module inside `library`."""
    if missing := [part for part in parts if not _exists(f"{library}.{part}")]:
        needed = f"{library}{SUPPORTED[library]}"
        raise InputError(
            f"dmrcs {VERSION} needs {needed}, but {library} {version(library)} is installed, and "
            f'it lacks {", ".join(missing)}. Run: pip install "{needed}"'
        )


def _exists(part: str) -> bool:
    module, _, path = part.partition(":")
    *owners, name = path.split(".")
    try:
        owner = resolve_name(f"{module}:{'.'.join(owners)}")
    except (ImportError, AttributeError):
        return False
    # An instance's attribute shows only in the code that sets it.
    setter = getattr(vars(owner).get("__init__"), "__code__", None)
    return hasattr(owner, name) or name in getattr(setter, "co_names", ())
