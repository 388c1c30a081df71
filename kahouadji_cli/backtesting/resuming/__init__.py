"""--resume: finished work on disk, under a key that nothing else shares."""
