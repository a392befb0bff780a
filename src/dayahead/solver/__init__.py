"""The welfare problem as a linear program, and the two engines that solve it."""
