"""The extra gates in Python, C and Verilog. Bool's own come with the core."""

from probe_core.plugin import Rendering


def python() -> Rendering:
    return Rendering({"nand": "not ({0} and {1})", "nor": "not ({0} or {1})", "xnor": "{0} == {1}"})


def c() -> Rendering:
    return Rendering(
        {
            "nand": "!({0} && {1})",
            "nor": "!({0} || {1})",
            "xnor": "{0} == {1}",
            "majority": "majority({0}, {1}, {2})",
        },
        helpers={
            "majority": """
                static bool majority(bool p, bool q, bool r)
                {
                    return p + q + r >= 2;
                }
            """
        },
    )


def verilog() -> Rendering:
    return Rendering(
        {
            "nand": "~({0} & {1})",
            "nor": "~({0} | {1})",
            "xnor": "~({0} ^ {1})",
            "majority": "({0} & {1}) | ({0} & {2}) | ({1} & {2})",
        }
    )
