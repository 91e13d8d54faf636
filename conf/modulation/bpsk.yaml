name: bpsk
demapper: exact  # max_log is the same here
