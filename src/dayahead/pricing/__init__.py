"""The pricing rules, and the convex hull and the choice among tied prices that they share."""
