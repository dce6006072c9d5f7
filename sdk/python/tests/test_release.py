"""The licence notices that tools/release gathers."""

import runpy
import types

import pytest


@pytest.fixture
def release(repository):
    return types.SimpleNamespace(**runpy.run_path(str(repository / "tools/release")))


def test_notices_cover_the_linked_packages_and_no_others(release, tmp_path):
    root = tmp_path / "module"
    wanted = ["LICENSE", "LICENSE-3RD-PARTY.md", "NOTICE.txt", "copied/License.txt"]
    unwanted = ["../LICENSE", "notice.go", "copied/linked/license_test.go", "unlinked/LICENSE"]
    for name in wanted + unwanted:
        (root / name).parent.mkdir(parents=True, exist_ok=True)
        (root / name).write_text(f"the text of {name} ©", encoding="utf-8")

    text = release.notices({release.Module("example.org/m@v1.0.0", root): {root / "copied/linked"}})
    for name in wanted:
        assert f"example.org/m@v1.0.0: {name}\n\nthe text of {name} ©\n" in text
    assert text.count("the text of") == len(wanted)


def test_a_module_with_no_licence_stops_the_release(release, tmp_path):
    with pytest.raises(SystemExit, match=r"m@v1\.0\.0 has no licence file"):
        release.notices({release.Module("example.org/m@v1.0.0", tmp_path): {tmp_path}})


def test_every_module_in_the_binary_has_a_licence(release):
    text = release.notices(release.linked_modules({"CGO_ENABLED": "0"}))
    for name in ("\ngo1.", "\ngoogle.golang.org/grpc@v", "\nmodernc.org/sqlite@v"):
        assert name in text
