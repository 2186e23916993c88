"""The examples in the docs run."""

import inspect
import re
import runpy
import shlex
import shutil
from collections import defaultdict
from glob import glob

import pytest

import tabukit
import tabukit.routing
from tabukit import tools
from tabukit.cli import main
from tabukit.engine.core import hookspecs
from tests.support import ROOT, python

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text(), re.M | re.S)


@pytest.mark.parametrize("page", [p for p in PAGES if blocks(p, "python")], ids=lambda p: p.stem)
def test_the_python_of_a_page_runs_as_one_script(page, tmp_path):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    (tmp_path / "page.py").write_text("\n\n".join(blocks(page, "python")))
    outcome = python("page.py", cwd=tmp_path)
    assert outcome.returncode == 0, outcome.stderr


@pytest.mark.parametrize("page", [p for p in PAGES if blocks(p, "console")], ids=lambda p: p.stem)
def test_the_commands_of_a_page_work_in_order(page, tmp_path, monkeypatch):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    for line in "".join(blocks(page, "console")).splitlines():
        line = re.sub(r"--time-limit \S+", "--iterations 500", line)
        line = re.sub(r"--trials \d+", "--trials 2", line)
        if line.startswith("tabukit solve") and not re.search("--iterations|--resume", line):
            line += " --iterations 2000"
        words = shlex.split(line, comments=True)
        program, *words = [one for word in words for one in sorted(glob(word)) or [word]]
        assert (program, main(words)) == ("tabukit", 0), line


def test_the_recipes_in_the_docs_load(tmp_path):
    recipes = [text for page in PAGES for text in blocks(page, "toml") if "tabukit-recipe" in text]
    assert recipes
    for text in recipes:
        (tmp_path / "recipe.toml").write_text(text)
        assert tabukit.Recipe.load(tmp_path / "recipe.toml").moves


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\((?!http)([^)#]+)", page.read_text())
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_every_part_and_parameter_is_documented():
    for entry in tabukit.Registry.discover():
        if (
            isinstance(entry.item, type)
            and entry.package == "tabukit"
            and entry.kind != "constraint"
        ):
            assert len(tools.summary(entry.item)) > 5, entry.name
            assert all(len(f.metadata["help"]) > 5 for f in tools.parameters(entry.item).values())
    expected = runpy.run_path(ROOT / "docs" / "list_parts.py")["page"]()
    assert (ROOT / "docs" / "parts.md").read_text("utf-8") == expected, "run docs/list_parts.py"


def test_every_hook_is_documented():
    page, sections = (ROOT / "docs" / "hooks.md").read_text("utf-8"), defaultdict(str)
    owner = None
    for first, rest in re.findall(r"^\|([^|]*)\|(.*)", page, re.M):
        owner = found[1] if (found := re.match(r" `(\w+)`", first)) else owner
        sections[owner] += rest
    public = [*vars(tabukit).values(), *vars(tabukit.routing).values()]
    hooks = [
        one for one in public if isinstance(one, type) and isinstance(vars(one).get("kind"), str)
    ]
    assert len(hooks) > 15
    for hook in {*hooks, tabukit.routing.PairMove} - {
        tabukit.Shared,
        tabukit.routing.RoutingProblem,
    }:
        for name, member in vars(hook).items():
            method = getattr(member, "function", member)
            overridable = inspect.isfunction(method) and not hasattr(method, "__final__")
            if overridable and not name.startswith("_") and not hasattr(hook.__base__, name):
                assert f"`{name}`" in sections[hook.__name__], f"{hook.__name__}.{name}"
    assert [
        name for name in vars(hookspecs) if name.startswith("tabukit_") and name not in sections
    ] == []
