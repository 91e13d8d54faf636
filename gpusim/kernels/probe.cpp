// The lane layer alone: shows that the compiler works, and tells how many lanes it gives.
#include "lanes/lanes.hpp"

KERNEL probe(u32* lanes) { rows_of(lanes)[0] = lane_index(); }
