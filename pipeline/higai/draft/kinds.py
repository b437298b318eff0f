"""What kind of asset a layer is, as far as its name and its materials agree on one."""

import re
import unicodedata
from typing import NamedTuple

from higai.draft.attributes import known_share
from higai.draft.placement import LINES, POINTS, Placement
from higai.models.catalogue import packaged_model
from higai.models.model import Model
from higai_layers.messages import Message
from higai_layers.read.table import Table

# Materials speak against a name if another model knows this much more of them.
_TELLING_SHARE = 0.3
# A bureau's or a place's name says who keeps a ledger, and little about what is in it.
_KEEPERS = re.compile(
    r"(?:上下水道|下水道|上水道|水道|ガス|瓦斯|企業)+(?:局|部|課|係|事業団?|企業団|組合|町|橋)|[上下]水内"
)
_NOT_IN_USE = re.compile(r"撤去|廃止|休止|除却|残置|計画|予定|\b(?:removed|abandoned|disused|planned|proposed)\b")
# These English words are one word, however they are written.
_COMPOUNDS = re.compile(r"\b(waste|storm|rain|foul|ground) water\b")


class AssetKind(NamedTuple):
    name: str
    # Found anywhere in a name.
    japanese: str
    # Found only as whole words: Nagasaki has no gas in it.
    english: str
    # The dimension that its model takes; None for any.
    dimension: int | None

    @property
    def model(self) -> Model:
        return packaged_model(f"fukuoka1996.{self.name}")

    def takes(self, placement: Placement) -> bool:
        return placement.is_inventory or self.dimension in (None, placement.dimension)

    def is_named_in(self, words: str) -> bool:
        return bool(re.search(rf"{self.japanese}|(?<![a-z])(?:{self.english})(?![a-z])", words))


WATER = AssetKind(
    "water", "上水|上下水|(?<!下)(?<!用)水道|配水|送水|導水|給水", "water|waterworks|(?:jou?)?suidou?", LINES
)
SEWER = AssetKind(
    "sewer", "下水|管渠|管きょ|汚水|雨水", "sewer(?:s|age)?|(?:waste|storm|foul)water|gesui(?:dou?)?", LINES
)
GAS = AssetKind("gas", "ガス|瓦斯", "gas", LINES)
POLES = AssetKind("poles", "電柱|電話柱|電力柱|支持物", "poles?|denchuu?", POINTS)
SLOPES = AssetKind("slopes", "急傾斜|土砂|斜面|崖|がけ|^a33", "slopes?", None)
_PIPES = (WATER, SEWER, GAS)
_KINDS = (*_PIPES, POLES, SLOPES)


class Guess(NamedTuple):
    """The kind that the rest of a block is drafted for. With a `doubt`, the user must confirm it."""

    kind: AssetKind
    doubt: Message | None = None


def kinds_named(name: str) -> list[AssetKind]:
    """Those that a file's or layer's name points to. Its keeper's name counts only if nothing else does.

    >>> [kind.name for kind in kinds_named("上下水道局_配水管")], kinds_named("nagasaki")
    (['water'], [])
    """
    words = _as_words(name)
    without_keeper = _KEEPERS.sub(" ", words)
    named = [kind for kind in _KINDS if kind.is_named_in(without_keeper)]
    if named:
        return named
    bureaus = [keeper for keeper in _KEEPERS.findall(words) if not keeper.endswith(("町", "橋", "内"))]
    return [kind for kind in _KINDS if kind.is_named_in(" ".join(bureaus))]


def _as_words(name: str) -> str:
    """In lower case, with a space wherever one English word ends."""
    text = unicodedata.normalize("NFKC", name)
    text = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text)
    text = re.sub(r"[\W_]+", " ", text).lower()
    return _COMPOUNDS.sub(r"\1water", text)


def with_doubt_of_use(guess: Guess, name: str) -> Guess:
    found = _NOT_IN_USE.search(_as_words(name))
    if guess.doubt or not found:
        return guess
    doubt = Message(
        "draft.not_in_use",
        "{model}, but {word!r} in the name suggests that these are not in use; if so, delete this asset",
        model=guess.kind.model.name,
        word=found[0],
    )
    return Guess(guess.kind, doubt)


def guess_pipes(named: list[AssetKind], table: Table) -> Guess:
    """Materials alone never settle it, since most are laid in all three networks."""
    shares = {kind: known_share(kind.model.spec.fields["material"], "material", table) for kind in _PIPES}
    candidates = [kind for kind in _PIPES if kind in named]
    best = max(candidates or _PIPES, key=shares.__getitem__)
    if len(candidates) != 1:
        doubt = Message(
            "draft.which_network",
            "fukuoka1996.water, fukuoka1996.gas or fukuoka1996.sewer; the rest assumes {model}",
            model=best.model.name,
        )
        return Guess(best, doubt)
    rival = max(_PIPES, key=shares.__getitem__)
    if shares[rival] - shares[best] < _TELLING_SHARE:
        return Guess(best)
    doubt = Message(
        "draft.name_against_materials",
        "the name suggests {model}, which the rest assumes, but the materials are more like those of {rival}",
        model=best.model.name,
        rival=rival.model.name,
    )
    return Guess(best, doubt)
