"""Sparse matrices, polytopes, projections and HiGHS. Nothing here knows of markets."""
