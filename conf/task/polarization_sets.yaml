name: polarization_sets
levels: [10, 11, 12, 13, 14, 15, 16, 17, 18, 19, 20]
inverse_tolerance: null  # a number: invert phi by bisection, only that closely
