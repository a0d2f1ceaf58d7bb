"""What a run records about itself."""

import os
import platform
from contextlib import suppress
from importlib.metadata import PackageNotFoundError, version
from pathlib import Path
from typing import Any

from dcsparse import __version__
from dcsparse.datasets.catalogue import CATALOGUE
from dcsparse.datasets.dataset import Dataset
from dcsparse.experiment.config import Config
from dcsparse.experiment.store import FORMAT
from dcsparse.svm.trainer import ALGORITHMS_VERSION

LIBRARIES = ("numpy", "scipy", "highspy", "cvxpy", "clarabel", "pulp", "scikit-learn")
SEEDING = (
    "The seed fixes the split and the folds. A start is drawn by NumPy's default generator from "
    "(seed, CRC-32 of the dataset's name, fold + 1 or 0 for a final fit, start)."
)


def describe_run(config: Config, datasets: dict[str, Any]) -> dict[str, Any]:
    return {
        "format": FORMAT,
        "name": config.name,
        "title": config.title or config.name,
        "config": config.model_dump(exclude_none=True),
        "seeds": {"seed": config.seed, "rule": SEEDING},
        "versions": versions(),
        "hardware": hardware(),
        "datasets": datasets,
    }


def describe_dataset(config: Config, data: Dataset, is_papers: bool) -> dict[str, Any]:
    """With the settings of its rows, since a later run may keep those under another config."""
    return {
        "title": CATALOGUE[data.name].title if is_papers else data.name,
        "features": data.n_features,
        "train": data.y_train.size,
        "test": data.y_test.size,
        "sha256": data.digest,
        "notes": list(data.notes),
        "algorithms": ALGORITHMS_VERSION,
        "settings": config.model_dump(exclude={"name", "title", "datasets"}, exclude_none=True),
    }


def describe_absent(name: str, cause: str) -> dict[str, Any]:
    return {"title": CATALOGUE[name].title if name in CATALOGUE else name, "unavailable": cause}


def versions() -> dict[str, Any]:
    found = {"dcsparse": __version__, "python": platform.python_version()}
    for library in LIBRARIES:
        with suppress(PackageNotFoundError):
            found[library] = version(library)
    return found


def hardware() -> dict[str, Any]:
    processor, memory = platform.processor(), None
    with suppress(OSError, IndexError):
        lines = Path("/proc/cpuinfo").read_text().split("model name")
        processor = lines[1].splitlines()[0].split(":", 1)[1].strip()
    with suppress(AttributeError, ValueError, OSError):
        memory = round(os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES") / 2**30, 1)
    system = f"{platform.system()} {platform.machine()}"
    return {"processor": processor, "cores": os.cpu_count(), "memory_gib": memory, "system": system}
