"""Plugins are found through entry points, and a broken one stops no other."""

import sys

import pytest

import tabukit
from tabukit.cli import main
from tests.support import rectangle, solve

PLUGIN = """
import tabukit

@tabukit.native
class Always(tabukit.Aspiration):
    name = "{name}"

    def aspires(self) -> bool:
        return True

@tabukit.hookimpl
def {hook}():
    return [Always]
"""


@pytest.fixture
def install(tmp_path, monkeypatch):
    monkeypatch.syspath_prepend(tmp_path)

    def install(package, source=PLUGIN, name="always", hook="tabukit_parts"):
        (tmp_path / f"{package}.py").write_text(source.format(name=name, hook=hook))
        (info := tmp_path / f"{package}-1.0.dist-info").mkdir()
        (info / "METADATA").write_text(f"Metadata-Version: 2.1\nName: {package}\nVersion: 1.0\n")
        (info / "entry_points.txt").write_text(f"[tabukit]\n{package} = {package}\n")
        monkeypatch.delitem(sys.modules, package, raising=False)
        return info

    return install


def test_an_installed_part_can_be_named_and_is_recorded(install):
    before = solve(rectangle()).solution
    install("extra")
    result = solve(rectangle(), set={"aspiration": "always"})
    assert (result.cost, result.to_dict()["versions"]["extra"]) == (14, "1.0")
    assert solve(rectangle()).solution == before


@pytest.mark.parametrize(
    ("flaw", "reason"),
    [
        ({"source": "import nothing_such"}, "failed on import: ModuleNotFoundError"),
        ({"hook": "tabukit_part"}, "Did you mean 'tabukit_parts'"),
        ({"name": "never"}, "the aspiration name 'never' is taken by tabukit"),
        ({"source": PLUGIN.replace("@tabukit.native", "")}, "lacks the decorator @native"),
        ({"source": PLUGIN.replace("[Always]", "1 / 0")}, "raised ZeroDivisionError"),
        ({"source": PLUGIN.replace("return [Always]", "raise SystemExit")}, "raised SystemExit"),
    ],
)
def test_a_broken_plugin_is_reported_and_the_rest_works(install, capsys, flaw, reason):
    install("faulty", **flaw)
    assert solve(rectangle()).cost == 14
    assert main(["plugins"]) == 0
    assert reason in capsys.readouterr().out
    with pytest.raises(tabukit.RecipeError, match=reason):
        solve(rectangle(), set={"aspiration": "always"})


def test_a_name_that_two_packages_claim_is_an_error(install):
    install("first")
    install("second")
    with pytest.raises(tabukit.RecipeError, match="'always' is ambiguous"):
        solve(rectangle(), set={"aspiration": "always"})


@pytest.mark.parametrize(
    ("file", "content"),
    [
        ("METADATA", None),
        ("METADATA", b""),
        ("METADATA", b"\xff\xfe"),
        ("entry_points.txt", b"[tabukit]\nno equals sign\n"),
    ],
)
def test_a_plugin_with_damaged_metadata_is_listed_as_broken(install, file, content):
    install("extra")
    damaged = install("faulty", name="other") / file
    damaged.unlink() if content is None else damaged.write_bytes(content)
    registry = tabukit.Registry.discover()
    assert [failure.package for failure in registry.failures] == ["faulty-1.0.dist-info"]
    assert tabukit.Recipe.load("granular", registry).set({"aspiration": "always"})


def test_damage_to_a_package_that_is_no_plugin_goes_unnoticed(install):
    (install("other") / "entry_points.txt").write_text("[console_scripts]\nno equals sign\n")
    assert tabukit.Registry.discover().failures == []
