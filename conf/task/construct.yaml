name: construct
