"""JIS X 0410 mesh codes."""

from higai_layers.mesh import bounds, encode

__all__ = ["bounds", "encode"]
