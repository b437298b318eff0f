"""The 5%, 50% and 95% damage, under error in the ground motion and chance in the counts."""

from higai.assessment.consequences.ranges.consequence import RangesSpec

__all__ = ["RangesSpec"]
