"""The daemon's settings: `groups` declares them and `sources` reads them. See docs/settings.md."""

from tailswap_daemon.settings.groups import Settings

__all__ = ["Settings"]
