"""Each page's examples, run in order in a fresh copy of the folder that they are written for."""

import json
import re
import shlex
import shutil
import subprocess
import sys
import tomllib

import pytest

import higai
from support import ROOT, command

BLOCK = re.compile(r"(?:<!-- in (\S+) -->\n)?```(sh|python|toml)\n(.*?)```", re.DOTALL)
PAGES = [
    page
    for page in (ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md")))
    if BLOCK.search(page.read_text("utf-8"))
]


def as_toml(value):
    if isinstance(value, dict):
        return "{" + ", ".join(f"{as_toml(key)} = {as_toml(each)}" for key, each in value.items()) + "}"
    return json.dumps(value, ensure_ascii=False)


def succeed(*arguments, cwd):
    done = command(*arguments, cwd=cwd)
    assert done.returncode == 0, f"{arguments}: {done.stderr}"


def run_shell(text, folder):
    for program, *arguments in (shlex.split(line, comments=True) for line in text.splitlines()):
        # Lines that install are left to .ci/run.
        if program == "higai" and arguments == ["init", "my-files"]:
            shutil.copytree(folder / "inputs", folder / "own" / "my-files")
            succeed(*arguments, cwd=folder / "own")
        elif program == "higai":
            succeed(*arguments, cwd=folder)


def run_toml(text, folder):
    content, path = tomllib.loads(text), folder / "assessment.toml"
    if named := re.match(r"# (\S+\.toml)\n", text):
        (folder / named[1]).write_text(text, encoding="utf-8")
        if "form" in content:
            succeed("liquefy", "logs.csv", "--pga", 300, "--method", named[1], "--no-plots", "--out", "own", cwd=folder)
    elif "hazard" in content:
        (folder / "earthquakes.tsv").write_text(
            "year\tlatitude\tlongitude\tmagnitude\tdepth\n600\t35\t135.7\t7\t\n1995\t34.6\t135.0\t7.3\t16\n"
        )
        (folder / "study.toml").write_text(
            f'kind = "sewer"\n{text}[classes.phi450]\ncapacity = [[0, 0], [1600, 120]]', encoding="utf-8"
        )
        assert higai.risk.run_study(folder / "study.toml")["hazard_curve"]["annual_rate"].max() > 0
    else:
        whole = {} if "scenarios" in content else tomllib.loads(path.read_text("utf-8"))
        whole |= {**content, "assets": whole.get("assets", {}) | content.get("assets", {})}
        path = folder / "example.toml" if "scenarios" in content else path
        path.write_text("\n".join(f"{key} = {as_toml(value)}" for key, value in whole.items()), encoding="utf-8")
        assert (higai.run(path, totals_only=True).summary["damage"] > 0).all()


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_examples_work_as_written(page, demo, tmp_path):
    blocks = BLOCK.findall(page.read_text("utf-8"))
    folder = shutil.copytree(ROOT / blocks[0][0] if blocks[0][0] else demo, tmp_path / "here")
    for _, language, text in blocks:
        if language == "python":
            subprocess.run([sys.executable, "-X", "utf8", "-c", text], cwd=folder, check=True)
        else:
            (run_shell if language == "sh" else run_toml)(text, folder)


@pytest.mark.parametrize("module", ["mesh", "damage", "hazard", "risk"])
def test_the_api_page_lists_exactly_the_public_functions(module):
    table = (ROOT / "docs" / "api.md").read_text("utf-8").split(f"| `higai.{module}` |")[1].split("\n\n")[0]
    assert sorted(re.findall(r"^\| `(\w+)\(", table, re.MULTILINE)) == sorted(getattr(higai, module).__all__)


def test_links_lead_somewhere():
    for page in (ROOT / "README.md", ROOT / "data" / "README.md", *(ROOT / "docs").glob("*.md")):
        for path, anchor in re.findall(r"\]\((?!https?:)([^)#]*)(?:#([^)]*))?\)", page.read_text("utf-8")):
            target = page.parent / path if path else page
            assert target.exists(), f"{page.name}: {path}"
            if anchor:
                headings = re.findall(r"^#+ (.*)", target.read_text("utf-8"), re.MULTILINE)
                assert anchor in [re.sub(r"[^\w -]", "", each.lower()).replace(" ", "-") for each in headings]
