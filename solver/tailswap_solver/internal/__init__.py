"""The door for Tailswap's other packages: how records are built, limited and complained about.

Users are promised only the names in `tailswap_solver`. Those here may change in any release.
"""

from tailswap_solver._errors import did_you_mean, quote
from tailswap_solver._fields import (
    MAX_COST,
    MAX_NAME_LENGTH,
    Amount,
    Count,
    Flag,
    Name,
    Record,
    Time,
    parse_instant,
)
from tailswap_solver._files import MAX_FILE_BYTES, read_json, to_text
from tailswap_solver._generator import KINDS, SIZES
from tailswap_solver._problem import MAX_FLIGHTS, MAX_ORDERS, MAX_RECORDS
from tailswap_solver._references import KEYS, MAX_HORIZON, REFERENCES, names_in
from tailswap_solver._schemas import UntitledSchema
from tailswap_solver._solve import METHODS, compile_kernels
from tailswap_solver._validation import validate

__all__ = [
    "KEYS",
    "KINDS",
    "MAX_COST",
    "MAX_FILE_BYTES",
    "MAX_FLIGHTS",
    "MAX_HORIZON",
    "MAX_NAME_LENGTH",
    "MAX_ORDERS",
    "MAX_RECORDS",
    "METHODS",
    "REFERENCES",
    "SIZES",
    "Amount",
    "Count",
    "Flag",
    "Name",
    "Record",
    "Time",
    "UntitledSchema",
    "compile_kernels",
    "did_you_mean",
    "names_in",
    "parse_instant",
    "quote",
    "read_json",
    "to_text",
    "validate",
]
