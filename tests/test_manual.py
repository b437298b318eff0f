"""Each page's examples, run in order in a fresh copy of the folder that they are written for."""

import inspect
import json
import re
import shlex
import shutil
import subprocess
import sys
import tomllib

import pytest

import higai
from higai.api.results import ScenarioResults
from support import ROOT, command

BLOCK = re.compile(r"(?:<!-- in (\S+) -->\n)?```(sh|python|toml)\n(.*?)```", re.DOTALL)
FORMULA_MODULES = ["mesh", "damage", "hazard", "risk"]
PAGES = [
    page
    for page in (ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md")))
    if BLOCK.search(page.read_text("utf-8")) and page.name != "walkthrough.md"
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
        if program == "higai" and arguments[:2] == ["init", "my-files"]:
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


@pytest.mark.slow
@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_examples_work_as_written(page, demo, tmp_path):
    blocks = BLOCK.findall(page.read_text("utf-8"))
    folder = shutil.copytree(ROOT / blocks[0][0] if blocks[0][0] else demo, tmp_path / "here")
    for _, language, text in blocks:
        if language == "python":
            subprocess.run([sys.executable, "-X", "utf8", "-c", text], cwd=folder, check=True)
        else:
            (run_shell if language == "sh" else run_toml)(text, folder)


def test_the_walk_through_prints_what_it_shows(tmp_path):
    page = (ROOT / "docs" / "walkthrough.md").read_text("utf-8")
    done = None
    for remark, language, text in re.findall(r"(?:<!-- ([^\n]*) -->\n)?```(\w+)\n(.*?)```", page, re.DOTALL):
        if remark.startswith(("save as", "add to")):
            with (tmp_path / remark.split()[-1]).open("a", encoding="utf-8") as file:
                file.write(text)
        elif remark == "prints":
            assert (done.stdout + done.stderr).split() == text.split()
        elif language == "sh":
            done = command(*shlex.split(text)[1:], cwd=tmp_path)
            assert done.returncode == (2 if remark == "fails" else 0), done.stderr
        else:
            line = [sys.executable, "-X", "utf8", "-c", text]
            done = subprocess.run(line, cwd=tmp_path, capture_output=True, encoding="utf-8", check=True)
    assert (tmp_path / "results" / "report.html").exists()


def public_functions(module_name):
    module = getattr(higai, module_name)
    return {name: getattr(module, name) for name in module.__all__}


def plain_signature(function):
    parameters = [each.replace(annotation=each.empty) for each in inspect.signature(function).parameters.values()]
    return str(inspect.Signature(parameters)).replace("'", '"')


@pytest.mark.parametrize("module", FORMULA_MODULES)
def test_the_api_page_lists_exactly_the_public_functions(module):
    table = (ROOT / "docs" / "api.md").read_text("utf-8").split(f"| `higai.{module}` |")[1].split("\n\n")[0]
    expected = [name + plain_signature(function) for name, function in public_functions(module).items()]
    assert sorted(re.findall(r"^\| `(.*?)` \|", table, re.MULTILINE)) == sorted(expected)


def public_callables():
    found = {name: getattr(higai, name) for name in ("run", "load", "Assessment", "Raster")}
    for module in FORMULA_MODULES:
        found |= public_functions(module)
    for owner in (higai.Results, ScenarioResults):
        methods = {name: each for name, each in vars(owner).items() if inspect.isfunction(each) and name[0] != "_"}
        found |= {f"{owner.__name__}.{name}": method for name, method in methods.items()}
    return found


@pytest.mark.parametrize("name", public_callables())
def test_help_gives_every_parameter_and_an_example(name):
    function = public_callables()[name]
    text = inspect.getdoc(function)
    section = text.partition("Parameters\n----------\n")[2].partition("\n\n")[0]
    documented = re.findall(r"\w+", " ".join(re.findall(r"^\S.*", section, re.MULTILINE)))
    assert set(inspect.signature(function).parameters) - {"self"} <= set(documented)
    assert ">>> import higai" in text


def test_links_lead_somewhere():
    for page in (ROOT / "README.md", ROOT / "data" / "README.md", *(ROOT / "docs").glob("*.md")):
        for path, anchor in re.findall(r"\]\((?!https?:)([^)#]*)(?:#([^)]*))?\)", page.read_text("utf-8")):
            target = page.parent / path if path else page
            assert target.exists(), f"{page.name}: {path}"
            if anchor:
                headings = re.findall(r"^#+ (.*)", target.read_text("utf-8"), re.MULTILINE)
                assert anchor in [re.sub(r"[^\w -]", "", each.lower()).replace(" ", "-") for each in headings]
