"""Models that forecast many series in one call: users' own, and the pretrained Chronos."""
