"""Kahouadji (2022): "I" on the families of models, and "IV" on enrolment.

I, example 1             worked_example
I, examples 2 to 4       yearly/
I, example 5             moving_window
I, examples 6 to 8; IV   seasonal/
I, section 6             stocks/
"""
