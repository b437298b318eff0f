"""A pipe's name read as a material and a joint, to find the key that a model has for it."""

import re
import tomllib
from collections.abc import Iterator, Mapping
from functools import cache
from importlib.resources import files
from typing import NamedTuple

from higai_layers.read.names import fold

# Half-width text often has a dash for the long vowel, and no small kana. The rest are other forms of 鋳 and 鉄.
_PLAIN_LETTERS = str.maketrans("ァィゥェォッャュョ铸鑄铁鐵", "アイウエオツヤユヨ鋳鋳鉄鉄")
_PUNCTUATION = re.compile(r"[-_‐–—―−ー・/,、:()\[\]【】]")
_AFTER_A_JOINT = re.compile("[形型式]?(継手|継ぎ手|接合)?管?$")


class _Material(NamedTuple):
    names: list[str]
    kind_of: str | None = None
    joint: str | None = None
    passed_over: tuple[str, ...] = ()


class _Joint(NamedTuple):
    names: list[str]
    kind_of: str | None = None


class _Grammar(NamedTuple):
    materials: dict[str, _Material]
    joints: dict[str, _Joint]
    material_of_name: dict[str, str]
    joint_of_name: dict[str, str]


class _Pipe(NamedTuple):
    """Either may be unstated."""

    material: str | None
    joint: str | None


class KeyMatch(NamedTuple):
    """The index of a key. It is `approximate` if the key is for a wider class than the value names."""

    key_index: int
    approximate: bool = False


class PipeKeys:
    """A field's keys, by the pipes that their spellings name."""

    def __init__(self, *spellings: Mapping[str, int]) -> None:
        """Each mapping takes spellings to the indices of keys, and overrules those before it."""
        self._keys: dict[_Pipe, set[int]] = {}
        for index_of_spelling in spellings:
            self._keys |= _keys_by_pipe(index_of_spelling)

    def match(self, value: object) -> KeyMatch | None:
        """None unless exactly one key is the closest fit."""
        pipe = _read_pipe(value) if self._keys else None
        if pipe is None:
            return None
        for candidate, approximate in _closest_first(pipe):
            keys = self._keys.get(candidate)
            if keys:
                return KeyMatch(min(keys), approximate) if len(keys) == 1 else None
        return None


def _keys_by_pipe(index_of_spelling: Mapping[str, int]) -> dict[_Pipe, set[int]]:
    keys: dict[_Pipe, set[int]] = {}
    for text, index in index_of_spelling.items():
        pipe = _read_pipe(text) or _bare_joint(text)
        if pipe:
            keys.setdefault(pipe, set()).add(index)
    return keys


def _closest_first(pipe: _Pipe) -> Iterator[tuple[_Pipe, bool]]:
    """What a key may be for and still fit this pipe, and whether it is then approximate."""
    grammar = _grammar()
    assert pipe.material is not None
    material = grammar.materials[pipe.material]
    materials = [name for name in (pipe.material, material.kind_of) if name]
    if pipe.joint is None:
        for name in materials:
            yield _Pipe(name, None), name != pipe.material
        return

    is_usual_joint = pipe.joint in material.passed_over
    joints = [name for name in (pipe.joint, grammar.joints[pipe.joint].kind_of) if name]
    for joint in joints:
        for name in materials:
            yield _Pipe(name, joint), _Pipe(name, joint) != pipe
        if is_usual_joint:
            yield _Pipe(None, joint), joint != pipe.joint
    if is_usual_joint:
        for name in materials:
            yield _Pipe(name, None), True


def _read_pipe(value: object) -> _Pipe | None:
    """None if any part of the text is left over."""
    grammar = _grammar()
    text = _plain(value)
    # In a run of letters such as ACIP, the first is no joint.
    joint_may_lead = not (text.isascii() and text == fold(value))
    for name, material in grammar.material_of_name.items():
        if text == name:
            return _pipe(material, None)
        joint = None
        if text.startswith(name):
            joint = _joint(text.removeprefix(name))
        elif joint_may_lead and text.endswith(name):
            joint = _joint(text.removesuffix(name))
        if joint:
            return _pipe(material, joint)
    return None


def _pipe(material: str, stated_joint: str | None) -> _Pipe:
    entry = _grammar().materials[material]
    if entry.joint:
        return _Pipe(entry.kind_of, stated_joint or entry.joint)
    return _Pipe(material, stated_joint)


def _bare_joint(text: str) -> _Pipe | None:
    """A key may be spelt as a joint alone, such as NS. One letter, such as S, could be any code."""
    plain = _plain(text)
    joint = _joint(plain)
    return _Pipe(None, joint) if joint and len(plain) > 1 else None


def _joint(plain_text: str) -> str | None:
    name = _AFTER_A_JOINT.sub("", plain_text)
    return _grammar().joint_of_name.get(name)


def _plain(value: object) -> str:
    letters = fold(value).translate(_PLAIN_LETTERS)
    return _PUNCTUATION.sub("", letters)


@cache
def _grammar() -> _Grammar:
    text = (files("higai.models") / "pipe_materials.toml").read_text(encoding="utf-8")
    content = tomllib.loads(text)
    materials = {name: _Material(**entry) for name, entry in content["materials"].items()}
    joints = {name: _Joint(**entry) for name, entry in content["joints"].items()}
    return _Grammar(materials, joints, _by_spelling(materials), _by_spelling(joints))


def _by_spelling(entries: Mapping[str, _Material | _Joint]) -> dict[str, str]:
    return {_plain(spelling): name for name, entry in entries.items() for spelling in entry.names}
