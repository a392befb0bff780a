"""The rules that there are, read from their files. Importing those would import the solver."""

import ast
from pathlib import Path

from dayahead.pricing.rule import Rule


def _declared(file: Path) -> Rule:
    for statement in ast.parse(file.read_bytes(), file).body:
        match statement:
            case ast.Assign([ast.Name("RULE")], ast.Call(keywords=traits)):
                return Rule(**{str(trait.arg): ast.literal_eval(trait.value) for trait in traits})
    raise ImportError(f"{file} has no `RULE = Rule(...)`; see pricing/rule.py")


_FOUND = {
    file.stem: _declared(file) for file in Path(__file__).with_name("rules").glob("[a-z]*.py")
}

RULES = {name: _FOUND[name] for name in sorted(_FOUND, key=lambda n: (_FOUND[n].position, n))}
PAPER_RULES = tuple(name for name, rule in RULES.items() if rule.in_paper)


def exchange_rule(*, income_bids: bool) -> str:
    """The rule by which an exchange clears a market with, or without, minimum income bids."""
    return next(n for n, r in RULES.items() if r.in_force and r.income_condition == income_bids)
