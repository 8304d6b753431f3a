"""Reads the flags that a refusal proposes, so that a test can follow them."""

import re
import shlex
from itertools import pairwise

_READING = "layout|column|table|scale|unwanted|priority|capacity|max-credits|format"
_FLAG = rf'--(?:{_READING}) (?:"[^"\n]*"|[\w-]+)'
_PROPOSAL = re.compile(rf"\b(?:with|[Uu]se|add|or) ({_FLAG}(?: {_FLAG})*)")
_BLANK_TO_FILL = re.compile(r"\b(HEADER|NAME|BEST)\b")
_REPEATABLE = ("--column", "--table", "--unwanted", "--priority")


def proposals(message):
    """Each alternative, as the words to add to the command. N is taken as 1."""
    found = dict.fromkeys(_PROPOSAL.findall(message))
    return [["1" if word == "N" else word for word in shlex.split(text)] for text in found]


def can_be_followed(proposal):
    return not _BLANK_TO_FILL.search(" ".join(proposal))


def was_given(proposal, words):
    """Whether one of its flags was given: with the same value, if it may be repeated or made more exact."""
    given = set(pairwise(words))
    pairs = zip(proposal[::2], proposal[1::2])
    return any((flag, value) in given or (flag in words and flag not in _REPEATABLE) for flag, value in pairs)
