"""--student-column: from a row per student and term to new, continuing and returning students."""
