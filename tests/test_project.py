"""The project as a whole: its documentation, its installed forms and its repeatability."""

import os
import re
import shutil
import subprocess
import sys
import sysconfig
from pathlib import Path

import pytest

from derive import catalogue

ROOT = Path(__file__).parent.parent
BUILD = ["build", "holling_tanner", "competition", "nicholson_bailey", "gause", "--no-figures", "-o"]


def run(*command, cwd, **environment):
    result = subprocess.run(command, cwd=cwd, env=os.environ | environment, capture_output=True, text=True)
    assert result.returncode == 0, result.stderr
    return result.stdout


def assert_as_committed(folder):
    paths = [path.relative_to(folder) for path in folder.rglob("*.*") if "__pycache__" not in path.parts]
    assert Path("latex/holling_tanner.tex") in paths
    for path in paths:
        if path.name not in ("__init__.py", "booklet.tex"):  # which list the folder's models
            assert (folder / path).read_bytes() == (ROOT / "generated" / path).read_bytes(), path


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(), re.MULTILINE)
    return [re.sub(r"[^\w -]", "", each).lower().replace(" ", "-") for each in headings]


def test_the_engine_names_no_model():
    sources = [*(ROOT / "derive").rglob("*.py"), *(ROOT / "templates").rglob("*.jinja")]
    names = re.compile("|".join(name for name in catalogue.NAMES if "_" in name))
    assert [
        path for path in sources if path.parent.name != "catalogue" and names.search(path.read_text())
    ] == []


@pytest.mark.parametrize(
    "page", ["README.md", *sorted(f"docs/{path.name}" for path in ROOT.glob("docs/*.md"))]
)
def test_the_examples_run_and_the_links_lead_somewhere(page, tmp_path):
    text = (ROOT / page).read_text()
    prose = re.sub(r"```.*?```|`[^`]*`", "", text, flags=re.DOTALL)  # code such as f[0](x) is no link
    for link, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)", prose):
        target = (ROOT / page).parent / link if link else ROOT / page
        assert target.exists(), link
        assert not anchor or anchor in anchors(target), anchor
    assert page == "README.md" or f"]({page})" in (ROOT / "README.md").read_text()
    if examples := re.findall(r"```python\n(.*?)```", text, re.DOTALL):
        run(sys.executable, "-c", "\n".join(examples), cwd=tmp_path, PYTHONPATH=str(ROOT), MPLBACKEND="Agg")


def test_the_sbml_example_prints_what_the_manual_shows():
    [shown] = re.findall(r"```text\n(.*?)```", (ROOT / "docs/walkthroughs.md").read_text(), re.DOTALL)
    report = run(sys.executable, "-m", "derive", "show", "docs/examples/switch.xml", "--free", "V", cwd=ROOT)
    assert " ".join(shown.split()) in " ".join(report.split())


@pytest.mark.parametrize("seed", ["1", "2"])
def test_output_does_not_depend_on_the_hash_seed(seed, tmp_path):
    run(sys.executable, "-m", "derive", *BUILD, tmp_path, cwd=ROOT, PYTHONHASHSEED=seed)
    assert_as_committed(tmp_path)


@pytest.mark.parametrize("route", ["wheel", "git"])
def test_an_installed_copy_does_the_same_job(route, tmp_path):
    source, site = tmp_path / "source", tmp_path / "site"
    shutil.copytree(ROOT, source, ignore=shutil.ignore_patterns(".*", "build", "__pycache__", "generated"))
    if route == "wheel":
        run(sys.executable, "-m", "build", "--wheel", "--no-isolation", cwd=source)
        [wanted] = source.glob("dist/derive_stability-*.whl")
    else:
        identity = [
            "-c",
            "user.name=test",
            "-c",
            "user.email=test@example.invalid",
            "-c",
            "commit.gpgsign=false",
        ]
        for command in (["init"], ["add", "."], [*identity, "commit", "-m", "Copy the tree"]):
            run("git", *command, cwd=source)
        wanted = f"git+{source.as_uri()}"
    offline = ["--no-index", "--no-deps", "--no-build-isolation"]
    run(sys.executable, "-m", "pip", "install", *offline, "--target", site, wanted, cwd=tmp_path)
    shutil.rmtree(source)
    # With -S the checkout, which is installed through a .pth file, is out of sight.
    search = os.pathsep.join([str(site), sysconfig.get_path("purelib")])
    run(sys.executable, "-S", site / "bin/derive", *BUILD, "out", cwd=tmp_path, PYTHONPATH=search)
    assert_as_committed(tmp_path / "out")
