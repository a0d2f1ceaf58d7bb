"""A penalty from the user's own Python file, named in a config as `file.py:Class`."""

import hashlib
import sys
from functools import cache
from pathlib import Path
from types import ModuleType

import numpy as np

from dcsparse.errors import InputError
from dcsparse.penalties import ConcavePenalty, Penalty


def read_source(penalty: str, folder: Path) -> str:
    """The file's text, or "" for a built-in penalty. Tasks carry it, so workers need no copy."""
    if ":" not in penalty:
        return ""
    path = folder / penalty.rsplit(":", 1)[0]
    try:
        return path.read_text("utf-8-sig")
    except (OSError, UnicodeDecodeError):
        raise InputError(f"{path} cannot be read as UTF-8; put it beside the config.") from None


@cache
def penalty_kind(penalty: str, source: str) -> str | type[Penalty]:
    if ":" not in penalty:
        return penalty
    file, name = penalty.rsplit(":", 1)
    module = ModuleType(f"penalty_{hashlib.sha256(source.encode()).hexdigest()[:16]}")
    sys.modules[module.__name__] = module  # where dataclasses look for it
    try:
        exec(compile(source, file, "exec"), module.__dict__)
    except Exception as error:
        raise InputError(f"{file} fails with {type(error).__name__}: {error}; mend it.") from None
    kind = getattr(module, name, None)
    if (
        not (isinstance(kind, type) and issubclass(kind, ConcavePenalty))
        or kind.__abstractmethods__
    ):
        raise InputError(
            f"{file} must define {name} as a subclass of dcsparse.ConcavePenalty, "
            "with the methods value and slope."
        )
    return kind


def require_concave(penalty: Penalty) -> None:
    """Each chord's slope must lie between r′ at its two ends, or DCA would not descend."""
    t = np.append(0.0, np.geomspace(1e-3, 1e2, 60) / penalty.theta)
    name = type(penalty).__name__
    try:
        chords, slopes = np.diff(penalty.value(t)) / np.diff(t), penalty.slope(t) + 0 * t
    except Exception as error:
        raise InputError(f"{name} fails on an array of magnitudes ({error}); mend it.") from None
    slack = 1e-6 * slopes[0]
    fits = (chords <= slopes[:-1] + slack) & (chords >= slopes[1:] - slack) & (slopes[1:] >= 0)
    if not (0 < slopes[0] < np.inf and fits.all()):
        raise InputError(
            f"{name} must be concave and increasing, and slope must be the derivative of value, "
            "finite at 0; check both."
        )
