name: qam256
demapper: exact  # or max_log
