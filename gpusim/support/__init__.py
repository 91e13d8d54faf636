"""What every layer uses: checks of input, text, files, the machine and progress."""
