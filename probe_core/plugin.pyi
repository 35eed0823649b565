from .builtin.booleans import BOOL as BOOL
from .builtin.export.excel_text import excel_cell as excel_cell, excel_text as excel_text
from .builtin.export.language import Language as Language
from .builtin.export.rendering import (
    Case as Case,
    Input as Input,
    Rendering as Rendering,
    Template as Template,
)
from .builtin.integers import INT as INT
from .builtin.tables.hooks import (
    Convention as Convention,
    FillTask as FillTask,
    Plausibility as Plausibility,
)
from .builtin.uninterpreted.maps import Map as Map, map_sort as map_sort
from .cli.display import Display as Display
from .cli.messages import say as say, shortened as shortened
from .cli.options import search_options as search_options
from .conformance import check_conformance as check_conformance
from .domains.declaration import Declaration as Declaration, Signature as Signature
from .domains.defaults import default_grammar as default_grammar
from .domains.domain import Domain as Domain
from .domains.hooks import (
    INTERFACE as INTERFACE,
    Packing as Packing,
    Request as Request,
    hookimpl as hookimpl,
    hookspec as hookspec,
)
from .domains.strategy import (
    WAIT as WAIT,
    Context as Context,
    NoAnswer as NoAnswer,
    Strategy as Strategy,
)
from .errors import OutOfTime as OutOfTime, ProbeError as ProbeError, warn as warn
from .evaluator.words import (
    DECLINED as DECLINED,
    UNDEFINED_WORD as UNDEFINED_WORD,
    bit_length as bit_length,
    peek as peek,
    poke as poke,
    signed as signed,
    trailing_zeros as trailing_zeros,
    unsigned as unsigned,
)
from .lazy import z3 as z3
from .problem.extras import (
    ANYTHING as ANYTHING,
    Inverse as Inverse,
    InverseKernel as InverseKernel,
    Kernel as Kernel,
)
from .problem.grammar import AnyLambda as AnyLambda, Grammar as Grammar, Production as Production
from .problem.lambdas import abstract as abstract
from .problem.problem import Function as Function, Plugins as Plugins, Problem as Problem
from .problem.sorts import (
    UNDEFINED as UNDEFINED,
    Codec as Codec,
    Expression as Expression,
    Form as Form,
    SmtSort as SmtSort,
    Sort as Sort,
)
from .problem.symbols import symbol as symbol
from .problem.terms import (
    AnyConstant as AnyConstant,
    Apply as Apply,
    Call as Call,
    Definition as Definition,
    Hole as Hole,
    Literal as Literal,
    Operator as Operator,
    Term as Term,
    Variable as Variable,
    evaluate as evaluate,
    fold as fold,
    inline as inline,
    is_lambda as is_lambda,
    is_operator as is_operator,
    opened as opened,
    operator_name as operator_name,
    substitute as substitute,
    subterms as subterms,
    variables_in as variables_in,
)
from .search.events import Progress as Progress
from .search.memory import MemoryLimit as MemoryLimit
from .search.rivals import rivals as rivals
from .search.trees import Tree as Tree, learn_tree as learn_tree
from .spec.doubts import signs_of_memorising as signs_of_memorising
from .text.decoding import decode as decode, encoding_of as encoding_of
from .text.files import OutputFile as OutputFile, read_file as read_file
from .text.sygus.fragments import (
    read_literal as read_literal,
    read_sort as read_sort,
    read_term as read_term,
)
from .text.versioned import read_existing as read_existing, read_versioned as read_versioned
from .verify.interpreter import run as run, trace as trace
from .verify.session import Undecided as Undecided, Z3Session as Z3Session
