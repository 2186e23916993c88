"""The examples in the docs run."""

import re
import shutil

import pytest

import tabukit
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
