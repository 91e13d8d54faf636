"""Result files, their merging, and plots."""
