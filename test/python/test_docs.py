"""The manual's examples run, and its generated pages are current."""

import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(language):
    fenced = re.compile(rf"```{language}\n(.*?)```", re.S)
    return [
        pytest.param(code, id=f"{page.name}-{number}")
        for page in PAGES
        for number, code in enumerate(fenced.findall(page.read_text()))
    ]


@pytest.fixture
def beside_examples(tmp_path, monkeypatch):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize("code", blocks("python"))
def test_python_examples(code, beside_examples):
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0


@pytest.mark.parametrize("code", blocks("console"))
def test_commands(code, beside_examples):
    for line in code.splitlines():
        assert subprocess.run(shlex.split(line.removeprefix("$ "))).returncode == 0


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links(page):
    targets = re.findall(r"\]\((?!https:)([^)#]+)", page.read_text())
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_the_reference_is_current(tmp_path):
    pytest.importorskip("llvm")
    subprocess.run([sys.executable, ROOT / "docs/generate_reference.py", tmp_path], check=True)
    for page in tmp_path.iterdir():
        assert (ROOT / "docs/reference" / page.name).read_text() == page.read_text()
