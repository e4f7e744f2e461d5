"""The door for `tailswap train`. Apart from the rest, because it loads scikit-learn."""

from tailswap_ml._training import sampling
from tailswap_ml._training.card import Timed, card, verdict
from tailswap_ml._training.splits import learn
from tailswap_ml._training.timing import trace

__all__ = ["Timed", "card", "learn", "sampling", "trace", "verdict"]
