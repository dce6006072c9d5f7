"""The package as it is installed, built and described."""

import dataclasses
import importlib.metadata
import os
import re
import subprocess
import sys
import zipfile
from pathlib import Path

import nbclient
import nbformat
import pytest
from conftest import API_KEY

import matchd


def build_wheel(repository, folder, **variables):
    command = [sys.executable, "-m", "hatchling", "build", "--target=wheel", f"--directory={folder}"]
    environment = {**os.environ, **variables}
    return subprocess.run(command, cwd=repository / "sdk/python", env=environment, capture_output=True, text=True)


def test_it_is_installed_outside_the_checkout_with_its_types(repository):
    folder = Path(matchd.__file__).parent
    assert not folder.is_relative_to(repository / "sdk")
    assert (folder / "py.typed").is_file()
    assert not importlib.metadata.requires("matchd")


def test_the_command_passes_on_its_exit_status(repository):
    command = Path(sys.executable).parent / "matchd"
    unstable = repository / "examples/markets/no-stable-matching.json"
    assert subprocess.run([command, "solve", unstable], capture_output=True).returncode == 3


def test_a_wheel_has_its_version_platform_binary_and_notices(repository, tmp_path):
    (tmp_path / "binary").write_text("a program")
    (tmp_path / "NOTICES.txt").write_text("some licences")
    variables = {
        "MATCHD_WHEEL_NOTICES": str(tmp_path / "NOTICES.txt"),
        "MATCHD_WHEEL_PLATFORM": "win_arm64",
        "MATCHD_WHEEL_VERSION": "v1.2.3-rc.1",
    }
    built = build_wheel(repository, tmp_path, MATCHD_WHEEL_BINARY=str(tmp_path / "binary"), **variables)
    assert built.returncode == 0, built.stderr
    with zipfile.ZipFile(tmp_path / "matchd-1.2.3rc1-py3-none-win_arm64.whl") as wheel:
        assert wheel.read("matchd/bin/matchd.exe") == b"a program"
        assert wheel.read("matchd-1.2.3rc1.dist-info/extra_metadata/NOTICES.txt") == b"some licences"


def test_a_build_with_no_go_says_what_to_do(repository, tmp_path):
    built = build_wheel(repository, tmp_path, PATH=str(tmp_path))
    assert built.returncode != 0
    assert "needs Go" in built.stderr


def test_the_readme_prints_what_it_says(repository, server):
    readme = (repository / "sdk/python/README.md").read_text().replace("localhost:8080", server.address)
    examples = re.findall(r"```python\n(.*?)```", readme, re.DOTALL)
    assert len(examples) == 6
    for example in examples:
        environment = {**os.environ, "MATCHD_TOKEN": API_KEY}
        printed = subprocess.check_output([sys.executable, "-c", example], cwd=repository, env=environment, text=True)
        promised = re.findall(r"^print\(.*\)  # (.*)$", example, re.MULTILINE)
        assert promised
        assert printed.splitlines()[: len(promised)] == promised


def test_each_message_has_the_fields_that_the_server_describes(client):
    schemas = client.request("GET", "/openapi.v3.json")["components"]["schemas"]
    exported = [getattr(matchd, name) for name in matchd.__all__]
    modules = ("matchd._messages", "matchd._odds", "matchd._season_messages")
    messages = [each for each in exported if dataclasses.is_dataclass(each) and each.__module__ in modules]
    assert matchd.Match in messages
    for message in messages:
        described = schemas[f"v1{message.__name__}"]["properties"].keys() - {"nextPageToken"}
        fields = {field.name.replace("_", "") for field in dataclasses.fields(message)}
        assert fields == {name.lower() for name in described}, message


def test_neither_numpy_nor_pandas_is_needed():
    program = """
import sys
sys.modules["numpy"] = sys.modules["pandas"] = None
import matchd
match = matchd.solve({1: [2]}, {2: [1]})
print(match.by_doctor())
match.to_frame()
"""
    finished = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True)
    assert finished.stdout == "{1: 2}\n"
    assert "pip install pandas" in finished.stderr


@pytest.mark.filterwarnings("default")  # Jupyter's own
def test_the_notebook_runs(repository, tmp_path):
    notebook = nbformat.read(repository / "examples/lotteries.ipynb", as_version=4)
    nbclient.NotebookClient(notebook, resources={"metadata": {"path": str(tmp_path)}}).execute()
    assert "Draws proved stable: 200 of 200" in str([cell.get("outputs") for cell in notebook.cells])
