"""A file per rule, under the rule's name. `pricing/rule.py` says what such a file holds."""
