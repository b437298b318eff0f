"""`higai init`: a commented assessment file, drafted from a look at the user's files."""

from higai.draft.assessment_file import draft_assessment

__all__ = ["draft_assessment"]
