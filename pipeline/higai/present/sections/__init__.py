"""The sections of an assessment's report, one file each. Each gives its part of the page and of the workbook."""
