import ast
import plistlib
import re
from pathlib import Path

import polib
import pytest

import advisor
from advisor.cab.drawing.large import large_size
from advisor.files import built_in_names, load_scenario
from advisor.words.language import _, current_language, decimal, use_language

PACKAGE = Path(advisor.__file__).parent
CATALOGUE = {e.msgid: e.msgstr for e in polib.pofile(str(PACKAGE / "data/languages/pt.po"))}


def messages():
    for path in sorted(PACKAGE.rglob("*.py")):
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            is_marked = isinstance(node, ast.Call) and getattr(node.func, "id", "") in (
                "_",
                "later",
                "phrase",
            )
            if is_marked and isinstance(node.args[0], ast.Constant):
                yield node.args[0].value
    for path in PACKAGE.rglob("*.html"):
        yield from re.findall(r'_\("(.*?)"\)', path.read_text("utf-8"))
    for name in built_in_names("scenario"):
        if lesson := load_scenario(name).lesson:
            yield lesson.goal


def test_the_catalogue_has_every_message_and_no_other():
    assert set(CATALOGUE) == set(messages())


def test_translations_keep_their_fields():
    for english, portuguese in CATALOGUE.items():
        assert portuguese
        assert set(re.findall(r"{\w+}", english)) == set(re.findall(r"{\w+}", portuguese))


@pytest.mark.parametrize("word", ["POWER", "HOLD", "COAST", "BRAKE", "STAND", "LIMIT"])
def test_large_words_leave_room_for_their_figure(word):
    assert large_size(CATALOGUE[word], 1)[0] + 1 + large_size("120", 1)[0] <= 46


@pytest.mark.parametrize(
    ("locale", "text"), [("pt_BR.UTF-8", "à tabela 1,5"), ("fr_FR", "on time 1.5")]
)
def test_the_locale_chooses(monkeypatch, locale, text):
    monkeypatch.setenv("LANG", locale)
    use_language(None)
    assert f"{_('on time')} {decimal(1.5, 1)}" == text


@pytest.mark.parametrize(
    ("name", "code"),
    [("Portuguese_Brazil.1252", "pt"), ("pt-PT", "pt"), ("Polish_Poland.1250", "en"), ("C", "en")],
)
def test_with_no_variables_the_system_chooses(monkeypatch, tmp_path, name, code):
    monkeypatch.delenv("LANG")
    monkeypatch.setattr(Path, "home", lambda: tmp_path)
    monkeypatch.setattr("locale.setlocale", lambda _category: name)
    use_language(None)
    assert current_language() == code


def test_on_macos_the_preferences_choose(monkeypatch, tmp_path):
    (folder := tmp_path / "Library" / "Preferences").mkdir(parents=True)
    preferences = plistlib.dumps({"AppleLanguages": ["pt-PT", "en"]}, fmt=plistlib.FMT_BINARY)
    (folder / ".GlobalPreferences.plist").write_bytes(preferences)
    monkeypatch.delenv("LANG")
    monkeypatch.setattr(Path, "home", lambda: tmp_path)
    monkeypatch.setattr("sys.platform", "darwin")
    use_language(None)
    assert current_language() == "pt"
