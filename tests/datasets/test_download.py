import gzip
import io
import socket
import time
import zipfile
from email.utils import formatdate
from hashlib import sha256

import numpy as np
import pytest

from dcsparse.datasets.download import Address, DataFile, fetch
from dcsparse.errors import DataUnavailableError
from tests.datasets.server import SILENCE, STALL, TRUNCATED, Reply, serving

pytestmark = pytest.mark.usefixtures("waits")

BODY = np.random.default_rng(0).bytes(500).hex().encode() + b"\n"
FILE = DataFile("a.data", sha256(BODY).hexdigest())
LABELS = DataFile("a.labels", totals=(3, 1))


@pytest.fixture
def folder(tmp_path):
    return tmp_path / "set"


def fetch_from(folder, *servers):
    fetch([FILE], [Address(f"{server}/a.data", ("a.data",)) for server in servers], folder)


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.glob("*")}


def zipped(members):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        for name, member in members.items():
            archive.writestr(name, member)
    return content.getvalue()


@pytest.mark.parametrize("fault", [503, 429, SILENCE, STALL, TRUNCATED, b"wrong"])
def test_one_fault_is_retried_and_the_file_is_then_cached(fault, folder):
    replies = [BODY, fault]
    with serving(lambda request: replies.pop()) as server:
        fetch_from(folder, server)
        fetch_from(folder, server)
    assert contents(folder) == {"a.data": BODY}


@pytest.mark.parametrize(
    ("fault", "cause"),
    [(503, "answered 503"), (404, "answered 404"), (TRUNCATED, "broke off"), (b"x", "checksum")],
)
def test_a_lasting_fault_leaves_no_file_and_the_next_address_is_tried(fault, cause, folder):
    with serving(lambda request: fault) as bad, serving(lambda request: BODY) as good:
        with pytest.raises(DataUnavailableError, match=cause):
            fetch_from(folder, bad)
        assert not contents(folder)
        fetch_from(folder, bad, good)
    assert contents(folder) == {"a.data": BODY}


def test_when_every_address_fails_it_says_why_and_what_goes_where(folder):
    with socket.socket() as closed, serving(lambda request: b"wrong") as second:
        closed.bind(("127.0.0.1", 0))
        first = f"http://127.0.0.1:{closed.getsockname()[1]}"
        with pytest.raises(DataUnavailableError, match=r"be reached; .* checksum") as caught:
            fetch_from(folder, first, second)
    assert str(caught.value).endswith(f"Put in {folder}: {first}/a.data or else {second}/a.data")


def test_offline_asks_no_server(folder, monkeypatch):
    monkeypatch.setenv("DCSPARSE_OFFLINE", "1")
    asked = []
    with serving(asked.append) as server, pytest.raises(DataUnavailableError, match="OFFLINE"):
        fetch_from(folder, server)
    assert not asked


@pytest.mark.parametrize(("header", "seconds"), [("40", 40), ("a date", 40), ("soon", 0.5)])
def test_retry_after_is_obeyed(header, seconds, folder, waits):
    header = formatdate(time.time() + 40, usegmt=True) if header == "a date" else header
    replies = [BODY, Reply(status=503, headers={"Retry-After": header})]
    with serving(lambda request: replies.pop()) as server:
        fetch_from(folder, server)
    assert waits == [pytest.approx(seconds, rel=0.25)]


def test_a_server_that_asks_for_an_hour_is_left_alone(folder, waits):
    busy = Reply(status=429, headers={"Retry-After": 3600})
    with serving(lambda _: busy) as server, pytest.raises(DataUnavailableError, match="60 minutes"):
        fetch_from(folder, server)
    assert not waits


def ranged(request, cut=None):
    start = int(request.headers.get("Range", "bytes=0-")[6:-1])
    span = {"Content-Range": f"bytes {start}-{len(BODY) - 1}/{len(BODY)}"}
    return Reply(BODY[start:], 206 if start else 200, span, cut)


def test_a_transfer_that_keeps_breaking_is_resumed_to_its_end(folder):
    ranges = []

    def answer(request):
        ranges.append(request.headers.get("Range"))
        return 503 if len(ranges) == 2 else ranged(request, cut=201)

    with serving(answer) as server:
        fetch_from(folder, server)
    assert ranges == [None, *(f"bytes={start}-" for start in (201, 201, 402, 603, 804))]
    assert contents(folder) == {"a.data": BODY}


@pytest.mark.parametrize(
    "script",
    [
        [Reply(gzip.compress(BODY), headers={"Content-Encoding": "gzip"}, cut=300), ranged],
        [Reply(BODY, cut=300), 416, ranged],
        [TRUNCATED, ranged, ranged],
    ],
    ids=["compressed", "range refused", "wrong beginning"],
)
def test_resuming_never_gives_a_wrong_file(script, folder):
    replies = iter(script)
    with serving(lambda asked: r(asked) if callable(r := next(replies)) else r) as server:
        fetch_from(folder, server)
    assert contents(folder) == {"a.data": BODY}


@pytest.mark.parametrize("archive_is_served", [True, False])
def test_an_archive_and_loose_files_stand_in_for_each_other(archive_is_served, folder):
    archive = zipped({"SET/a.data": BODY, "a.labels": b"1\n-1\n1\n", "SET/other": b""})
    served = {"/set.zip": archive if archive_is_served else zipped({})}
    if not archive_is_served:
        served |= {"/a.csv": BODY.rstrip(), "/old": b"1 1 1", "/a.labels": b"1 -1 1"}
    with serving(lambda request: served[request.path]) as server:
        addresses = [
            Address(f"{server}/set.zip", ("a.data", "a.labels"), sha256(archive).hexdigest()),
            Address(f"{server}/a.csv", ("a.data",)),
            *(Address(f"{server}/{name}", ("a.labels",)) for name in ("old", "a.labels")),
        ]
        fetch([FILE, LABELS], addresses, folder)
    found = {name: content.split() for name, content in contents(folder).items()}
    assert found == {"a.data": BODY.split(), "a.labels": [b"1", b"-1", b"1"]}


def by_hand(folder, place, content, monkeypatch):
    monkeypatch.setenv("DCSPARSE_OFFLINE", "1")
    (folder.parent / place).parent.mkdir(parents=True, exist_ok=True)
    (folder.parent / place).write_bytes(content)
    (folder.parent / "unrelated.zip").write_bytes(b"no archive")
    fetch([FILE], [Address("http://127.0.0.1/pack.zip", ("a.data",), "0" * 64)], folder)


@pytest.mark.parametrize(
    "place", ["set/pack.zip", "pack (1).ZIP", "set/SET/a.data", "pack/SET/a.data", "a.data"]
)
def test_what_the_user_put_there_is_unpacked_and_kept(place, folder, monkeypatch):
    content = BODY if place.endswith("data") else zipped({"../SET/a.data": BODY, "../b": b""})
    by_hand(folder, place, content, monkeypatch)
    assert (folder / "a.data").read_bytes() == BODY
    assert (folder.parent / place).read_bytes() == content
    assert not (folder.parent / "b").exists()


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (zipped({"a.data": b"1"}), r"^a\.data in \S*pack\.zip is dam"),
        (b"PK", r"^\S*pack\.zip is not"),
    ],
    ids=["member", "archive"],
)
def test_a_damaged_archive_of_the_users_is_named(content, cause, folder, monkeypatch):
    with pytest.raises(DataUnavailableError, match=cause):
        by_hand(folder, "pack.zip", content, monkeypatch)
    assert not contents(folder)


def test_a_data_folder_that_cannot_be_written(tmp_path):
    (tmp_path / "file").touch()
    with serving(lambda _: BODY) as server, pytest.raises(DataUnavailableError, match="be written"):
        fetch_from(tmp_path / "file" / "set", server)


def test_a_missing_certificate_bundle_is_named(folder, monkeypatch):
    monkeypatch.setenv("REQUESTS_CA_BUNDLE", "lost.pem")
    cause = r"lost\.pem that REQUESTS_CA_BUNDLE names is missing"
    with serving(lambda request: BODY) as server, pytest.raises(DataUnavailableError, match=cause):
        fetch_from(folder, server.replace("http", "https"))


@pytest.mark.parametrize(("scheme", "cause"), [("http", "answered 407"), ("https", "be reached")])
def test_a_proxy_that_refuses_is_named_without_its_password(scheme, cause, folder, monkeypatch):
    for name in ("NO_PROXY", "no_proxy"):
        monkeypatch.delenv(name, raising=False)
    with serving(lambda request: 407) as proxy, serving(lambda request: BODY) as server:
        monkeypatch.setenv(f"{scheme}_proxy", proxy.replace("//", "//me:secret@"))
        with pytest.raises(DataUnavailableError) as refusal:
            fetch_from(folder, server.replace("http", scheme))
    host = proxy.removeprefix("http://")
    assert f"{cause} through the proxy {host} that {scheme}_proxy names" in str(refusal.value)
    assert "secret" not in str(refusal.value)
