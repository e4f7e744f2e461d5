"""From a problem and a plan to what a controller must do, by when, and why. Pure."""

from tailswap_daemon.advice.actions import explain
from tailswap_daemon.advice.in_force import plan_in_force
from tailswap_daemon.events.advice import Action, Advice, Alert, Cause, OrderNote

__all__ = ["Action", "Advice", "Alert", "Cause", "OrderNote", "explain", "plan_in_force"]
