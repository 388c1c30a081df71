"""`auto` as users name it."""

from kahouadji_cli.models.structural.model import Structural


class Auto(Structural):
    """A weighted average of simple models of level, trend and seasons."""
