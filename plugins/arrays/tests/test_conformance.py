from probe_arrays import domain
from probe_core.plugin import check_conformance

SORTS = ["(Array Int Int)", "(Array Bool Bool)", "(Array (Array Bool Int) (Array Int Bool))"]


def test_conformance():
    check_conformance(domain, sorts=SORTS, cases=40)
