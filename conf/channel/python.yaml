# Your own channel, in Python.
name: python
function: null  # module.name of a function (codewords, ebn0_db, rate, rng) that gives LLRs
