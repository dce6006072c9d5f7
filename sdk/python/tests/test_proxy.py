"""The cases that every package shares, through nginx."""

import json
import subprocess
import time
from pathlib import Path

import pytest
from conftest import API_KEY

import matchd

CASES = Path(__file__).resolve().parents[2] / "cases"
MARKET = matchd.from_rankings({"ana": ["city"]}, {"city": ["ana"]})


@pytest.mark.parametrize("case", json.loads((CASES / "proxy.json").read_text()), ids=lambda case: case["name"])
def test_what_a_proxy_answers(case, server, client, tmp_path):
    command = [CASES / "proxy", case["name"], f"http://{server.address}", tmp_path]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as proxy:
        retries = []

        def mend(_):
            retries.append(time.monotonic())
            (tmp_path / "fault").unlink()

        with matchd.Client(proxy.stdout.readline().strip(), API_KEY, on_retry=mend) as through_proxy:
            if "refusedWith" in case:
                with pytest.raises(matchd.ServerError, match=case["refusedWith"]):
                    through_proxy.upload(MARKET)
                assert (retries, list(client.instances())) == ([], [])
            else:
                stored = through_proxy.upload(MARKET)
                assert time.monotonic() - retries[0] >= case["waitsSeconds"]
                assert [each.id for each in client.instances()] == [stored.id]
