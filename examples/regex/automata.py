"""Regular expressions over 0 and 1. Their values are minimal automata, one for each language."""

from dataclasses import dataclass

from probe_core.plugin import ANYTHING, Domain

domain = Domain("automata", interface=1)
LETTERS = "01"


@dataclass(frozen=True)
class Automaton:
    moves: tuple[tuple[int, ...], ...]  # for each state, the next on each letter; 0 is the start
    final: tuple[bool, ...]

    def ends(self, text):
        """The lengths of the text's prefixes that it accepts."""
        states = [0]
        for letter in text:
            states.append(self.moves[states[-1]][LETTERS.index(letter)])
        return [length for length, state in enumerate(states) if self.final[state]]


def minimal(start, move, is_final):
    """Lists the states in order, and merges those that no text tells apart (Moore's algorithm)."""
    states, moves = [start], []
    for state in states:
        targets = [move(state, letter) for letter in range(len(LETTERS))]
        states += [each for each in dict.fromkeys(targets) if each not in states]
        moves.append(list(map(states.index, targets)))
    final, blocks = list(map(is_final, states)), [0] * len(states)
    while True:
        rows = [(tuple([blocks[to] for to in own]), ends) for own, ends in zip(moves, final)]
        numbers = {row: number for number, row in enumerate(dict.fromkeys(rows))}
        if (finer := [numbers[row] for row in rows]) == blocks:
            return Automaton(*zip(*numbers))
        blocks = finer


def read(expression):
    """A literal has a row for each state: `(automaton (0 1 false) (1 1 true))`."""
    head, *rows = expression
    if head != "automaton":
        return None
    return minimal(0, lambda s, c: int(rows[s][c]), lambda s: rows[s][-1] == "true")


def show(a):
    rows = (" ".join(map(str, [*own, ends])).lower() for own, ends in zip(a.moves, a.final))
    return f"(automaton ({') ('.join(rows)}))"


def any_text(random):
    return "".join(random.choices(LETTERS, k=random.randrange(4)))


def any_automaton(random):
    return minimal(0, lambda s, c: random.randrange(3), lambda s: random.random() < 0.5)


domain.sort("RegLan", Automaton, read=read, show=show, sample=any_automaton)


@domain.operator("str.to_re", sample=lambda random: (any_text(random),))
def word(text: str) -> Automaton:
    def move(rest, c):
        return rest[1:] if rest and LETTERS.index(rest[0]) == c else None

    return minimal(text, move, lambda rest: rest == "")


@domain.operator("re.allchar")
def any_letter() -> Automaton:
    return minimal(0, lambda count, c: min(count + 1, 2), lambda count: count == 1)


@domain.operator("re.union", commutative=True, associative=True, idempotent=True, nary="left")
def union(a: Automaton, b: Automaton) -> Automaton:
    def move(pair, c):
        return a.moves[pair[0]][c], b.moves[pair[1]][c]

    return minimal((0, 0), move, lambda pair: a.final[pair[0]] or b.final[pair[1]])


@domain.operator("re.++", associative=True, nary="left")
def concat(a: Automaton, b: Automaton) -> Automaton:
    def entering(first, rest):
        return first, frozenset([*rest, 0] if a.final[first] else rest)

    def move(pair, c):
        return entering(a.moves[pair[0]][c], [b.moves[s][c] for s in pair[1]])

    return minimal(entering(0, []), move, lambda pair: any(b.final[s] for s in pair[1]))


@domain.operator("re.*")
def star(a: Automaton) -> Automaton:
    def move(states, c):  # no states stand for the start
        after = [a.moves[s][c] for s in states or [0]]
        return frozenset([*after, 0] if any(a.final[s] for s in after) else after)

    return minimal(frozenset(), move, lambda states: not states or any(a.final[s] for s in states))


@domain.operator("re.opt")
def optional(a: Automaton) -> Automaton:
    return union(word(""), a)


@domain.operator("str.in_re", sample=lambda random: (any_text(random), any_automaton(random)))
def accepts(text: str, a: Automaton) -> bool:
    return len(text) in a.ends(text)


# The rest is optional. It lets the search work back from the constraints.


@dataclass(frozen=True)
class Accepts:
    """The predicate that an automaton accepts one of the texts; or, if not `some`, none of them."""

    texts: frozenset[str]
    some: bool

    def __call__(self, a):
        return any(len(text) in a.ends(text) for text in self.texts) == self.some


@accepts.inverse("a")
def _(result: bool, text: str):
    return Accepts(frozenset([text]), result)


@union.inverse("b", of=Accepts)
def _(result: Accepts, a: Automaton):
    if any(accepts(text, a) for text in result.texts):
        return ANYTHING if result.some else []
    return result


@concat.inverse("b", of=Accepts)
def _(result: Accepts, a: Automaton):
    if rests := frozenset(text[end:] for text in result.texts for end in a.ends(text)):
        return Accepts(rests, result.some)
    return [] if result.some else ANYTHING
