"""Sparse matrices, polytopes, projections, quadratic programs and HiGHS, without markets."""
