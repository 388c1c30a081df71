"""Kahouadji's 24 models. "I" is the 2022 paper on the families, "IV" the one on enrolment."""
