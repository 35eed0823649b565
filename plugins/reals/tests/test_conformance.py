from probe_core.plugin import check_conformance
from probe_reals import domain


def test_conformance():
    check_conformance(domain)
