from probe_core import parse_problem
from probe_core.domains.defaults import default_grammar
from probe_core.plugin import Domain, Signature


def productions(domain, **options):
    problem = parse_problem("(synth-fun f ((x Int)) Int) (check-synth)", plugins=[domain])
    grammar = default_grammar(problem.functions[0], problem.plugins, **options)
    return {str(production.pattern) for production in grammar.productions}


def test_an_operator_says_which_default_grammars_it_joins():
    domain = Domain("steps", interface=1)
    for default in ("always", "tables", "never"):

        @domain.operator(default, default=default)
        def step(x: int) -> int:
            return x + 1

    steps = {"(always Int)", "(tables Int)", "(never Int)"}
    assert productions(domain) & steps == {"(always Int)"}
    assert productions(domain, tables=True) & steps == {"(always Int)", "(tables Int)"}


def test_an_indexed_operator_joins_at_its_default_indices_and_brings_no_new_sort():
    domain = Domain("shifts", interface=1)
    pair = domain.sort("Pair", tuple[int, int])

    def signature(request):
        if request.indices == (0,):
            raise ValueError("the index must be positive")
        if [sort.name for sort in request.sorts] != ["Int"]:
            return None
        return Signature(pair if request.indices == (2,) else request.sorts[0], request.indices)

    declare = domain.operator("up", signature=signature, default_indices=lambda s: zip(range(4)))
    declare(lambda amount, x: x << amount)
    assert {p for p in productions(domain) if "up" in p} == {"((_ up 1) Int)", "((_ up 3) Int)"}
