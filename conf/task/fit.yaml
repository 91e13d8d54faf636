name: fit
segments: 6
label: fitted  # the new constructor's name
levels: 8  # of the CLE
compare_length: 1048576  # of the codes that are compared with the exact GA's
