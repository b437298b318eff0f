"""How far a method's figures have been checked. Every user-facing description passes this on."""

from typing import Literal

Verification = Literal["publication", "two_sources", "one_source", "unverified"]

WORDING: dict[Verification, str] = {
    "publication": "checked against the publication",
    "two_sources": "seen in two secondary sources, not in the original",
    "one_source": "seen in one secondary source, not in the original",
    "unverified": "unverified",
}
