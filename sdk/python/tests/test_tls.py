"""TLS and mutual TLS against a real server, with certificates that openssl makes."""

import ssl
import subprocess

import pytest
from conftest import API_KEY, Server

import matchd

MARKET = matchd.from_rankings({"ana": ["mercy"], "ben": ["mercy"]}, {"mercy": sorted})
TLS_FLAGS = ["--tls-cert-file=server.pem", "--tls-key-file=server.key"]


def make_certificate(folder, name):
    """Writes a certificate for 127.0.0.1 that is its own authority, and its key."""
    key = ["-newkey", "ec", "-pkeyopt", "ec_paramgen_curve:prime256v1", "-nodes", "-keyout", f"{name}.key"]
    subject = ["-subj", f"/CN={name}", "-addext", "subjectAltName=IP:127.0.0.1"]
    command = ["openssl", "req", "-x509", *key, *subject, "-out", f"{name}.pem"]
    subprocess.run(command, cwd=folder, capture_output=True, check=True)


@pytest.fixture
def server(tmp_path):
    """A server that each test starts with its own flags."""
    make_certificate(tmp_path, "server")
    unstarted = Server(tmp_path)
    yield unstarted
    unstarted.kill()


@pytest.fixture
def trusting(server):
    return ssl.create_default_context(cafile=server.folder / "server.pem")


def test_a_host_outlives_a_restart(server, trusting):
    server.start(*TLS_FLAGS)
    client = matchd.Client(f"https://{server.address}", API_KEY, tls=trusting)
    started = client.start(client.upload(MARKET).id)
    first_process = server.process

    def restart_and_choose(doctors):
        if server.process is first_process:
            server.kill()
            server.start(*TLS_FLAGS)
        return sorted(doctors)[:1]

    client.host(started.id, "mercy", restart_and_choose)
    assert client.wait(started.id).by_hospital() == {"mercy": ["ana"]}


def test_a_wrong_authority_name_or_scheme_is_final(server, trusting):
    server.start(*TLS_FLAGS)
    by_name = server.address.replace("127.0.0.1", "localhost")
    for url, tls, message in [
        (f"https://{server.address}", None, "TLS failed.*self.signed"),
        (f"https://{by_name}", trusting, "TLS failed.*not valid for 'localhost'"),
    ]:
        with pytest.raises(matchd.ServerError, match=message) as raised:
            matchd.Client(url, API_KEY, tls=tls).upload(MARKET)
        assert not isinstance(raised.value, matchd.UnavailableError)

    with pytest.raises(matchd.BadInputError, match="must start with https"):
        matchd.Client(f"http://{server.address}", tls=trusting)


def test_mutual_tls_needs_the_clients_certificate(server, trusting):
    make_certificate(server.folder, "client")
    server.start(*TLS_FLAGS, "--tls-client-ca-file=client.pem")
    # The server hangs up after its alert, and either may be the first to be seen.
    with pytest.raises(matchd.ServerError):
        matchd.Client(server.address, API_KEY, tls=trusting, connect_for=0).upload(MARKET)

    trusting.load_cert_chain(server.folder / "client.pem", server.folder / "client.key")
    assert matchd.Client(server.address, API_KEY, tls=trusting).upload(MARKET).doctor_count == 2
