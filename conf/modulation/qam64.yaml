name: qam64
demapper: exact  # or max_log
