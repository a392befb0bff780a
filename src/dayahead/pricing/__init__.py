"""The pricing rules, and the choices among tied prices and dispatches that they share."""
