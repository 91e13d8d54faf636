name: qpsk
demapper: exact  # max_log is the same here
