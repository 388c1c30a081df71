"""The peers in results/leaderboards. `forecast` gives each class the data's season length."""

from statsforecast.models import AutoARIMA, AutoETS, AutoTheta

__all__ = ["AutoARIMA", "AutoETS", "AutoTheta"]
