"""Models whose code is not ours: plug-ins, frame models, peers' objects, and the pretrained Chronos."""
