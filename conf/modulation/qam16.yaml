name: qam16
demapper: exact  # or max_log
