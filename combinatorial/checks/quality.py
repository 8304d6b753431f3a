"""The measures by which the papers compare matchings. The matching must be feasible."""

from collections import defaultdict
from collections.abc import Mapping
from statistics import fmean

from combinatorial.checker import instabilities
from combinatorial.checks import metrics
from combinatorial.courses.instance import CourseInstance
from combinatorial.courses.knapsack import Knapsack
from combinatorial.instance import Instance, resolve_notion
from combinatorial.matching import Matching, by_item, by_student
from combinatorial.parts.preferences import ranks, tiers_of
from combinatorial.parts.quantities import plain


def _knapsacks(instance: Instance, held: Mapping[str, list[str]]) -> dict[str, Knapsack]:
    if not isinstance(instance, CourseInstance):
        return {}
    return {student: Knapsack(instance, instance.student[student]) for student in held}


def mear_students(instance: Instance, matching: Matching) -> float | None:
    """MEAR-S (Utture et al., section 4.1), over the students who have a place.

    A rank is reduced by the better courses that do not fit beside the still better ones she holds.
    """
    held = by_student(matching)
    knapsacks, scores = _knapsacks(instance, held), []
    for student, bundle in held.items():
        rank = instance.rank[student]
        removed = [
            r
            for course, r in (rank.items() if knapsacks else ())
            if course not in bundle
            and (above := [c for c in bundle if rank[c] < r])
            and not knapsacks[student].fits([*above, course])
        ]
        reduced = sum(rank[course] - sum(r < rank[course] for r in removed) for course in bundle)
        scores.append(reduced / len(bundle) ** 2)
    return fmean(scores) if scores else None


def mear_courses(instance: CourseInstance, matching: Matching) -> float | None:
    """MEAR-C, over the courses that have a student. Each ranks its own applicants."""
    scores = []
    for course, students in by_item(matching).items():
        rank = ranks(tiers_of((student, instance.priority[course][student]) for student in instance.applicants[course]))
        scores.append(sum(rank[student] for student in students) / len(students) ** 2)
    return fmean(scores) if scores else None


def exchange_blocking_pairs(instance: Instance, matching: Matching) -> int:
    """The pairs of students who could swap one place each, and both be better off."""
    held = by_student(matching)
    knapsacks, willing = _knapsacks(instance, held), defaultdict(list)
    for student, own in matching:
        rank, rest = instance.rank[student], [item for item in held[student] if item != own]
        for wanted in rank:
            if rank[wanted] < rank[own] and wanted not in rest:
                if not knapsacks or knapsacks[student].fits([*rest, wanted]):
                    willing[own, wanted].append(student)
    swaps = ((students, willing.get((wanted, own), ())) for (own, wanted), students in willing.items() if own < wanted)
    return len({(a, b) if a < b else (b, a) for these, those in swaps for a in these for b in those})


def unstable_pairs(instance: Instance, matching: Matching) -> int | None:
    """Blocking pairs under `swap` for courses, and the default notion for projects. None if that is `none`."""
    notion = "swap" if isinstance(instance, CourseInstance) else resolve_notion(instance, None)
    if notion == "none" or instance.teams:
        return None
    return sum(violation.kind == "blocking-pair" for violation in instabilities(instance, matching, notion))


def measures(instance: Instance, matching: Matching) -> dict[str, float | list[int] | None]:
    profile, cost = metrics.profile(instance, matching), metrics.cost(instance, matching)
    unstable, unallotted = unstable_pairs(instance, matching), sum(map(len, instance.rank.values())) - len(matching)
    return {
        "size": len(matching),
        "credits": plain(metrics.total_credits(instance, matching)),
        "profile": profile,
        "cost": cost,
        "degree": max((rank for rank, count in enumerate(profile, 1) if count), default=0),
        "unassigned": len(instance.students) - metrics.students_placed(matching),
        "average_rank": cost / len(matching) if matching else None,
        "mear_s": mear_students(instance, matching),
        "mear_c": mear_courses(instance, matching) if isinstance(instance, CourseInstance) else None,
        "unstable_pairs": unstable,
        "unstable_ratio": None if unstable is None else unstable / max(1, unallotted),
        "exchange_blocking_pairs": exchange_blocking_pairs(instance, matching),
    }
