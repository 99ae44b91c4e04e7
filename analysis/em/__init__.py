from importlib import import_module
from types import ModuleType
from typing import TYPE_CHECKING

__all__ = ["passes", "sorting"]

if TYPE_CHECKING:
    from lenite.analysis.em import passes, sorting
else:

    def __getattr__(name: str) -> ModuleType:
        """The compiled modules load on first use, as SciPy's parts do, so that stored rates print at once."""
        if name not in __all__:
            raise AttributeError(name)
        return import_module(f"{__name__}.{name}")
