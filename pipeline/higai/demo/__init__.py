"""A synthetic prefecture, written in the formats that real inputs come in."""

from higai.demo.write import write_demo

__all__ = ["write_demo"]
