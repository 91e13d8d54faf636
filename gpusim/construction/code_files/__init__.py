"""Users' own codes, from files. A file passes through five steps, each of which knows only the one before:

formats    bytes to named arrays of numbers
layouts    an array to the lists in it: itself, its rows or its columns
meaning    a list and a reading of it to a code; `guess` finds the reading
choice     the one list that is the code
judge      warns if that code is poor, and names the reading that would mend it
"""
