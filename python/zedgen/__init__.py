"""Tests a Python class against a Z specification.

The class has a method for each operation, and one line makes it a test for pytest:

    test_cache = zedgen.conforms("cache.zed", Cache)
"""

from zedgen._checking import Options, Report, check, conforms
from zedgen._errors import Failure, UsageError
from zedgen._values import Tagged

__all__ = ["Failure", "Options", "Report", "Tagged", "UsageError", "check", "conforms"]
