name: cle
levels: 8  # n - r
compare: [chung, aga2, aga3, aga4]  # beside the constructor's own phi
