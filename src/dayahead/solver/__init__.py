"""The welfare problem as one program, and the two engines that solve it."""
