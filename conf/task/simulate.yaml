name: simulate
