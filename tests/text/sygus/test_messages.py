"""What the reader refuses: each message has the place and the cause."""

import json

import pytest

from probe_core import ProbeError, load_plugins, parse_problem
from probe_core.domains.first_party import install_advice
from probe_core.domains.registry import Registry
from probe_core.text import sygus

F = "(synth-fun f ((x Int)) Int) (declare-var a Int)\n"


def assert_refused(marked, cause, read=parse_problem):
    """`^` marks where the message must point."""
    before, after = marked.split("^")
    with pytest.raises(ProbeError) as caught:
        read(before + after)
    error, lines = caught.value, before.split("\n")
    assert cause in error.cause
    assert (error.line, error.column) == (len(lines), len(lines[-1]) + 1)


def test_a_message_begins_with_file_line_and_column():
    with pytest.raises(ProbeError, match=r"^task\.sl:2:18: unknown symbol count$"):
        parse_problem(F + "(constraint (= a count))", name="task.sl")


@pytest.mark.parametrize(
    ("marked", "cause"),
    [
        ("(define-sort C ^(Enum (red green)))", "Enum: the enumerated sorts"),
        ("^(declare-oracle-fun g binary (Int) Int)", "declare-oracle-fun: oracles"),
        ("^(oracle-constraint-io f binary)", "oracle-constraint-io: oracles"),
        ("^(declare-correctness-cex-oracle f binary)", "oracles"),
        ("^(declare-weight w)", "declare-weight: weights"),
        ("^(optimize-synth ((f 1)))", "optimize-synth: weights and objectives"),
        ("(constraint (< ^(_ weight f) 3))", "weight: weights"),
        ("(synth-fun g () Int ((S Int ((! 1 ^:weight 2)))))", ":weight: weights"),
        ("(define-fun g ((n Int)) Int (^g n))", "takes define-fun-rec"),
        ("(synth-fun g ((n Int)) Int ((S Int (n ^(g S)))))", "recursion"),
        ("(synth-fun g () Int ((S Int (1 ^g))))", "recursion"),
        ("(check-synth) ^(constraint true)", "constraint after check-synth"),
        ("(declare-var r ^(_ FloatingPoint 8 24))", "floating-point"),
        ("(declare-var s ^(Set Int))", "Set: sets"),
        ("(synth-fun g () Int ((S Int (^(LocalVariable Int)))))", "local variables"),
        ("(synth-fun g () Int ((S Int (^z (let ((z Int S)) S)))))", "local variables"),
        ("(synth-fun g ((n Int)) Int ((S Int (n ^(let ((n Int 1)) S)))))", "local variables"),
    ],
)
def test_what_is_left_out_is_refused_by_name(marked, cause):
    assert_refused(F + marked, cause)


@pytest.mark.parametrize(
    ("marked", "meant"),
    [
        ("^(constrant true)", "constraint"),
        ("^(assert true)", "constraint"),
        ("(declare-var n ^int)", "Int"),
        ("(declare-var n ^(_ BitVect 8))", "BitVec"),
        ("(set-feature ^:grammar true)", ":grammars"),
        ("(declare-var total Int) (constraint (= a ^totl))", "total"),
        ("(constraint ^True)", "true"),
        ("(constraint (= #x1 (^bvad #x1 #x1)))", "bvadd or bvand"),
        ('(constraint (= a (^str.length "")))', "str.len"),
        ("(constraint (^!= a 1))", "distinct"),
        ("(constraint (= #x1F ^0x1F))", "#x1F"),
        ("(constraint (= \"a\" ^'a'))", '"a"'),
        ("(constraint (= a ^\u22121))", "-1"),
    ],
)
def test_a_slip_gets_a_suggestion(marked, meant):
    assert_refused(F + marked, f"did you mean {meant}?")


@pytest.mark.parametrize(
    ("marked", "cause"),
    [
        ("^(constraint (= a 1)\n(check-synth)", "parenthesis is never closed"),
        ("(constraint (= a 1))^)", "closes nothing"),
        ("(constraint (and true\n(^constraint true)))", "closing parenthesis missing"),
        ('(constraint (= "a" ^"b))\n(check-synth)', "string is never closed"),
        ('(constraint (= "a" ^"b))\n(constraint (= "c" "d"))', "string is never closed"),
        ('(constraint (= "a" ^"b))\n(constraint (= "c" "d))', "string is never closed"),
        ('(constraint (= "a\\"b^"))', 'a quote inside it is written ""'),
        ("(declare-var ^|b Int)", "quoted symbol is never closed"),
        ("(constraint ^\x07)", "unexpected character \\x07"),
        ("^name,city\nAda,London\nAlan,Wilmslow)", "expected a command"),
        ("^\x1b[0m", "colour code"),
        ("^constraint", "expected a command"),
        ("^(constraint true false)", "expected (constraint term)"),
        ("(declare-var ^a Bool)", "a is declared twice"),
        ("(declare-var ^1 Int)", "expected a name"),
        ("(synth-fun g (^x Int) Int)", "expected (name sort)"),
        ("(constraint ^(+ a 1))", "has sort Int, but a constraint must be Bool"),
        ("(constraint (^= a true))", "= cannot be applied to (Int Bool)"),
        ("(constraint (= a ^(f 1 2)))", "f takes (Int), but is given (Int Int)"),
        ("(constraint (^a 1))", "a is not a function"),
        ("(constraint (= a ^b)) (declare-var b Int)", "b is used before it is declared"),
        ("(constraint (let (^(p Bool a)) p))", "p is declared Bool"),
        ("(constraint (= #x1 ^#xG))", "#xG"),
        ("(constraint (^bvult #x1 #x01))", "((_ BitVec 4) (_ BitVec 8))"),
        ("(constraint (= #x1 (^(_ extract 9 6) #x01)))", "extract"),
        ("(declare-var w ^(_ BitVec 0))", "BitVec 0"),
        ("(synth-fun g () Int ((S Int (^a))))", "a is a declared variable"),
        ("(synth-fun g () Int ((S Int (^(< S S)))))", "a production of S must be Int"),
        ("(synth-fun g () Bool ^((S Int (1))))", "the start symbol S is Int"),
        ("(synth-fun g () Int ^((S Int) (T Int)) ((S Int (1))))", "nonterminal T"),
        ("(define-fun h () Int (f 1)) (synth-fun g () Int ((S Int (^h))))", "cannot use h"),
        ("(constraint ^(forall () true))", "expected (forall ((name sort)...) term)"),
        ("(constraint (exists ((n Int)) ^n))", "n has sort Int, not Bool"),
        ("(synth-fun g () Bool ((S Bool (^(exists ((n Int)) S)))))", "cannot have a quantifier"),
        (
            "(define-fun p () Bool (exists ((n Int)) true)) (synth-inv g () ((S Bool (^p))))",
            "use p",
        ),
        ("^(define-funs-rec ((g () Int)) ())", "expected (define-funs-rec"),
        ("(declare-sort U 0) ^(declare-sort U 1)", "the sort U is declared twice"),
        ("^(declare-sort Int 0)", "the sort Int is declared twice"),
        ("(declare-sort U 0) (define-sort ^U () Int)", "U is declared twice"),
        ("(declare-sort U 1) (declare-var u ^U)", "the sort U takes 1 argument"),
        ("^(declare-sort U V)", "expected (declare-sort name numeral)"),
        ("(declare-var g ^(-> Int))", "expected (-> sort... sort)"),
        ("(declare-var g (-> Int ^Itn))", "unknown sort Itn"),
        ("(declare-fun g (Int) Bool) (constraint (^g true))", "g takes (Int), not (Bool)"),
        ("(inv-constraint ^a f f f)", "a is not a function to synthesize"),
    ],
)
def test_a_mistake_is_placed_and_explained(marked, cause):
    assert_refused(F + marked, cause)


@pytest.mark.parametrize("text", ["^", "^; only a remark", "(set-logic LIA) ^(check-synth)"])
def test_a_file_with_no_function(text):
    assert_refused(text, "nothing to synthesize")


@pytest.mark.parametrize(
    ("marked", "cause"),
    [
        ("(declare-var s ^String)", "plugins/strings"),
        ("(declare-var w ^(BitVec 8))", "plugins/bitvec"),
        ("(constraint (= ^#x1 #x1))", "probe-bitvec"),
        ("(constraint (^nand true true))", "probe-circuit"),
        ("(declare-var l ^(Seq Int))", "probe-lists"),
        ("(declare-var r ^RegLan)", "probe-strings"),
        ("(constraint (> a ^0.5))", "probe-reals"),
        ("(declare-var m ^(Array Int Int))", "probe-arrays"),
        ("(constraint (= a ((as const ^(Array Int Int)) 0)))", "probe-arrays"),
        ("^(declare-datatype C ((red)))", "probe-datatypes"),
        ("(declare-fun g (^(Tuple Int Int)) Int)", "probe-datatypes"),
        ("(declare-var d ^Date)", "pip install git+URL"),
        ("(constraint (^leap-year a))", "--plugin FILE"),
    ],
)
def test_a_missing_domain_is_named_with_how_to_install_it(marked, cause):
    core_alone = Registry(load_plugins().active)
    assert_refused(F + marked, cause, lambda text: sygus.read_problem(text, core_alone))


@pytest.mark.parametrize(
    ("marked", "cause"),
    [
        ("^", "does not define f"),
        ("(^(define-fun f ((x Bool)) Int 1))", "f must take (Int) and give Int"),
        ("((define-fun f ((x Int)) Int ^a))", "unknown symbol a"),
        ("((define-fun f ((x Int)) Int (^f x)))", "used before it is declared"),
        ("^sat", "expected (define-fun"),
    ],
)
def test_a_malformed_answer(marked, cause):
    assert_refused(marked, cause, lambda text: sygus.read_answer(text, parse_problem(F)))


def test_a_message_holds_nothing_that_a_terminal_would_obey():
    assert_refused(F + '(constraint ^"\x1b[2J\u202e")', '"\\x1b[2J\\u202e" has sort String')


@pytest.mark.parametrize("sort", ["(Set Int)", "(Array Int Float32)"])
def test_a_sort_that_a_plugin_could_supply_is_not_called_unsupported(sort):
    with pytest.raises(ProbeError, match=r"need a plugin.*--plugin FILE") as raised:
        parse_problem(f"{F}(declare-var v {sort})")
    assert "supported" not in str(raised.value)


GIT = {"vcs": "git", "commit_id": "0" * 40}


@pytest.mark.parametrize(
    ("record", "source"),
    [
        ({"url": "file:///src/my%20probe", "dir_info": {}}, "'/src/my probe/plugins/strings'`"),
        (
            {"url": "https://me:secret@host.test/p.git?token=secret", "vcs_info": GIT},
            "'git+https://host.test/p.git#subdirectory=plugins/strings'`",
        ),
        (
            {
                "url": "ssh://git@host.test/p.git",
                "vcs_info": {**GIT, "requested_revision": "v1"},
                "subdirectory": "probe",
            },
            "'git+ssh://git@host.test/p.git@v1#subdirectory=probe/plugins/strings'`",
        ),
        ({"url": "https://secret@host.test/p.whl", "archive_info": {}}, "./plugins/strings` in a"),
        (["malformed"], "./plugins/strings` in a"),
    ],
)
def test_a_missing_plugin_comes_from_where_the_core_did(record, source, tmp_path, monkeypatch):
    (folder := tmp_path / "probe_core-1.dist-info").mkdir()
    (folder / "METADATA").write_text("Name: probe-core\nVersion: 1\n")
    (folder / "direct_url.json").write_text(json.dumps(record))
    monkeypatch.syspath_prepend(tmp_path)
    advice = install_advice(str)
    assert f"`pip install {source}" in advice
    assert "secret" not in advice
