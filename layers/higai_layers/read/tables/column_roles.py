"""What a heading says of a column's numbers: amounts that add up, or properties that do not."""

import re

from higai_layers.read.names import fold

_IN_BRACKETS = re.compile(r"[(\[〔【<][^)\]〕】>]*[)\]〕】>]")
_AMOUNT = re.compile(
    r"延長|管路延|管長|長さ|距離|(?<![階係指層度点])数|面積|人口|人員|世帯$|金額|費|計$"
    r"|length|(?<![a-z])(count|area)(?![a-z])|amount|quantity|qty|population|households|cost|number_?of"
)
_PROPERTY = re.compile(
    r"(径|年|年度|年次|年代|年月|日|西暦|コード|番号|メッシュ|緯度|経度|北緯|東経|座標[xy]?|階|階数|区分|種別|種類|等級|ランク"
    r"|管種|構造|系統|震度|速度|値|率|割合|密度|係数|指数|深さ|深度|水位|標高|土被り?|幅員|水圧|単価)$"
    r"|^(工区|地区|地域|ブロック|丁目|φ)$|平均"
    r"|(code|mesh|diameter|year|latitude|longitude|intensity|class|depth|storeys|floors|rate|probability|score|level)"
    r"|(^|[^a-z])(f?id|no|lat|lon|lng|x|y|si|pl|pga|pgv|dia|dn|n)($|[^a-z])"
)
# As in 1980年以前 or 口径75, which head the amounts of one class. 250mメッシュ does not.
_CLASS_OF_AMOUNTS = re.compile(r"\d+年|(径|φ)\d|[大中小]口径|\d階")
_LENGTH = re.compile(r"延長|管路延|(管|管路|管渠|スパン|区間|路線)長|長さ|距離|length|^(l|len)$")
_REMARKS = re.compile(r"備考|摘要|注記|特記|メモ|コメント|説明|remark|note|comment|memo|description")


def bare_heading(heading: str) -> str:
    """Folded, and without a unit or a remark in brackets."""
    return _IN_BRACKETS.sub("", fold(heading))


def is_amount(heading: str) -> bool:
    """
    >>> [is_amount(heading) for heading in ("管路延長(m)", "本数", "階数", "平均延長", "電力柱")]
    [True, True, False, False, False]
    """
    bare = bare_heading(heading)
    return bool(_AMOUNT.search(bare)) and not re.search(r"平均|(率|割合|密度|コード|番号)$|_(code|id)$", bare)


def is_length(heading: str) -> bool:
    """
    >>> [is_length(heading) for heading in ("実延長", "L(m)", "延長コード", "口径")]
    [True, True, False, False]
    """
    bare = bare_heading(heading)
    return bool(_LENGTH.search(bare)) and not re.search(r"(率|割合|コード|番号|単位|区分|_code|_id|_unit)$", bare)


def is_property(heading: str) -> bool:
    """
    >>> [is_property(heading) for heading in ("口径(mm)", "布設年度", "1980年", "延長", "電力柱")]
    [True, True, False, False, False]
    """
    bare = bare_heading(heading)
    return bool(_PROPERTY.search(bare)) and not is_amount(heading) and not _CLASS_OF_AMOUNTS.search(bare)


def is_remarks(heading: str) -> bool:
    return bool(_REMARKS.search(fold(heading)))
