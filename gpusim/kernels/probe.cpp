// The lane layer alone: shows that the compiler works, and tells how many lanes it gives.
#include "lanes/lanes.hpp"
