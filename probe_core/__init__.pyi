from .api import (
    check as check,
    from_examples as from_examples,
    from_function as from_function,
    from_predicate as from_predicate,
    parse_problem as parse_problem,
    read_problem as read_problem,
    solutions as solutions,
    solve as solve,
)
from .builtin.export.exporting import export as export
from .builtin.tables.filling import fill as fill
from .builtin.tables.outcome import Filled as Filled
from .domains.loading import load_plugins as load_plugins
from .errors import ProbeError as ProbeError
from .problem.problem import Problem as Problem
from .scaffold import new_plugin as new_plugin
from .search.events import Observer as Observer
from .solution.libraries.files import load_library as load_library, save_library as save_library
from .solution.libraries.learning import learn as learn
from .solution.libraries.library import Library as Library
from .solution.result import Result as Result
from .solution.weights import load_weights as load_weights, save_weights as save_weights
from .verify.check import Verdict as Verdict
