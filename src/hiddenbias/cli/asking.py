"""The questions that `hiddenbias init` asks when it has a terminal."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

from hiddenbias.cli.guessing import Choice, Roles, Told, guess_roles
from hiddenbias.cohort.columns import Columns
from hiddenbias.errors import InputError
from hiddenbias.files.values import spell
from hiddenbias.phrases import listing, printable

# A question, what stands without an answer, and what the user has told once they answer it.
_Question = tuple[str, Choice, Callable[[str], Told]]


def ask(columns: Columns, told: Told) -> Told:
    """`told`, with the answers to what it leaves open. An empty answer keeps a guess or a blank."""
    asked, found = set(), guess_roles(columns, told)
    while waiting := [one for one in _questions(found, told) if one[0] not in asked]:
        question, choice, tell = waiting[0]
        guess = "" if choice.value is None else spell(choice.value)
        if not guess and choice.candidates:
            print(printable(f"Candidates: {listing(map(spell, choice.candidates), 12)}"))
        try:
            answer = input(printable(f"{question} [{guess}] " if guess else f"{question} "))
        except EOFError:
            break
        try:
            if answer := answer.strip() or guess:
                found, told = guess_roles(columns, tell(answer)), tell(answer)
            asked.add(question)
        except InputError as error:
            print(printable(str(error)))
    return told


def _questions(found: Roles, told: Told) -> list[_Question]:
    def with_outcome(position: int, level: str) -> Told:
        outcomes = list(told.outcomes)
        outcomes[position] += f"={level}"
        return replace(told, outcomes=tuple(outcomes))

    treatment = found.treatment
    questions: list[_Question] = [
        ("Which column is the treatment?", treatment, lambda name: replace(told, treatment=name))
    ]
    if treatment.told and found.treated.value is None:
        questions.append(
            (
                f"Which value of {treatment.value} marks the treated?",
                found.treated,
                lambda level: replace(told, treatment=f"{treatment.value}={level}"),
            )
        )
    first = found.outcomes[0]
    questions.append(
        ("Which column is the outcome?", first.column, lambda name: replace(told, outcomes=(name,)))
    )
    for position, outcome in enumerate(found.outcomes[: len(told.outcomes)]):
        if outcome.event and outcome.event.value is None:
            question = f"Which value of {outcome.column.value} is the event?"
            questions.append((question, outcome.event, partial(with_outcome, position)))
    if len(told.outcomes) == 1 and (first.time or (first.event and found.times)):
        questions.append(
            (
                f"Which column is the time to {first.column.value}, or to the end of follow-up?",
                first.time or Choice(None, list(found.times)),
                lambda name: replace(told, times=(name,)),
            )
        )
    return [question for question in questions if not question[1].told]
