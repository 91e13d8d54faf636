# Erases each bit; its points are given by `probability`.
name: bec
