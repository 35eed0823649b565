from probe_circuit import domain
from probe_core.plugin import check_conformance


def test_conformance():
    check_conformance(domain)
