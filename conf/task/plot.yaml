name: plot
