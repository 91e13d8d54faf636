name: compare
other: null  # what differs on the other side, as in 'decoder=scl decoder.list_size=8'
