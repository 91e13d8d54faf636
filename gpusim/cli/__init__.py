"""The command line: Hydra's entry, typed settings, the tasks and their progress."""
