"""The former path of `read_study`, which is now in `study_file.py`."""

from auction.study.study_file import read_study

__all__ = ["read_study"]
