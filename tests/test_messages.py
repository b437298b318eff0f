"""Messages are data until they are shown."""

import json
import pickle
import subprocess
import sys

import numpy as np
import pytest

import higai
from higai.results.notices import stored_message
from higai_layers.messages import Message, at, listing, sentences
from support import POLES, ROOT, assess, layer


def test_the_catalogue_holds_every_message_and_each_has_the_fields_that_it_is_given():
    done = subprocess.run(
        [sys.executable, ROOT / "tools" / "catalogue.py", "--check"], capture_output=True, check=False
    )
    assert done.returncode == 0, done.stderr.decode(errors="replace")


def test_an_error_keeps_its_text_and_gains_an_id_and_parameters():
    with pytest.raises(higai.InputError) as caught:
        higai.run(small_assessment(), workers=0)
    for error in (caught.value, pickle.loads(pickle.dumps(caught.value))):
        assert error.problems == ("workers is 0 and the batch size 65536. Both must be 1 or more.",)
        assert error.args == error.problems
        assert error.messages[0].id == "execution.too_few"
        assert error.messages[0].parameters == {"workers": 0, "batch_size": 65536}


def small_assessment():
    return higai.Assessment(scenarios={"s": {"intensity": 6.2, "pl": 0}}, assets={"a": {**POLES, "path": "a.csv"}})


def test_a_user_may_still_raise_the_error_with_plain_text():
    assert higai.InputError("a {brace}", "b").problems == ("a {brace}", "b")


def test_users_text_is_never_read_as_a_template():
    name = "{0.__class__} {cell}"
    message = at(name, sentences(Message("test.name", "No {name}.", name=name), listing([name])))
    assert str(message) == f"{name}: No {name}. {name}"
    restored = Message.restored("unknown id", str(message), message.stored_parameters())
    assert str(restored) == str(message)


def test_a_stored_notice_can_be_put_into_another_language():
    result = assess(layer("POINT(1 1)"), {"pgv": 80, "intensity": {"from": "pgv"}}, asset=POLES)
    (row,) = result["notices"].query("kind == 'converted'").itertuples()
    assert row.message_id == "hazard.converted"
    assert json.loads(row.parameters)["label"]["id"] == "measure.intensity"
    assert str(stored_message(row)) == row.message
    translations = {
        "hazard.converted": "{label}: {description}",
        "at": "{place}: {message}",
        "hazard.from_pgv": "最大速度から換算",
    }
    assert stored_message(row).render(translations).startswith("JMA intensity: 最大速度から換算: I = 2.002")


def test_a_translation_that_does_not_fit_a_stored_message_gives_way_to_its_english():
    stored = Message.restored("test.count", "3 rows", {"rows": 3})
    assert stored.render({"test.count": "{rows} 行"}) == "3 行"
    assert stored.render({"test.count": "{count} 行"}) == "3 rows"


def test_parameters_are_plain_enough_to_store():
    message = Message("test.kinds", "{number:g} {items} {path}", number=np.float32(0.5), items=np.arange(2), path=ROOT)
    assert json.loads(json.dumps(message.stored_parameters())) == {"number": 0.5, "items": [0, 1], "path": str(ROOT)}
