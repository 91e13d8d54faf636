# Your own decoder, in Python.
name: python
function: null  # module.name of a function (code, llr) that gives payloads
