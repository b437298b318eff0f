"""What a user who reads no English sees."""

import html
import os
import re
import shutil
import subprocess
import sys
import tomllib
from importlib.resources import files

import openpyxl
import pytest
import typer

import higai
from higai.cli import app
from higai.language import JAPANESE
from higai.recognition import recognise
from support import REAL_DATA, ROOT, command, needs_real_data, refusal, small_study

# Three plain words in a row. Keys, file names and commands have other characters beside them.
ENGLISH = re.compile(r"(?<![\w./`\"'-])[A-Za-z]{2,}(?:,? [a-z]{2,}){2,}(?![\w.]\w)")
NO_LANGUAGE = {name: value for name, value in os.environ.items() if not re.match("HIGAI_LANG|LANG|LC_", name)}
IN_JAPANESE = NO_LANGUAGE | {"HIGAI_LANG": "ja"}


def english_in(*texts):
    found = [match for text in texts for match in ENGLISH.findall(text)]
    return [words for words in found if not words.startswith("higai ")]


def numbers_in(text):
    return sorted(re.findall(r"\d[\d,.]*\d|\d", text))


def report_texts(folder):
    page = re.sub(r"(?s)<style.*?</style>", "", (folder / "report.html").read_text("utf-8"))
    book = openpyxl.load_workbook(folder / "report.xlsx")
    cells = [cell for sheet in book for row in sheet.iter_rows(values_only=True) for cell in row]
    return [*map(html.unescape, re.split("<[^>]+>", page)), *(cell for cell in cells if isinstance(cell, str))]


def all_commands(parent=None, path=()):
    parent = parent or typer.main.get_command(app)
    yield path
    for name, child in getattr(parent, "commands", {}).items():
        yield from all_commands(child, (*path, name))


@pytest.mark.parametrize("path", list(all_commands()))
def test_every_command_has_japanese_help(path):
    done = command(*path, "--lang", "ja", "--help", env=NO_LANGUAGE)
    assert done.stdout.startswith("使い方")
    assert "--lang" in done.stdout
    assert english_in(done.stdout) == []


@pytest.mark.parametrize(
    ("line", "said"),
    [
        ("run", "ASSESSMENT を指定してください"),
        ("run a --wokers 2", "--workers の誤り"),
        ("run a --workers 0", "1 以上"),
        ("run a --workers x", "整数"),
        ("record a --damping 3", "0 以上 1 以下"),
        ("run a --out", "値が必要"),
        ("run a --totals-only=1", "値は付けられません"),
        ("run a b", "引数が多すぎます"),
        ("run a －－out r", "－ → -"),
        ("chek", "「check」の誤り"),
    ],
)
def test_usage_errors(line, said):
    done = command(*line.split(), env=IN_JAPANESE)
    assert done.returncode == 2
    assert said in done.stderr
    assert english_in(done.stderr) == []


@pytest.mark.parametrize(
    "text",
    [
        "title = 1\nsynthetic = 'x'\nscenarios = 3\n[assets.a]\nunknown = 'x'\ncoordinates = [1]\ncolour = 1",
        "[ranges]\ndraws = 0\nseed = 1.5\nevent_sigma_ln = nan\nlocal_sigma_ln = 'x'",
        "title = 焼津",
    ],
)
def test_faults_in_keys(tmp_path, text):
    (tmp_path / "a.toml").write_text(text, encoding="utf-8")
    done = command("check", "a.toml", cwd=tmp_path, env=IN_JAPANESE)
    assert done.stderr.startswith("エラー")
    assert english_in(done.stderr) == []


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("title = ０", "０ → 0"),
        ("title = “焼津”", '“ → "'),
        ('title = "焼津', "quote is not closed"),
        ('[assets.a]\nsheet = "x"', "Did you mean 'layer'?"),
        ("PK\x03\x04\x00\x00", "workbook or an archive"),
    ],
)
def test_slips_of_a_japanese_keyboard_and_desk_are_named(tmp_path, text, said):
    (tmp_path / "a.toml").write_text(text, encoding="utf-8")
    assert said in refusal(higai.run, tmp_path / "a.toml")


def test_a_name_that_notepad_extended(tmp_path):
    (tmp_path / "a.toml.txt").touch()
    assert "there is a.toml.txt" in refusal(higai.run, tmp_path / "a.toml")


def test_the_flag_goes_before_the_variable_and_a_pipe_stays_english():
    assert command("run", "none.toml", "--lang=en", env=IN_JAPANESE).stderr.startswith("Error")
    assert command("run", "none.toml", env=NO_LANGUAGE | {"LANG": "ja_JP.UTF-8"}).stderr.startswith("Error")
    assert command("run", "none.toml", env=NO_LANGUAGE | {"HIGAI_LANG": "ja_JP.UTF-8"}).stderr.startswith("エラー")
    assert command("models", env=NO_LANGUAGE | {"HIGAI_LANG": "fr"}).returncode == 2


@pytest.mark.skipif(sys.platform == "win32", reason="needs a pseudo-terminal")
@pytest.mark.parametrize(("locale", "said"), [("ja_JP.UTF-8", "英語で書き出しました"), ("en_US.UTF-8", "Wrote")])
def test_a_terminal_follows_the_system_and_files_stay_english(tmp_path, locale, said):
    small_study(tmp_path)
    screen, terminal = os.openpty()
    line = [sys.executable, "-X", "utf8", "-m", "higai", "init", ".", "--out", "draft.toml"]
    subprocess.run(line, stdout=terminal, cwd=tmp_path, env=NO_LANGUAGE | {"LANG": locale}, check=True)
    assert said in os.read(screen, 10_000).decode()
    assert (tmp_path / "draft.toml").read_text("utf-8").startswith("# Drafted by")
    os.close(screen)
    os.close(terminal)


@pytest.mark.parametrize(("pipe", "read_as"), [("cp932", "cp932"), ("cp1252", "utf-8")])
def test_japanese_survives_a_pipe_of_any_code_page(pipe, read_as):
    line = [sys.executable, "-m", "higai", "models", "show", "rc_school"]
    done = subprocess.run(line, capture_output=True, env=IN_JAPANESE | {"PYTHONIOENCODING": pipe}, check=True)
    assert "RC造学校校舎" in done.stdout.decode(read_as)


def test_a_users_control_characters_do_not_reach_the_terminal(tmp_path):
    (tmp_path / "a.toml").write_text('"\\u001b[2J" = 1', encoding="utf-8")
    done = command("check", "a.toml", cwd=tmp_path)
    assert r"\x1b[2J" in done.stderr
    assert "\x1b" not in done.stderr


@needs_real_data
def test_from_yaizus_bare_files_to_a_report(tmp_path):
    shutil.copytree(REAL_DATA / "yaizu", tmp_path / "in")
    shown = []
    for line in ("init in", "check assessment.toml", "check in/assessment.toml", "run in/assessment.toml"):
        done = command(*line.split(), cwd=tmp_path, env=IN_JAPANESE)
        shown += [done.stdout, done.stderr]
    shown.append(command("report", "results", cwd=tmp_path, env=IN_JAPANESE).stdout)
    draft = (tmp_path / "assessment.toml").read_text("utf-8")
    assert "pvc (塩化ビニール管)" in draft
    assert english_in(*shown, draft, *report_texts(tmp_path / "results")) == []


def test_a_report_on_results_of_the_first_release(tmp_path):
    higai.load(ROOT / "tests" / "stored" / "format1" / "stored.gpkg").write_report(tmp_path, lang="ja")
    texts = report_texts(tmp_path)
    assert any("断水率は 1 / (1 + 0.307 x^−1.17) です (川上 1996" in text for text in texts)
    # The user's own title.
    assert set(english_in(*texts)) == {"Synthetic files of format"}


def test_english_alone_translates_as_the_id_and_parameters_do(demo):
    notices = higai.load(demo / "results").notices
    assert notices["message_id"].nunique() > 5
    for notice in notices.itertuples():
        recognised = recognise(notice.message)
        assert str(recognised) == notice.message
        assert english_in(notice.message_ja) == []
        assert english_in(JAPANESE.render(recognised)) == []
        assert numbers_in(JAPANESE.render(recognised)) == numbers_in(notice.message_ja)


def test_a_users_own_text_is_left_alone():
    for text in ("Total", "Our survey of 2020; unverified as yet. Damage rate by eye", "{0} (a"):
        assert JAPANESE.render(recognise(text)) == text


def test_the_demos_two_templates_are_one_assessment():
    names = ("assessment.toml", "assessment.ja.toml")
    english, japanese = (tomllib.loads((files("higai.demo") / name).read_text("utf-8")) for name in names)
    assert english | {"title": ""} == japanese | {"title": ""}
