"""One rule on one market: price, settle, verify and store."""
