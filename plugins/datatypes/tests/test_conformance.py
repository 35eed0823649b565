from probe_core.plugin import check_conformance
from probe_datatypes import domain

DECLARATIONS = """
(declare-datatype List (par (T) ((nil) (cons (head T) (tail (List T))))))
(declare-datatype Either (par (A B) ((Left (left A)) (Right (right B)))))
(declare-datatypes ((Colour 0) (Pixel 0))
  (((red) (|dark blue|)) ((Pixel (colour Colour) (on Bool)))))
(declare-datatype Rose ((rose (children (List Rose)))))
"""


def test_conformance():
    sorts = ["(Either Int Bool)", "(Tuple Int Pixel)"]
    check_conformance(domain, sorts=sorts, declarations=DECLARATIONS, cases=16)
