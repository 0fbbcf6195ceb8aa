"""Policies, mortality and experience from cells."""

from collections.abc import Callable
from dataclasses import fields
from typing import Any

from xlfuncs.cells.call import Call
from xlfuncs.cells.grid import Cell
from xlfuncs.cells.numbers import Number, Whole, read_marked
from xlfuncs.cells.options import Option, choice
from xlfuncs.cells.tables import Record, read_records
from xlfuncs.cells.words import Vocabulary
from xlfuncs.core.guarantee import Basis, Behaviour, Loadings, Policy, price
from xlfuncs.core.guarantee.behaviour import LAPSES, WITHDRAWAL_BASES, WITHDRAWALS
from xlfuncs.errors import InputError, located

MAX_POLICIES = 200_000
_MAX_AGE = 150
_SEXES = {"male": ["m", "man", "남", "남자", "남성"], "female": ["f", "woman", "여", "여자", "여성"]}
_TERMS: dict[str, Callable[[Cell], Any]] = {
    "sex": Vocabulary(_SEXES, _SEXES).match,
    "age": Whole(0, _MAX_AGE),
    "face": Number(1e-6, 1e15),
    "premium_years": Whole(1, _MAX_AGE),
    "pricing_rate": Number(0, 0.2, rate=True),
    "floor_rate": Number(-0.2, 0.2, rate=True),
}


def _loading(name: str, help: str, high: float) -> Option:
    return Option(name, help, Number(0, high, rate=True), getattr(Loadings, name))


# Each of these may also be a column of `policy`.
POLICY_OPTIONS = (
    choice(
        "withdrawal",
        "Withdrawal model: the paper's models 1 to 6, by name or number.",
        WITHDRAWALS,
        {name: [str(number), f"model {number}"] for number, name in enumerate(WITHDRAWALS, start=1)},
    ),
    Option(
        "withdrawal_rate",
        "Share of the surrender value withdrawn each month, before the model's multiple.",
        Number(0, 0.1, rate=True),
        Behaviour.withdrawal_rate,
    ),
    choice(
        "withdrawal_basis",
        "own: each account withdraws from its own surrender value. credited: both give up the credited one's amount.",
        WITHDRAWAL_BASES,
    ),
    choice("lapse", "Lapse model.", LAPSES),
    Option("crediting_ratio", "Share of the scenario rate that is credited.", Number(0, 2, rate=True), 1.0),
    _loading("acquisition_face", "Acquisition cost, as a share of the face amount.", 0.2),
    _loading("acquisition_premium", "Acquisition cost, as a share of a 20-pay policy's annual net premium.", 5),
    _loading("maintenance_face", "Yearly expense while premiums are paid, as a share of the face amount.", 0.05),
    _loading("maintenance_premium", "Maintenance expense, as a share of each gross premium.", 0.45),
    _loading("maintenance_paid_up", "Yearly expense after the premiums end, as a share of the face amount.", 0.05),
    _loading("collection", "Collection expense, as a share of each gross premium.", 0.45),
)
_AGE_WORDS = ["issue age", "나이", "연령", "가입연령", "가입나이"]
_POLICY_NAMES = Vocabulary(
    [*_TERMS, "count", *(option.name for option in POLICY_OPTIONS), "id", "note"],
    {
        "sex": ["gender", "성별"],
        "age": _AGE_WORDS,
        "face": ["face amount", "sum assured", "가입금액", "보험가입금액"],
        "premium_years": ["premium term", "납입기간"],
        "pricing_rate": ["예정이율", "적용이율", "보험료 산출이율"],
        "floor_rate": ["최저보증이율"],
        "count": ["건수"],
        "id": ["name", "policy", "case", "label", "증권번호"],
        "note": ["비고"],
    },
)
_MORTALITY_NAMES = Vocabulary(["age", *_SEXES], {"age": _AGE_WORDS, **_SEXES})
_EXPERIENCE_NAMES = Vocabulary(
    ["year", "lapse", "mortality_ae"],
    {
        "year": ["policy year", "경과연도", "경과년도"],
        "lapse": ["lapse rate", "해지율"],
        "mortality_ae": ["a/e", "ae", "손해율"],
    },
)


def read_policies(call: Call, basis: Basis) -> tuple[Policy, ...]:
    with located("policy"):
        records = read_records(call.arguments["policy"], _POLICY_NAMES, _TERMS, strict=True)
        if len(records) > MAX_POLICIES:
            raise InputError(f"has more than {MAX_POLICIES:,} policies, the limit. Group them with count.")
        return tuple(_read_policy(call, record, basis) for record in records)


def _read_policy(call: Call, record: Record, basis: Basis) -> Policy:
    terms = {name: record.read(name, read) for name, read in _TERMS.items()}
    if record.has("count"):
        terms["count"] = record.read("count", Number(0, 1e12))
    chosen = {
        option.name: record.read(option.name, option.read) if record.has(option.name) else call.options[option.name]
        for option in POLICY_OPTIONS
    }
    with located(record.place):
        policy = Policy(
            **terms,
            crediting_ratio=chosen["crediting_ratio"],
            loadings=Loadings(**{field.name: chosen[field.name] for field in fields(Loadings)}),
            behaviour=Behaviour(**{field.name: chosen[field.name] for field in fields(Behaviour)}),
        )
        # Before the long part, and while the row is known.
        price(policy, basis)
    if policy.behaviour.withdrawal_rate > 0.01:
        call.warn("withdrawal_rate: is a month's share, and over 1% looks like a year's.")
    return policy


def read_basis(call: Call) -> Basis:
    with located("mortality"):
        first_age, ages = _in_sequence(read_records(call.arguments["mortality"], _MORTALITY_NAMES, ["age"]), "age")
        male, female = (_column(ages, sex, _read_mortality) for sex in _SEXES)
    for sex, rates in (("male", male), ("female", female)):
        if rates and 1.0 not in rates:
            last = first_age + len(rates) - 1
            call.warn(f"mortality: the {sex} rates end at age {last} without reaching 1, so everyone dies at that age.")
    with located("experience"):
        records = read_records(call.arguments["experience"], _EXPERIENCE_NAMES, _EXPERIENCE_NAMES.names)
        first_year, years = _in_sequence(records, "year")
        if first_year != 1:
            raise InputError(f"starts at year {first_year}. The first policy year is 1.")
        return Basis(
            first_age=first_age,
            male=male,
            female=female,
            lapse=_column(years, "lapse", Number(0, 1, rate=True)),
            mortality_ae=_column(years, "mortality_ae", Number(0, 10, rate=True)),
        )


def _in_sequence(records: list[Record], name: str) -> tuple[int, list[Record]]:
    """The first age or year, and the records in order from it."""

    def read(cell: Cell) -> int:
        return Whole(0, _MAX_AGE)(cell.removesuffix("+") or None if isinstance(cell, str) else cell)

    numbered = sorted(((record.read(name, read), record) for record in records), key=lambda pair: pair[0])
    for expected, (number, record) in enumerate(numbered, start=numbered[0][0]):
        if number < expected:
            raise InputError(f"{record.place}: {name} {number} appears twice. Keep one.")
        if number > expected:
            raise InputError(f"has no {name} {expected}. Give every {name}, without gaps.")
    return numbered[0][0], [record for _, record in numbered]


def _column(records: list[Record], name: str, read: Callable[[Cell], float]) -> tuple[float, ...]:
    """A column's values; it may end before the others."""
    length = max((index for index, record in enumerate(records, start=1) if record.has(name)), default=0)
    return tuple(record.read(name, read) for record in records[:length])


def _read_mortality(cell: Cell) -> float:
    rate = read_marked(cell)[0]
    if not 0 <= rate <= 1:
        raise InputError(f"{rate:g} is not a probability. If the table is per thousand, divide it by 1,000.")
    return rate
