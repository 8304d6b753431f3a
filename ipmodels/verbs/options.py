"""The options that `solve`, `formulate`, `export` and `enumerate_matchings` share."""

import functools
import inspect
from collections.abc import Callable, Iterable
from typing import Annotated, Any, ParamSpec, TypedDict, TypeVar, cast, get_args

from combinatorial.matching import Pair

P = ParamSpec("P")
R = TypeVar("R")

Objectives = str | Iterable[str] | None


class ProblemOptions(TypedDict, total=False):
    """Each is `Annotated[type, default]`. `pose` gives it its meaning, and `cli/options.py` its flag."""

    stability: Annotated[str | None, None]
    objective: Annotated[Objectives, None]
    closures: Annotated[bool, False]
    ranks: Annotated[str, "standard"]
    force: Annotated[Iterable[Pair], ()]
    forbid: Annotated[Iterable[Pair], ()]
    formulation: Annotated[str, "auto"]


_PARAMETERS = [
    inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, annotation=get_args(hint)[0], default=get_args(hint)[1])
    for name, hint in ProblemOptions.__annotations__.items()
]
DEFAULTS: dict[str, Any] = {parameter.name: parameter.default for parameter in _PARAMETERS}


def any_given(options: ProblemOptions) -> bool:
    """Whether any differs from its default. One empty value is as good as another."""
    return any(value != DEFAULTS[name] if DEFAULTS[name] else value for name, value in options.items())


def takes_problem_options(function: Callable[P, R]) -> Callable[P, R]:
    """Make `**options: Unpack[ProblemOptions]` act as if each were written out.

    The signature lists them, the function gets every one, and any other keyword is refused.
    """
    signature = inspect.signature(function)
    own = [parameter for parameter in signature.parameters.values() if parameter.kind is not parameter.VAR_KEYWORD]
    first_keyword = sum(parameter.kind is not parameter.KEYWORD_ONLY for parameter in own)
    signature = signature.replace(parameters=[*own[:first_keyword], *_PARAMETERS, *own[first_keyword:]])

    @functools.wraps(function)
    def with_defaults(*arguments: Any, **keywords: Any) -> R:
        for name in keywords:
            if name not in signature.parameters:
                raise TypeError(f"{function.__name__}() got an unexpected keyword argument {name!r}")
        return function(*arguments, **DEFAULTS | keywords)

    declare_signature(with_defaults, signature)
    return cast(Callable[P, R], with_defaults)


def declare_signature(function: Callable[..., Any], signature: inspect.Signature) -> None:
    """Have `inspect.signature`, `help` and `typing.get_type_hints` report this signature."""
    vars(function)["__signature__"] = signature
    hints = {name: parameter.annotation for name, parameter in signature.parameters.items()}
    function.__annotations__ = hints | {"return": signature.return_annotation}
