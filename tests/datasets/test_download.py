import hashlib
import io
import socket
import zipfile

import numpy as np
import pytest

from dcsparse.datasets import download
from dcsparse.datasets.download import Remote, fetch
from dcsparse.datasets.named import read_named
from dcsparse.errors import DataUnavailableError
from tests.datasets.server import serving

BODY = b"1,2,g\n"
ARFF = b"""@relation r
@attribute size numeric
@attribute colour {red,blue}
@attribute class {a,b}
@data
1.5,red,a
?,blue,b
3,red,b
"""
DESCRIPTION = """<oml:data_set_description xmlns:oml="http://openml.org/openml"><oml:id>7</oml:id>
<oml:name>r</oml:name><oml:version>1</oml:version><oml:description>r</oml:description>
<oml:format>ARFF</oml:format><oml:upload_date>2020-01-01T00:00:00</oml:upload_date>
<oml:url>{}/r.arff</oml:url><oml:default_target_attribute>class</oml:default_target_attribute>
<oml:status>active</oml:status><oml:md5_checksum>{}</oml:md5_checksum></oml:data_set_description>"""


@pytest.fixture(autouse=True)
def _loopback_only(monkeypatch):
    monkeypatch.delenv("DCSPARSE_OFFLINE")
    monkeypatch.setenv("NO_PROXY", "127.0.0.1")
    monkeypatch.setattr(download, "PAUSES", (0, 0))
    monkeypatch.setattr(download, "TIMEOUT", (2, 0.5))


def remote(address, body=BODY, members=()):
    return (Remote(f"{address}/a.data", hashlib.sha256(body).hexdigest(), members),)


@pytest.mark.parametrize("fault", [503, "stall", "truncate", b"wrong"])
def test_one_fault_is_retried_and_the_file_is_then_cached(fault, tmp_path):
    replies = [BODY, fault]
    with serving(lambda path: replies.pop()) as address:
        fetch(remote(address), tmp_path)
        fetch(remote(address), tmp_path)
    assert [path.read_bytes() for path in tmp_path.iterdir()] == [BODY]


@pytest.mark.parametrize(
    ("fault", "cause"),
    [
        (503, "answered 503"),
        (404, "answered 404"),
        ("stall", "broke off"),
        ("truncate", "broke off"),
        (b"wrong", "checksum"),
    ],
)
def test_a_lasting_fault_leaves_no_file(fault, cause, tmp_path):
    with serving(lambda path: fault) as address, pytest.raises(DataUnavailableError, match=cause):
        fetch(remote(address), tmp_path)
    assert not list(tmp_path.iterdir())


def test_without_a_server_it_says_which_file_goes_where(tmp_path):
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        with pytest.raises(DataUnavailableError, match=r"cannot be reached. Put in .*a\.data"):
            fetch(remote(f"http://127.0.0.1:{closed.getsockname()[1]}"), tmp_path)


def test_offline_asks_no_server(tmp_path, monkeypatch):
    monkeypatch.setenv("DCSPARSE_OFFLINE", "1")
    asked = []
    with serving(asked.append) as address, pytest.raises(DataUnavailableError, match="OFFLINE"):
        fetch(remote(address), tmp_path)
    assert not asked


def test_an_archive_gives_its_wanted_members_from_any_depth(tmp_path):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        for name in ("SET/train.data", "valid.labels", "SET/other"):
            archive.writestr(name, BODY)
    with serving(lambda path: content.getvalue()) as address:
        fetch(remote(address, content.getvalue(), ("train.data", "valid.labels")), tmp_path)
    assert sorted(path.name for path in tmp_path.iterdir()) == ["train.data", "valid.labels"]


def test_openml_is_read_once_and_then_needs_no_network(tmp_path, monkeypatch):
    monkeypatch.setenv("OPENML_CACHE_DIR", str(tmp_path / "cache"))
    monkeypatch.setenv("XDG_CONFIG_HOME", str(tmp_path / "config"))
    import openml

    def answer(path):
        if path.endswith("/data/7"):
            return DESCRIPTION.format(address, hashlib.md5(ARFF).hexdigest()).encode()
        return ARFF if path.endswith(".arff") else 404

    with serving(answer) as address:
        monkeypatch.setattr(openml.config, "server", f"{address}/api/v1/xml")
        read_named("openml:7", tmp_path)
        with pytest.raises(DataUnavailableError, match="OpenML gave no dataset 8"):
            read_named("openml:8", tmp_path)
    monkeypatch.setenv("DCSPARSE_OFFLINE", "1")
    rows = read_named("openml:7", tmp_path)
    assert rows.feature_names == ("size", "colour=red", "colour=blue")
    np.testing.assert_equal(rows.X, [[1.5, 1, 0], [np.nan, 0, 1], [3, 1, 0]])
    assert rows.y.tolist() == [-1, 1, 1]
