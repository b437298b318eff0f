"""How far a method's figures have been checked. Every user-facing description passes this on."""

from typing import Literal

Verification = Literal["publication", "two_sources", "one_source", "unverified"]

WORDING: dict[Verification, str] = {
    "publication": "checked against the publication",
    "two_sources": "seen in two secondary sources, not in the original",
    "one_source": "seen in one secondary source, not in the original",
    "unverified": "unverified",
}
WORDING_JA: dict[Verification, str] = {
    "publication": "原典で確認",
    "two_sources": "二次資料 2 件で確認、原典は未確認",
    "one_source": "二次資料 1 件で確認、原典は未確認",
    "unverified": "未確認",
}
