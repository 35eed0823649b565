"""The commands of SyGuS that together state a problem."""

from collections import Counter
from collections.abc import Callable, Mapping, Sequence

from attrs import evolve

from probe_core.domains.literals import spelled
from probe_core.errors import warn
from probe_core.problem.problem import Function, Plugins, Problem
from probe_core.problem.quantifiers import bound_variable, lifted, quantified
from probe_core.problem.sorts import Sort
from probe_core.problem.terms import Operator, Term, Variable
from probe_core.text.sygus import advice
from probe_core.text.sygus.definitions import define, define_recursive
from probe_core.text.sygus.grammars import read_rules
from probe_core.text.sygus.higher_order import beta_reduced
from probe_core.text.sygus.nodes import Atom, Fault, Group, Node, excerpt, walk
from probe_core.text.sygus.scope import Scope, truncate
from probe_core.text.sygus.terms import TermReader

_FORMS = {
    "assume": "term",
    "chc-constraint": "((name sort)...) body head",
    "check-synth": "",
    "check-synth-next": "",
    "constraint": "term",
    "declare-const": "name sort",
    "declare-fun": "name (sort...) sort",
    "declare-primed-var": "name sort",
    "declare-var": "name sort",
    "define-const": "name sort term",
    "define-fun": "name ((name sort)...) sort term",
    "define-fun-rec": "name ((name sort)...) sort term",
    "define-funs-rec": "((name ((name sort)...) sort)...) (term...)",
    "define-sort": "name (name...) sort",
    "echo": "string",
    "exit": "",
    "get-info": ":keyword",
    "inv-constraint": "invariant pre transition post",
    "pop": "[numeral]",
    "push": "[numeral]",
    "reset": "",
    "reset-assertions": "",
    "set-feature": ":feature true|false",
    "set-info": ":keyword value",
    "set-logic": "name",
    "set-option": ":keyword value",
    "set-options": "((name value)...)",
    "synth-fun": "name ((name sort)...) sort [grammar]",
    "synth-inv": "name ((name sort)...) [grammar]",
}
_SMT_COMMANDS = {"assert": "constraint", "check-sat": "check-synth"}
_FEATURES = (":grammars", ":fwd-decls", ":recursion", ":oracles", ":weights")


def _unknown_command(name: str, plugins: Plugins) -> str:
    if name in _SMT_COMMANDS:
        return f"{name} is a command of SMT-LIB, not of SyGuS; did you mean {_SMT_COMMANDS[name]}?"
    known = [*_FORMS, "declare-sort", "declare-datatype", "declare-datatypes"]
    return advice.unknown("command", name, name, known, plugins)


def _match(headers: Group, bodies: Group) -> bool:
    return len(headers) == len(bodies) and all(type(h) is Group and len(h) == 3 for h in headers)


class ProblemReader:
    """Carries out all commands but those of a `Session`."""

    def __init__(self, scope: Scope) -> None:
        self.scope = scope
        self.variables: dict[str, Variable] = {}
        self.constraints: list[Term] = []
        self.assumptions: list[Term] = []
        self.universals: dict[tuple[str, Sort, int], Variable] = {}
        self.logic: str | None = None
        self.allows_recursion = False

    def mark(self) -> Callable[[], None]:
        """A function that takes back the commands from here on, even one that failed halfway."""
        parts = self.variables, self.constraints, self.assumptions, self.universals
        lengths, restore_scope = list(map(len, parts)), self.scope.mark()
        settings = self.logic, self.allows_recursion

        def restore() -> None:
            truncate(parts, lengths)
            self.logic, self.allows_recursion = settings
            restore_scope()

        return restore

    def problem(self, place: Node | int) -> Problem:
        meanings = self.scope.symbols.values()
        functions = tuple(meaning for meaning in meanings if isinstance(meaning, Function))
        if not functions:
            raise Fault(place, "there is nothing to synthesize: no synth-fun or synth-inv")
        return Problem(
            functions,
            tuple(self.constraints),
            tuple(self.variables.values()),
            tuple(self.assumptions),
            definitions=tuple(meaning for meaning in meanings if isinstance(meaning, Operator)),
            aliases=dict(self.scope.aliases),
            version=self.scope.version,
            logic=self.logic,
            has_quantifiers=self.scope.has_quantifiers,
            plugins=self.scope.plugins,
        )

    def run(self, command: Group) -> None:
        scope = self.scope
        match (command.head, *command[1:]):
            case ("constraint", Atom() | Group() as term):
                self.require(self.formula(term, "a constraint"))
            case ("assume", Atom() | Group() as term):
                assumed = self.formula(term, "an assumption")
                is_plain = not scope.has_quantifiers
                self.assumptions.append(assumed if is_plain else lifted(assumed, False, self.fresh))
            case ("declare-var" | "declare-const", _, _):
                self.declare_variable(command[1], scope.sort(command[2]))
            case ("declare-fun", _, Group() as arguments, _):
                self.declare_variable(command[1], scope.function_sort(arguments, command[3]))
            case ("declare-primed-var", _, _):
                self.declare_variable(command[1], sort := scope.sort(command[2]))
                self.declare_variable(command[1], sort, suffix="!")
            case ("define-fun", _, _, _, _):
                parameters = scope.parameters(command[2])
                define(scope, command[1], parameters, scope.sort(command[3]), command[4])
            case ("define-fun-rec", _, _, _, _):
                define_recursive(scope, [command[1:4]], [command[4]])
            case ("define-funs-rec", Group() as headers, Group() as bodies) if _match(
                headers, bodies
            ):
                define_recursive(scope, [h for h in headers if isinstance(h, Group)], bodies)
            case ("define-const", _, _, _):
                define(scope, command[1], (), scope.sort(command[2]), command[3])
            case ("define-sort", _, _):
                scope.define_sort(command[1], (), command[2])
            case ("define-sort", _, Group() as names, _):
                scope.define_sort(command[1], names, command[3])
            case ("synth-fun", _, _, _, *grammar) if len(grammar) <= 2:
                self.declare_function(command, scope.sort(command[3]), command[4:])
            case ("synth-inv", _, _, *grammar) if len(grammar) <= 2:
                self.declare_function(command, self.scope.bool, command[3:])
            case ("inv-constraint", _, _, _, _):
                self.require_invariant(*command[1:])
            case ("chc-constraint", _, _, _):
                self.require_horn_clause(*command[1:])
            case ("set-feature", Atom() as feature, "true" | "false" as value):
                # A feature only permits. What Probe lacks is refused where the file uses it.
                if feature not in _FEATURES:
                    close = advice.suggestion(feature, _FEATURES)
                    raise Fault(feature, f"unknown feature {excerpt(feature)}{close}")
                if feature == ":recursion":
                    self._allow_recursion(value == "true")
            case ("set-logic", Atom() as logic):
                self.logic = logic.name
            case ("set-options", Group()):
                pass
            case ("set-info", Atom(), *_):  # some tools write prose here without quoting it
                pass
            case ("set-option", Atom(), *value) if len(value) <= 1:
                pass
            case (str(head), *_) if head not in _FORMS:
                if not scope.declare(command):
                    raise Fault(command, _unknown_command(excerpt(command[0]), scope.plugins))
            case _:
                form = f"{command.head} {_FORMS[str(command.head)]}".strip()
                raise Fault(command, f"expected ({form})")

    def formula(self, node: Node, role: str, bound: Mapping[str, Term] | None = None) -> Term:
        reader = TermReader(self.scope, bound, is_specifying=True)
        return self.reduced(reader.read(node, self.scope.bool, role), node)

    def reduced(self, term: Term, place: Node) -> Term:
        return beta_reduced(term, place) if self.scope.has_lambdas else term

    def require(self, constraint: Term) -> None:
        """Constraints share the variables of their quantifiers, or there could be very many."""
        used = Counter[tuple[str, Sort]]()

        def universal(name: str, sort: Sort) -> Variable:
            used[name, sort] += 1
            if (key := (name, sort, used[name, sort])) not in self.universals:
                self.universals[key] = self.fresh(name, sort)
            return self.universals[key]

        is_plain = not self.scope.has_quantifiers
        self.constraints.append(constraint if is_plain else lifted(constraint, True, universal))

    def declare_variable(self, node: Node, sort: Sort, suffix: str = "") -> None:
        name = self.scope.new_name(node, self.scope.symbols, suffix)
        if name in self.variables:  # `fresh` could not foresee this command
            self.scope.symbols[name] = self.fresh(name, sort)
        else:
            self.scope.symbols[name] = self.variables[name] = Variable(name, sort)

    def declare_function(self, command: Group, sort: Sort, grammar: Sequence[Node]) -> None:
        name = self.scope.new_name(command[1], self.scope.symbols)
        function = Function(name, self.scope.parameters(command[2]), sort)
        signature = command[2 : len(command) - len(grammar)]
        if any(node.name in self.scope.aliases for part in signature for node in walk(part)):
            implied = " Bool" if command.head == "synth-inv" else ""
            function = evolve(function, header=" ".join(map(spelled, signature)) + implied)
        if self.allows_recursion:
            function = evolve(function, may_recurse=True, components=self._components())
        self.scope.symbols[name] = function  # for its own grammar to call
        if grammar:
            rules = read_rules(self.scope, grammar, function.parameters, sort)
            self.scope.symbols[name] = evolve(function, grammar=rules)

    def _allow_recursion(self, is_allowed: bool) -> None:
        functions = (each for each in self.scope.symbols.values() if isinstance(each, Function))
        if is_allowed and (early := next((f for f in functions if not f.may_recurse), None)):
            warn(f"{early.name} may not call itself, since set-feature comes after its synth-fun")
        self.allows_recursion = is_allowed

    def _components(self) -> tuple[Operator, ...]:
        defined = (each for each in self.scope.symbols.values() if isinstance(each, Operator))
        usable = (each for each in defined if each.name not in self.scope.specification_only)
        return tuple(each for each in usable if not each.is_higher_order)

    def require_invariant(self, invariant: Node, pre: Node, step: Node, post: Node) -> None:
        """It holds at the start, each step keeps it, and it implies the postcondition."""
        function = self.scope.symbols.get(invariant.name or "")
        if not isinstance(function, Function):
            raise Fault(invariant, f"{excerpt(invariant)} is not a function to synthesize")
        now = [self.fresh(p.name, p.sort) for p in function.parameters]
        after = [self.fresh(f"{p.name}!", p.sort) for p in now]

        def holds(node: Node, state: Sequence[Term]) -> Term:
            meaning = self.scope.symbols.get(node.name or "")
            if meaning is None or isinstance(meaning, Variable):
                raise Fault(node, f"{excerpt(node)} is not a defined function")
            term = TermReader(self.scope, is_specifying=True).use(node, meaning, state)
            if term.sort != self.scope.bool:
                raise Fault(node, f"{excerpt(node)} must give Bool, not {term.sort}")
            return self.reduced(term, node)

        apply = self.scope.plugins.apply
        steps = apply("and", holds(invariant, now), holds(step, now + after))
        self.require(apply("=>", holds(pre, now), holds(invariant, now)))
        self.require(apply("=>", steps, holds(invariant, after)))
        self.require(apply("=>", holds(invariant, now), holds(post, now)))

    def require_horn_clause(self, variables: Node, body: Node, head: Node) -> None:
        scope = self.scope
        bound = {
            v.name: bound_variable(v, next(scope.serials)) for v in scope.parameters(variables)
        }
        sides = [self.formula(side, "each side of a clause", bound) for side in (body, head)]
        clause, scope.has_quantifiers = scope.plugins.apply("=>", *sides), True
        self.require(quantified("forall", list(bound.values()), clause) if bound else clause)

    def fresh(self, wanted: str, sort: Sort) -> Variable:
        """A new universal variable, under a name that the file gives to no other."""
        name, copy = wanted, len(self.variables)
        while name in self.variables or name in self.scope.announced:
            name, copy = f"{wanted}.{copy}", copy + 1
        self.variables[name] = Variable(name, sort)
        return self.variables[name]
