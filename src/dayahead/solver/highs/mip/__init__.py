"""HiGHS's MIP solver on the core, beside the tree.

Its cutting planes and presolve beat our tree where exclusive groups are many. It knows nothing of
the European test or of the tie rule, so it runs in rounds that each add a row. `model` states the
core, `worker` solves it in a process of its own, and `rounds` decides what is asked next.
"""
