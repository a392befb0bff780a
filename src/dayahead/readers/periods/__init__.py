"""When a row of a tidy table holds: from a cell's spelling to its delivery day and period."""
