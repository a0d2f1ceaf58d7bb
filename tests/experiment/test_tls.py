"""A scheduler behind TLS is reached with Dask's settings, and a failure of TLS is named."""

import shutil
import subprocess

import pytest

from dcsparse.errors import InputError

distributed = pytest.importorskip("distributed")
import dask.config  # noqa: E402

from dcsparse.experiment.perform.cluster import cluster_workers  # noqa: E402

CERTIFY = "openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -nodes -days 1"


def settings(authority, own):
    files = {"ca-file": f"{authority}.crt"}
    files |= {
        f"{role}.{key}": f"{own}.{end}"
        for role in ("client", "scheduler")
        for key, end in (("cert", "crt"), ("key", "key"))
    }
    return dask.config.set({f"distributed.comm.tls.{key}": name for key, name in files.items()})


@pytest.mark.skipif(not shutil.which("openssl"), reason="openssl makes the certificates")
def test_a_scheduler_behind_tls(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in ("ours", "other"):
        own = f"-subj /CN={name} -keyout {name}.key -out {name}.crt"
        subprocess.run(f"{CERTIFY} {own}".split(), check=True, capture_output=True)
    with settings("ours", "ours"):
        cluster = distributed.LocalCluster(
            n_workers=0, host="127.0.0.1", protocol="tls://", dashboard_address="127.0.0.1:0"
        )

    def connect():
        with cluster_workers([], cluster.scheduler_address, print, None) as workers:
            return workers.capacity

    with cluster:
        with pytest.raises(InputError, match="needs TLS certificates"):
            connect()
        with settings("lost", "ours"), pytest.raises(InputError, match="TLS settings fail"):
            connect()
        with settings("other", "ours"), pytest.raises(InputError, match=r"TLS with .* failed"):
            connect()
        with settings("ours", "ours"):
            assert connect()
