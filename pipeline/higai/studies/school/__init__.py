"""Retrofit of RC schools, after Neguchi and Minami."""

from higai.studies.school.kind import KIND
from higai.studies.school.spec import SchoolSpec

__all__ = ["KIND", "SchoolSpec"]
