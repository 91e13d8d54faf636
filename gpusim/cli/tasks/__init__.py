"""One module for each task, with `check(settings, here)`, which refuses bad input, and `run(settings)`.

`here` says that the job will run in this process, so that this machine's devices and memory count.
"""
