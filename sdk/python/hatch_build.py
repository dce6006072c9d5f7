"""Puts a matchd binary, its platform's tag and a version into the wheel.

With nothing set, it builds the binary for this machine with Go. These variables replace the defaults:

    MATCHD_WHEEL_BINARY    the absolute path of a binary that is already built
    MATCHD_WHEEL_NOTICES   the absolute path of the licences of the code in that binary, for a wheel to hand on
    MATCHD_WHEEL_PLATFORM  that binary's platform tag, such as win_amd64
    MATCHD_WHEEL_VERSION   the version, such as v1.2.3
"""

import os
import shutil
import subprocess
import tempfile
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface
from hatchling.metadata.plugin.interface import MetadataHookInterface
from packaging.tags import platform_tags
from packaging.version import Version

UNRELEASED_VERSION = "v0.1.0-dev"
OTHER_WAYS = "install a wheel from a release, or set MATCHD_WHEEL_BINARY to the path of a built matchd"


class VersionHook(MetadataHookInterface):
    def update(self, metadata: dict[str, Any]) -> None:
        version = os.environ.get("MATCHD_WHEEL_VERSION") or UNRELEASED_VERSION
        metadata["version"] = str(Version(version))


class BinaryHook(BuildHookInterface[Any]):
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        repository = Path(self.root).parent.parent
        platform = os.environ.get("MATCHD_WHEEL_PLATFORM") or next(iter(platform_tags()))
        name = "matchd.exe" if platform.startswith("win") else "matchd"
        build_data["pure_python"] = False
        build_data["tag"] = f"py3-none-{platform}"

        if version == "editable":
            provide_binary(repository, Path(self.root, "src", "matchd", "bin", name))
            return

        self.scratch = tempfile.TemporaryDirectory()
        binary = Path(self.scratch.name, name)
        provide_binary(repository, binary)
        build_data["force_include"][str(binary)] = f"matchd/bin/{name}"
        if (repository / "LICENSE").is_file():
            build_data["extra_metadata"][str(repository / "LICENSE")] = "LICENSE"
        notices = os.environ.get("MATCHD_WHEEL_NOTICES")
        if notices:
            build_data["extra_metadata"][notices] = Path(notices).name

    def finalize(self, version: str, build_data: dict[str, Any], artifact_path: str) -> None:
        if version != "editable":
            self.scratch.cleanup()


def provide_binary(repository: Path, destination: Path) -> None:
    destination.parent.mkdir(exist_ok=True)
    given = os.environ.get("MATCHD_WHEEL_BINARY")
    if not given:
        build_binary(repository, destination)
        return
    if not Path(given).is_file():
        raise SystemExit(f"MATCHD_WHEEL_BINARY: {given} is not a file; give the absolute path of a built matchd")
    shutil.copyfile(given, destination)
    destination.chmod(0o755)


def build_binary(repository: Path, destination: Path) -> None:
    if not (repository / "cmd" / "matchd").is_dir():
        raise SystemExit(f"matchd's Go source is not in {repository}: install from a whole clone, {OTHER_WAYS}")
    go = shutil.which("go")
    if go is None:
        raise SystemExit(f"building matchd needs Go, which is not on the PATH: install Go, {OTHER_WAYS}")

    command = [go, "build", "-trimpath", "-ldflags", "-s -w", "-o", str(destination), "./cmd/matchd"]
    finished = subprocess.run(command, cwd=repository, env={**os.environ, "CGO_ENABLED": "0"}, check=False)
    if finished.returncode != 0:
        raise SystemExit(f"go build failed in {repository}, as it says above: mend that, {OTHER_WAYS}")
