"""How far a method's figures have been checked. Every user-facing description passes this on."""

from typing import Literal

from higai_layers.messages import Message

Verification = Literal["publication", "two_sources", "one_source", "unverified"]

WORDING: dict[Verification, Message] = {
    "publication": Message("verification.publication", "checked against the publication"),
    "two_sources": Message("verification.two_sources", "seen in two secondary sources, not in the original"),
    "one_source": Message("verification.one_source", "seen in one secondary source, not in the original"),
    "unverified": Message("verification.unverified", "unverified"),
}
