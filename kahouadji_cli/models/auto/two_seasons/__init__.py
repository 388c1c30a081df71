"""Hours with a day and a week, and days with a week and a year."""
