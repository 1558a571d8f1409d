"""Drawing patterns at random, varying them, and making them simpler."""

from collections.abc import Iterator
from dataclasses import replace
from random import Random

from ..planted import Kinds
from .language import COLUMNS, ORDERS, PLACES, RANGES, WITH_GAPS, Pattern, Rule
from .shapes import SHAPES

MOST_RULES = 10
MODEST_BITS = 16  # without huge numbers, powers and long ranges stop here

_FACTORS = (0, 0, 1, -1, 1, -1, 2, -2, 3, -3)  # the numbers of a bound, as often as they are drawn
_NUMBERS = Rule._fields[2:]
_PLACES = (*PLACES, "[i]", "[i]", "[i + 1]")  # most hard patterns join neighbouring layers


class Variety:
    """Makes random patterns that have only what `kinds` allows."""

    def __init__(self, random: Random, kinds: Kinds) -> None:
        self._random = random
        self._bits = Pattern.bits if kinds.huge else MODEST_BITS
        gaps = [each for each in WITH_GAPS if kinds.gaps and (kinds.own_sets or each != "parity")]
        self._sets = (*RANGES, *gaps)

    def allows(self, pattern: Pattern) -> bool:
        return pattern.sets in self._sets

    def known(self) -> list[Pattern]:
        """Return the known shapes that are allowed."""
        return [replace(x, bits=self._bits) for x in SHAPES.values() if self.allows(x)]

    def reordered(self, pattern: Pattern) -> Pattern:
        numbering, listing = self._random.choices(ORDERS, k=2)
        return replace(pattern, numbering=numbering, listing=listing)

    def drawn(self) -> Pattern:
        rules = tuple(self._rule() for _ in range(self._random.randint(2, MOST_RULES // 2)))
        sets = self._random.choice([RANGES[0], self._random.choice(self._sets)])
        return self.reordered(Pattern(rules, sets=sets, bits=self._bits))

    def varied(self, pattern: Pattern) -> Pattern:
        """Return the pattern with one to three random changes."""
        random = self._random
        for _ in range(random.randint(1, 3)):
            rules = list(pattern.rules)
            rule = rules.pop(random.randrange(len(rules)))
            turned = rule._replace(left=rule.right, right=rule.left, constant=-rule.constant)
            successors = random.choice(
                [
                    [self._with_other_side(rule)],
                    [self._with_other_number(rule)],
                    [self._with_other_number(rule)],
                    [rule, self._with_other_side(rule)],
                    [rule, self._with_other_number(turned)],
                    [rule, self._rule()],
                    [rule],
                    [] if rules else [rule],
                    None,
                    None,
                ]
            )
            if successors is None:
                pattern = self._with_other_setting(pattern)
            else:
                place = random.choice([pattern.rules.index(rule), random.randint(0, len(rules))])
                rules[place:place] = successors
                pattern = replace(pattern, rules=tuple(rules[:MOST_RULES]))
        return pattern

    def _rule(self) -> Rule:
        return self._with_other_number(Rule(self._side(), self._side(), self._factor()))

    def _side(self) -> str:
        return self._random.choice(COLUMNS) + self._random.choice(_PLACES)

    def _factor(self) -> int:
        return self._random.choice(_FACTORS)

    def _with_other_side(self, rule: Rule) -> Rule:
        name = self._random.choice(["left", "right"])
        old, new = getattr(rule, name), self._side()
        return rule._replace(
            **{name: self._random.choice([new, new[0] + old[1:], old[0] + new[1:]])}
        )

    def _with_other_number(self, rule: Rule) -> Rule:
        return rule._replace(**{self._random.choice(_NUMBERS): self._factor()})

    def _with_other_setting(self, pattern: Pattern) -> Pattern:
        choices = {
            "numbering": ORDERS,
            "listing": ORDERS,
            "sets": self._sets,
            "padded": (True, False),
        }
        name = self._random.choice(list(choices))
        return replace(pattern, **{name: self._random.choice(choices[name])})


def simplifications(pattern: Pattern) -> Iterator[Pattern]:
    """Yield patterns that are each simpler in one way, with the largest simplifications first."""
    rules = pattern.rules
    for position in range(len(rules) if rules[1:] else 0):
        yield replace(pattern, rules=rules[:position] + rules[position + 1 :])
    for name in ("padded", "sets", "numbering", "listing"):
        if getattr(pattern, name) != (plainest := getattr(Pattern, name)):
            yield replace(pattern, **{name: plainest})
    for name in ("numbering", "listing"):
        if getattr(pattern, name) == "shuffled":
            yield from (replace(pattern, **{name: order}) for order in ORDERS[1:-1])
    for position, rule in enumerate(rules):
        for name in reversed(_NUMBERS):
            number = getattr(rule, name)
            for simpler in (x for x in (0, 1 if number > 0 else -1) if abs(x) < abs(number)):
                changed = rule._replace(**{name: simpler})
                yield replace(pattern, rules=(*rules[:position], changed, *rules[position + 1 :]))
