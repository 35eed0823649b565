"""What the reader accepts, and what it takes it to mean."""

import pytest
from places import ROOT

from probe_core import Result, check, parse_problem, read_problem
from probe_core.errors import ProbeError
from probe_core.problem.terms import evaluate
from probe_core.text.sygus import read_answer

BENCHMARKS = ROOT.parent / "shared" / "benchmarks"
F = "(synth-fun f ((x Int)) Int) (declare-var a Int) (declare-var b Int) "


def constraints(text):
    return [str(constraint) for constraint in parse_problem(text).constraints]


def productions(rules, parameters="(x Int) (y Int) (p Bool)"):
    grammar = parse_problem(f"(synth-fun f ({parameters}) Int ({rules}))").functions[0].grammar
    return [str(production) for production in grammar.productions]


def verdict(text, body):
    return check(parse_problem(text), f"((define-fun f ((x Int)) Int {body}))").kind


def test_both_versions_state_the_same_problem():
    old = parse_problem("""
        (set-logic SLIA)
        (set-options ((samples "0")))
        (synth-fun f ((s String) (w (BitVec 8))) String
          ((I Int (-1 (str.to.int Start))) (Start String ((InputVariable String) (int.to.str I)))))
        (constraint (let ((t String "7")) (= (f t #x0A) t)))
        (check-synth)""")
    new = parse_problem("""
        (set-logic SLIA)
        (synth-fun f ((s String) (w (_ BitVec 8))) String ((Start String) (I Int))
          ((I Int ((- 1) (str.to_int Start))) (Start String ((Variable String) (str.from_int I)))))
        (constraint (let ((t "7")) (= (f t (_ bv10 8)) t)))
        (check-synth)""")
    assert (old.version, new.version) == (1, 2)
    assert (old.functions, old.constraints) == (new.functions, new.constraints)
    assert "Start -> (int.to.str I)" in map(str, old.functions[0].grammar.productions)


@pytest.mark.parametrize(("stated", "version"), [("1.0", 1), ('"1.0"', 1), ("2.1", 2)])
def test_a_file_may_state_its_version(stated, version):
    assert parse_problem(f"(set-info :sygus-version {stated}) {F}").version == version


def test_old_declarations_of_variables():
    problem = parse_problem("""
        (synth-fun f ((x Int)) Int ((Start Int (x))))
        (declare-primed-var a Int) (declare-fun b () Bool)""")
    assert [(v.name, str(v.sort)) for v in problem.variables] == [
        ("a", "Int"),
        ("a!", "Int"),
        ("b", "Bool"),
    ]


@pytest.mark.parametrize(
    ("written", "meant"),
    [
        ("(let ((a b) (b a)) (< a b))", "(< b a)"),
        ("(and (let ((a 1)) (let ((a (+ a a))) (< a b))) (< a b))", "(and (< (+ 1 1) b) (< a b))"),
        ("(let ((f 2)) (= (f f) a))", "(= (f 2) a)"),
        ("(! (< a b) :named less :pattern ((f a)))", "(< a b)"),
        ("(|<| |a| (as b Int))", "(< a b)"),
        ("(= |true| (< -3 (- 2)))", "(= true (< (- 3) (- 2)))"),
        ('(< a ; a remark ) with |" in it\n b)', "(< a b)"),
    ],
)
def test_terms(written, meant):
    assert constraints(f"{F} (constraint {written})") == [meant]


@pytest.mark.parametrize(
    "fact",
    [
        "(= (+ 1 2 3) (- 10 3 1) (* 1 2 3) 6)",
        "(and (< 1 2 3) (not (< 1 3 2)) (distinct 1 2 3) (not (distinct 1 2 1)))",
        "(and (=> false false false) (xor true true true))",
        "(and (iff false false) (not (iff true false)) (not (implies true false)))",
        "(= (div -7 2) (- (div 7 -2) (mod -7 2)) (- 4))",
        f"(= (+ 1 {'9' * 5000}) 1{'0' * 5000})",
        '(= (str.len "a""b") (str.len "\\u{1F600}\\u0041\\u{0}") (str.len "\\n;") 3)',
        '(= "é" "\\u{e9}")',
        '(= (str.++ "a" "b" "c") "abc")',
        "(= (concat #b1 #x0 #b101) (_ bv133 8) #x85)",
        "(= ((_ extract 7 4) #xAB) ((_ rotate_left 1) #b0101))",
    ],
    ids=lambda fact: fact[:40],
)
def test_closed_terms_have_their_standard_meaning(fact):
    assert evaluate(parse_problem(f"{F} (constraint {fact})").constraints[0], {}) is True


def test_a_named_term_can_be_used_again():
    text = f"{F} (constraint (= (! (+ a 1) :named next) b)) (constraint (= (f a) next))"
    assert constraints(text)[1] == "(= (f a) (+ a 1))"


def test_defined_sorts():
    problem = parse_problem("""
        (define-sort Byte (_ BitVec 8)) (define-sort Word () Byte) (define-sort Same (T) T)
        (synth-fun f ((x (Same Word))) (Same Int))""")
    (function,) = problem.functions
    assert (str(function.parameters[0].sort), str(function.sort)) == ("(_ BitVec 8)", "Int")


def test_settings_and_remarks_change_nothing():
    settings = """
        (set-logic ALL) (set-info :source |two
        lines; with (parentheses|) (set-info :status sat) (set-option :sygus-si all)
        (set-feature :grammars true) (set-feature :recursion false)"""
    problem = f"{F} (constraint (> (f a) b))"
    assert parse_problem(f"{settings} {problem} (check-synth) (exit)") == parse_problem(problem)


def test_assumptions_hold_for_every_constraint():
    text = f"{F} (constraint (= (f a) (abs a))) (assume (> a 0))"
    assert (verdict(text, "x"), verdict(text, "1")) == ("right", "wrong")


def test_a_definition_may_call_a_function_to_synthesize():
    text = f"{F} (define-fun twice ((n Int)) Int (f (f n))) (constraint (= (twice a) (+ a 2)))"
    assert (verdict(text, "(+ x 1)"), verdict(text, "(+ x 2)")) == ("right", "wrong")


def test_a_parameter_does_not_capture_a_declared_variable():
    text = f"""{F} (define-const next Int (+ a 1))
        (define-fun g ((a Int)) Int (- a next)) (constraint (= (f b) (g b)))"""
    assert constraints(text) == ["(= (f b) (- b (+ a 1)))"]


def test_the_file_s_own_definition_comes_before_a_plugin_s():
    text = f"(define-fun abs ((n Int)) Int 7) {F} (constraint (= (f a) (abs a)))"
    assert verdict(text, "7") == "right"


def test_an_invariant_gets_three_constraints_over_fresh_variables():
    text = """
        (synth-inv inv ((i Int))) (declare-var j Int)
        (define-fun pre ((i Int)) Bool (= i 0))
        (define-fun step ((i Int) (k Int)) Bool (= k (+ i 1)))
        (define-fun post ((i Int)) Bool (>= i 0))
        (inv-constraint inv pre step post)"""
    assert constraints(text) == [
        "(=> (pre i) (inv i))",
        "(=> (and (inv i) (step i i!)) (inv i!))",
        "(=> (inv i) (post i))",
    ]
    variables = parse_problem(text + "(declare-var i Int)").variables
    assert len({variable.name for variable in variables}) == 4


def test_horn_clauses_share_their_variables_but_not_with_a_declared_one():
    clause = "(chc-constraint ((n Int)) (> n 0) (> (f n) 0))"
    assert constraints(F + clause + clause) == ["(=> (> n 0) (> (f n) 0))"] * 2
    declared = f"{F} (declare-var n Int) (assume (> n 5)) {clause}"
    assert len({variable.name for variable in parse_problem(declared).variables}) == 4


@pytest.mark.parametrize(
    ("rules", "expected"),
    [
        ("(S Int ((Variable Int) x (Constant Int)))", ["S -> x", "S -> y", "S -> (Constant Int)"]),
        ("(S Int (S (! (+ x (- S)) :note 1)))", ["S -> S", "S -> (+ x (- S))"]),
        (
            "(S Int ((ite (Variable Bool) S S)))",
            ["S -> (ite |(Variable Bool)| S S)", "(Variable Bool) -> p"],
        ),
        ("(S Int ((let ((z Int S) (unused Int S)) (+ z S))))", ["S -> (+ S S)"]),
        ("(S Int ((let ((x 1)) (let ((x_ 2)) (- x x_)))))", ["S -> (- 1 2)"]),
        ("(S Int ((let ((z (+ x 1))) (* z z))))", ["S -> (* (+ x 1) (+ x 1))"]),
    ],
)
def test_productions(rules, expected):
    assert productions(rules) == expected


def printed(problem, body):
    return str(Result(problem=problem, status="solved", bodies={"f": body}))


@pytest.mark.parametrize(
    ("production", "answer", "value"),
    [
        ("(let ((z Int S)) (* z z))", "(let ((z x)) (* z z))", 9),
        ("(let ((x Int S)) (* x x))", "(let ((x_ x)) (* x_ x_))", 9),
        ("(let ((z S)) (- (* z z) S x))", "(let ((t0 x) (z x)) (- (* z z) t0 x))", 3),
        ("(let ((y S)) (let ((z S)) (+ z z y)))", "(let ((y x) (z x)) (+ z z y))", 9),
        (
            "(let ((y S)) (+ y (let ((z S)) (* z z y))))",
            "(let ((t0 x) (y x)) (+ y (let ((z t0)) (* z z y))))",
            30,
        ),
    ],
)
def test_a_let_that_repeats_a_choice_stays_a_let(production, answer, value):
    problem = parse_problem(f"(synth-fun f ((x Int)) Int ((S Int (x 1 {production}))))")
    (function,) = problem.functions
    let = function.grammar.productions[-1]
    body = let.build(function.parameters * len(let.children))
    assert (str(body).replace(")(", ") ("), evaluate(body, {"x": 3})) == (answer, value)
    assert read_answer(printed(problem, body), problem) == {"f": body}
    assert check(problem, printed(problem, body)).kind == "right"


@pytest.mark.parametrize(
    ("body", "kind"),
    [
        ("(let ((z Int x)) (+ z (* z 1)))", "right"),
        ("(let ((w (+ 1 (* 1 x)))) (+ w (* w (- 1))))", "right"),
        ("(+ x (* x 1))", "right"),
        ("(+ x (* 1 x))", "off-grammar"),
        ("(let ((z x)) (+ z (* 1 1)))", "off-grammar"),
    ],
)
def test_a_let_derives_the_same_terms_however_an_answer_writes_them(body, kind):
    grammar = "((S Int (T (- S) (let ((z S)) (+ z (* z S))))) (T Int (x 1 S)))"
    assert verdict(f"(synth-fun f ((x Int)) Int {grammar})", body) == kind


@pytest.mark.parametrize("command", ["synth-fun f ((p  Bit)) Bool", "synth-inv f ((p Bit))"])
def test_an_answer_names_sorts_as_the_problem_does(command):
    problem = parse_problem(f"(define-sort Bit () Bool) ({command})")
    (p,) = problem.functions[0].parameters
    assert "(define-fun f ((p Bit)) Bool p)" in printed(problem, p)
    for answer in (printed(problem, p), "(define-fun f ((q Bool)) Bool q)"):
        assert read_answer(answer, problem) == {"f": p}


def test_odd_names_and_literals_survive_printing():
    problem = parse_problem(r"""
        (define-fun |my op| ((s String)) String s)
        (synth-fun f ((|a b| String) (|1| String) (|let| String) (é String) (x#1 String)) String
          ((S String ((str.++ (|my op| |a b|) |1| |let| é x#1 "\u{5c}u{41}""; é\u{a}|)")))))""")
    body = problem.functions[0].grammar.productions[0].pattern
    assert read_answer(printed(problem, body), problem) == {"f": body}


def test_an_answer_is_read_over_the_problem_s_parameters():
    problem = parse_problem("(synth-fun f ((x Int) (y Int)) Int) (synth-fun c () Bool)")
    answer = """unsat
        (define-fun c () Bool true)
        (define-fun double ((n Int)) Int (+ n n))
        (define-fun f ((y Int) (z Int)) Int (let ((x z)) (- (double y) x)))"""
    bodies = read_answer(answer, problem)
    assert {name: str(body) for name, body in bodies.items()} == {"f": "(- (+ x x) y)", "c": "true"}


@pytest.mark.parametrize(
    ("text", "word"), [("infeasible\n", "infeasible"), ("fail", "fail"), ("(fail)", "fail")]
)
def test_an_answer_may_be_a_word(text, word):
    assert read_answer(text, parse_problem(F)) == word


@pytest.mark.parametrize("body", ["(- 1)", "(- (- 2))", "(- 0)", "(+ x (- 2))"])
def test_a_negative_number_is_also_a_negation(body):
    grammar = "((S Int (x (- 0) 1 2 (- S) (+ S S))))"
    assert verdict(f"(synth-fun f ((x Int)) Int {grammar})", body) == "right"


@pytest.mark.parametrize("form", ["{}", "({})", "(define-const c Int 1) {} {}"])
def test_an_answer_kept_after_check_synth_is_passed_over(form):
    text = "(synth-fun f ((x Int)) Int) (constraint (= (f 1) 2)) (check-synth)"
    answer = form.replace("{}", "(define-fun f ((x Int)) Int (unknown x))")
    with pytest.warns(UserWarning, match="after check-synth are passed over") as notes:
        problem = parse_problem(text + answer)
    assert (problem, len(notes)) == (parse_problem(text), 1)
    with pytest.raises(ProbeError, match="only one problem"), pytest.warns(UserWarning):
        parse_problem(text + answer.replace("(unknown x)", "x") + "(constraint true)(check-synth)")


@pytest.mark.skipif(not BENCHMARKS.is_dir(), reason="the public benchmarks are absent")
def test_the_public_benchmarks_are_read():
    files = sorted(BENCHMARKS.rglob("*.sl"))
    assert files
    for file in files:
        assert read_problem(file).constraints, file
