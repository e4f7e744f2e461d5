"""The door for the daemon: models, and the recorded solves that they are scored on.

Users are promised only the names in `tailswap_ml`. Those here may change in any release.
"""

from tailswap_ml._model import BUILT_IN, Model, model_text, read_model
from tailswap_ml._records import Solved, read_records, record_paths
from tailswap_ml._scoring import costs
from tailswap_ml._solve import load_solver

__all__ = [
    "BUILT_IN",
    "Model",
    "Solved",
    "costs",
    "load_solver",
    "model_text",
    "read_model",
    "read_records",
    "record_paths",
]
