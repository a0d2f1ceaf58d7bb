"""`openml:ID`, through the openml package, cached as one file in the data folder."""

import logging
import os
from io import BytesIO
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np

from dcsparse.datasets.dataset import Rows, signs
from dcsparse.datasets.download import is_offline
from dcsparse.datasets.readers import damaged
from dcsparse.errors import DataUnavailableError
from dcsparse.storage import write_atomically

FORMAT = 1
TIMEOUT = (4.0, 30.0)  # seconds to connect, and seconds of silence


def read_openml(number: int, data_dir: Path) -> Rows:
    path = data_dir / "openml" / f"{number}.npz"
    if not path.is_file():
        _fetch(number, path)
    try:
        with np.load(path) as stored:
            X, labels, names = stored["X"], stored["labels"], stored["names"]
    except Exception as error:  # zipfile, zlib and NumPy each have their own
        raise damaged(path) from error
    return Rows(X, signs(f"openml:{number}", labels), tuple(names.tolist()))


def _fetch(number: int, path: Path) -> None:
    remedy = f"Run `dcsparse data fetch openml:{number}` where there is a network, and copy {path}."
    if is_offline():
        raise DataUnavailableError(f"DCSPARSE_OFFLINE forbids downloads. {remedy}")
    try:
        content = _download(number)
    except Exception as error:  # openml passes on those of requests, minio, pandas and more
        cause = str(error).splitlines()[0][:160] if str(error) else type(error).__name__
        raise DataUnavailableError(
            f"OpenML gave no dataset {number} ({cause}). {remedy}"
        ) from error
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        write_atomically(path, content)
    except OSError as error:
        raise DataUnavailableError(
            f"{path} cannot be written ({error.strerror}); choose another --data-dir."
        ) from error


def _download(number: int) -> bytes:
    from functools import partialmethod
    from unittest.mock import patch

    import pandas as pd
    import requests

    # openml's requests have no timeout, and its Parquet files come from a second server.
    timed = partialmethod(requests.Session.request, timeout=TIMEOUT)
    factorize = pd.factorize

    def factorize_lists_too(values: Any, *rest: Any, **options: Any) -> Any:
        """For sparse files openml passes a list, which pandas 3 refuses."""
        return factorize(np.array(values) if isinstance(values, list) else values, *rest, **options)

    with (
        patch.object(pd, "factorize", factorize_lists_too),
        TemporaryDirectory() as cache,
        patch.dict(os.environ, OPENML_SKIP_PARQUET="true", OPENML_CACHE_DIR=cache),
        patch.object(requests.Session, "request", timed),
    ):
        import openml

        logging.getLogger("openml").setLevel(logging.ERROR)
        openml.config.set_root_cache_directory(cache)
        openml.config.set_retry_policy("human", 3)
        source = openml.datasets.get_dataset(number)
        if not source.default_target_attribute:
            raise ValueError("it names no target")
        frame, labels, _, _ = source.get_data(target=source.default_target_attribute)
    labels = np.asarray(labels)
    known = pd.notna(labels)
    frame = pd.get_dummies(frame[known], prefix_sep="=")
    content = BytesIO()
    np.savez_compressed(
        content,
        format=FORMAT,
        X=frame.to_numpy(float),
        labels=np.asarray(labels[known], dtype=str),
        names=np.array(frame.columns, dtype=str),
    )
    return content.getvalue()
