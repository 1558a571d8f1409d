import hashlib
import sys

import pytest

from fishburn.generators import generate
from fishburn.generators.adversarial import PUBLISHED
from fishburn.generators.families import FAMILIES, Spec
from fishburn.solvers import InputError, InputWarning, solve
from fishburn.solvers.model.system import columns_of

KINDS = [
    (name, variant, feasible)
    for name, family in FAMILIES.items()
    for variant in family.variants
    for feasible in (True, False)
    if not (feasible and variant in family.never_feasible)
]
every_kind = pytest.mark.parametrize(("family", "variant", "feasible"), KINDS)


def oracle(variant):
    """The published algorithm lists the values, and the exponential variants have too many."""
    return "tarjan" if "exponential" in variant else "worklist"


@every_kind
@pytest.mark.parametrize("spacing", ["even", "uneven"])
def test_an_instance_has_the_answer_that_it_carries(family, variant, feasible, spacing):
    tried = 0
    for seed, n in enumerate([2, 3, 4, 5, 6, 7, 9, 10, 14, 33, 200]):
        for k in [2] if family == "two-value" else [2, 3, 8, 50]:
            try:
                instance = generate(
                    family, n, k, seed, variant=variant, feasible=feasible, spacing=spacing
                )
            except InputError as error:
                assert "n must be" in str(error) and (n < 6 or variant == "ladder")
                continue
            result, tried = solve(instance.system, oracle(variant)), tried + 1
            assert result.status == instance.status == ("feasible" if feasible else "infeasible"), (
                instance
            )
            assert instance.greatest is None or (instance.greatest == result.to_numpy()).all(), (
                instance
            )
    assert tried >= 7


@every_kind
def test_no_family_is_trivial(family, variant, feasible):
    for spacing in ("even", "uneven"):
        system = generate(family, 400, variant=variant, feasible=feasible, spacing=spacing).system
        result = solve(system, oracle(variant), certificate=True)
        if feasible:
            moved = sum(value < system.values_of(x)[-1] for x, value in result.solution.items())
            assert moved > system.n / 2 or (family, moved) == ("two-register", 1)
        else:
            assert len(result.conflict) >= 2
            assert len(result.certificate.steps) >= 3 - (family == "windows")


@pytest.mark.parametrize(
    ("variant", "over"),
    [("negative", "reals"), ("embedded", "reals"), ("gaps", "set"), ("zero", "set")],
)
def test_cycles_are_infeasible_for_the_stated_reason(variant, over):
    assert (
        solve(generate("cycle", 50, variant=variant, feasible=False).system).infeasible_over == over
    )


def test_threshold_instances_differ_by_one_in_one_bound():
    yes, no = (
        generate("random", 200, variant="threshold", feasible=f).system for f in (True, False)
    )
    assert sum(a[2] - b[2] for a, b in zip(yes.constraints, no.constraints, strict=True)) == 1


def test_instances_are_the_same_on_every_machine():
    digests = [
        columns_of(
            generate(family, 50, seed=7, variant=v, feasible=f, spacing="uneven").system
        ).digest()
        for family, v, f in KINDS
    ]
    assert hashlib.sha256("".join(digests[:31]).encode()).hexdigest()[:16] == "35d02dfa49a024f5"
    assert generate("random", seed=1).system != generate("random", seed=2).system


def test_the_published_adversarial_systems_are_those_of_release_1_3():
    made = (
        generate("adversarial", 50, seed=7, variant=v, feasible=f)
        for v in PUBLISHED
        for f in (1, 0)
    )
    digests = "".join(columns_of(each.system).digest() for each in made)
    assert hashlib.sha256(digests.encode()).hexdigest()[:16] == "206456d2c344cd65"


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"family": "chian"}, "did you mean chain.*known: random, chain"),
        ({"family": "chain", "variant": "x"}, "known: shuffled, friendly, reversed"),
        ({"family": "chain", "n": 10**12}, "n must be a whole number from 2 to 20,000,000"),
        ({"family": "random", "variant": "dense", "n": 10**7}, "to 200,000"),
        ({"family": "grid", "spacing": "odd"}, "known: even, uneven"),
        ({"family": "grid", "feasible": "no"}, "feasible must be true or false"),
        ({"family": "grid", "k": 1}, "k must be"),
        ({"family": "grid", "m": 5}, "cannot be set"),
        ({"family": "grid", "seed": -1}, "seed must be"),
        ({"family": "cycle", "variant": "negative", "feasible": True}, "never feasible"),
    ],
)
def test_bad_parameters_are_refused(arguments, message):
    with pytest.raises(InputError, match=message):
        generate(**arguments)


def test_a_k_that_a_family_cannot_have_is_ignored_with_a_warning():
    with pytest.warns(InputWarning, match="always has k = 2, so k = 5 is ignored"):
        assert generate("two-value", 9, 5).system == generate("two-value", 9).system


@pytest.mark.parametrize(
    ("body", "message"),
    [
        ("return n", "it returned 7 instead of a System"),
        ("1 / 0", "making mine-n7-k8 failed: ZeroDivisionError"),
        ("raise SystemExit(3)", "making mine-n7-k8 failed: .*3"),
    ],
)
def test_a_user_s_generator_that_fails_is_named(file, monkeypatch, body, message):
    monkeypatch.setattr(sys, "path", list(sys.path))
    name = f"generator_{len(body)}"  # a module is loaded only once
    path = file(f"{name}.py", f"def make(n, k, seed):\n    {body}\n")
    with pytest.raises(InputError, match=f"generator mine: {message}"):
        Spec.of_user_generator("mine", f"{path}:make", n=7).build()
