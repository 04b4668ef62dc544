"""Runs ordinary Python functions on all real numbers at once, with z3.

A `Real` builds a term where a float would give a value. Wherever the code asks whether something
is true, the run goes both ways. Only a way that z3 shows to be impossible is left out.
"""

import math
import operator
from fractions import Fraction

import z3

EFFORT = 200_000_000
"""z3's `rlimit` for one question. Unlike a time limit, it is the same on every machine."""
GLANCE = 200_000
"""The same, for whether a way is possible. In doubt it is taken."""


class RefutedError(AssertionError):
    pass


def _term(value):
    return value.term if isinstance(value, Real) else z3.RealVal(Fraction(value))


def _arithmetic(operation, is_reflected=False):
    def method(self, other):
        terms = (_term(other), self.term) if is_reflected else (self.term, _term(other))
        if operation is operator.truediv:
            _run.require(terms[1] != 0, "a division by zero")
        return Real(z3.simplify(operation(*terms)))

    return method


def _comparison(operation):
    def method(self, other):
        if isinstance(other, float) and math.isinf(other):
            return operation(0.0, other)
        return Claim(operation(self.term, _term(other)))

    return method


class Real:
    def __init__(self, term):
        self.term = term

    __add__, __radd__ = _arithmetic(operator.add), _arithmetic(operator.add, True)
    __sub__, __rsub__ = _arithmetic(operator.sub), _arithmetic(operator.sub, True)
    __mul__, __rmul__ = _arithmetic(operator.mul), _arithmetic(operator.mul, True)
    __truediv__, __rtruediv__ = _arithmetic(operator.truediv), _arithmetic(operator.truediv, True)
    __lt__, __le__ = _comparison(operator.lt), _comparison(operator.le)
    __gt__, __ge__ = _comparison(operator.gt), _comparison(operator.ge)
    __eq__, __ne__ = _comparison(operator.eq), _comparison(operator.ne)

    def __bool__(self):
        return bool(self != 0)

    def __neg__(self):
        return Real(-self.term)

    def __pow__(self, exponent):
        assert exponent == 2
        return self * self


class Claim:
    """`&` and `|` join claims without forking the run."""

    def __init__(self, formula):
        self.formula = formula

    def __bool__(self):
        return _run.choose(self.formula)

    def __ne__(self, other):
        return bool(self) != bool(other)

    def __and__(self, other):
        return Claim(z3.And(self.formula, _formula(other)))

    def __or__(self, other):
        return Claim(z3.Or(self.formula, _formula(other)))


def _formula(claim):
    return claim.formula if isinstance(claim, Claim) else z3.BoolVal(bool(claim))


def reals(names):
    return [Real(z3.Real(name)) for name in names.split()]


def exactly(value):
    """A constant whose arithmetic does not round."""
    return Real(z3.RealVal(Fraction(repr(float(value)))))


def one_of(claims):
    return Claim(z3.Or([_formula(each) for each in claims]))


def assume(*claims):
    _run.facts += map(_formula, claims)


def _solve(facts, effort):
    solver = z3.SolverFor("QF_NRA")
    solver.set(rlimit=effort)
    solver.add(facts)
    return solver.check(), solver


class _Run:
    """One way through the code. It begins with the `given` choices, and notes those it leaves."""

    def __init__(self, given):
        self.given, self.made, self.left, self.facts = given, [], [], []

    def choose(self, formula):
        formula = z3.simplify(formula)
        if z3.is_true(formula) or z3.is_false(formula):
            return z3.is_true(formula)
        if len(self.made) < len(self.given):
            choice = self.given[len(self.made)]
        else:
            choice = self._is_possible(formula)
            if choice and self._is_possible(z3.Not(formula)):
                self.left.append([*self.made, False])
        self.made.append(choice)
        self.facts.append(formula if choice else z3.Not(formula))
        return choice

    def _is_possible(self, formula):
        return _solve([*self.facts, formula], GLANCE)[0] != z3.unsat

    def require(self, formula, what):
        if z3.is_true(z3.simplify(formula)):
            return
        answer, solver = _solve([*self.facts, z3.Not(formula)], EFFORT)
        if answer == z3.sat:
            raise RefutedError(f"{what}: {solver.model()}")
        assert answer == z3.unsat, f"z3 cannot tell whether there is {what}"


_run = _Run([])


def prove(lemma, *arguments):
    """`lemma` makes its assumptions and returns a claim, which must hold on every way."""
    global _run
    waiting, can_be_met = [[]], False
    while waiting:
        _run = _Run(waiting.pop())
        _run.require(_formula(lemma(*arguments)), "a counterexample")
        can_be_met = can_be_met or _solve(_run.facts, EFFORT)[0] == z3.sat
        waiting += _run.left
    assert can_be_met, "the assumptions cannot be met"
