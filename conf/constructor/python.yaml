# Your own approximation of phi, in Python.
name: python
design_ebn0_db: null  # null: design anew at each point
design_esn0_db: null
design_probability: null
phi: null  # module.name of a function of the LLR mean, or of a gpusim.analysis.Phi
