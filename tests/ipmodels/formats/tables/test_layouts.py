"""Seeded answers, written as each tool exports them, must come back as they were given."""

import csv
import io
import random
import warnings

import pytest

from ipmodels import InputWarning, load
from tests.support.advice import proposals
from tests.support.command import command, refusal
from tests.support.samples import DATA, folder_of, needs_data

pytestmark = pytest.mark.filterwarnings("ignore::ipmodels.InputWarning")

TITLES = ["Bees, wasps and ants", "Tides (Dr Q)", "Rust [advanced]", "Maps - old and new", "Glass: a history", "Ölfeld"]
WORDS = ["First", "Second", "Third", "Fourth", "Fifth", "Sixth"]
PROJECTS = "project,capacity / A,1 / B,2 / C,1"


def text_of(rows):
    out = io.StringIO()
    csv.writer(out, lineterminator="\n").writerows(rows)
    return out.getvalue()


def lists(instance):
    return {s.id: [tier[0] if len(tier) == 1 else sorted(tier) for tier in s.preferences] for s in instance.students}


def heard(*arguments, **options):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", InputWarning)
        instance = load(*arguments, **options)
    return instance, "\n".join(str(warning.message) for warning in caught)


def grid(header, cell):
    return lambda titles: (
        [header.format(t) for t in titles],
        lambda own: [cell(own.index(t) + 1, len(own)) for t in titles],
    )


def places(header):
    return lambda titles: ([header(n) for n in range(len(titles), 0, -1)], lambda own: own[::-1])


def one_cell(header, separator, end=""):
    return lambda titles: ([header], lambda own: [separator.join(own) + end])


QUESTIONS = {
    "ordinals": grid("Rank these [{}]", lambda n, _: f"{WORDS[n - 1]} choice"),
    "dashes": grid("Drag them - best first - {}", lambda n, _: n),
    "arrows": grid("Q02_Projects->{}", lambda n, _: n),
    "points": grid("Your view.{}", lambda n, _: f"{n}. Wahl"),
    "bare": grid("{}", lambda n, _: n),
    "low is best": grid(
        "Rate these [{}]", lambda n, k: {1: "1 (most preferred)", k: f"{k} (least preferred)"}.get(n, n)
    ),
    "high is best": grid("Choices [{}]", lambda n, k: {1: f"{k} - Love it", k: "1 - Least keen"}.get(n, k + 1 - n)),
    "explained": grid("Score them (1 = best) [{}]", lambda n, _: n),
    "ranks": places("Order the projects [Rank {}]".format),
    "codes": places("G01Q02[{}]".format),
    "selected": places(lambda n: f"{WORDS[n - 1]} choice - Selected Choice"),
    "finnish": places("{}. toive".format),
    "semicolons": one_cell("Put these in order", ";", ";"),
    "top n": one_cell("Pick 3 or more", ";", ";"),
}
TOOLS = {
    "google": (["Timestamp", "Username", "Anything else?"], lambda n, s: [f"2026/03/01 9:{n:02}:00 AM GMT+1", s, "No"]),
    "microsoft": (
        ["Id", "Alkamisaika", "Valmistumisaika", "Sähköposti", "Nimi"],
        lambda n, s: [n + 1, f"3/1/26 9:{n:02}:00", f"3/1/26 9:{n:02}:30", s, f"Name {n}"],
    ),
    "limesurvey": (
        ["Response ID", "Date submitted", "Last page", "Start language", "Seed", "Your student number"],
        lambda n, s: [n + 1, f"2026-03-01 09:{n:02}:00", 1, "en", 7919 * n, s],
    ),
    "moodle": (
        ["Response", "Submitted on:", "Institution", "Course", "Group", "ID", "Full name", "Username"],
        lambda n, s: [n + 40, f"01/03/2026 09:{n:02}:00", "", "Final year", "", s, f"Name {n}", f"u{n}"],
    ),
    "qualtrics": (
        ["Start Date", "End Date", "Progress", "Response ID", "Recipient Email", "Please type your student ID below"],
        lambda n, s: ["2026-03-01 09:00:00", "2026-03-01 09:05:00", 100, f"R_{n}", "", s],
    ),
}


@pytest.mark.parametrize("has_projects", [True, False])
@pytest.mark.parametrize("tool", TOOLS)
@pytest.mark.parametrize("question", QUESTIONS)
def test_an_export_gives_the_answers_back(tmp_path, question, tool, has_projects):
    draw = random.Random(f"{question} {tool}")
    titles = draw.sample(TITLES, draw.randint(3, 6))
    answers = {f"s{n}@x.example": draw.sample(titles, len(titles)) for n in range(draw.randint(5, 12))}
    (front, start), (header, cells) = TOOLS[tool], QUESTIONS[question](titles)
    rows = [front + header, *(start(n, s) + cells(own) for n, (s, own) in enumerate(answers.items()))]
    if tool == "qualtrics":
        codes = ["StartDate", "EndDate", *(f"Q{n}" for n in range(len(rows[0]) - 2))]
        rows[:1] = [codes, rows[0], *[[f'{{"ImportId":"{code}"}}' for code in codes]] * draw.randint(0, 1)]
    (tmp_path / draw.choice(["Form 1.csv", "Final year projects.csv"])).write_text(text_of(rows), "utf-8")
    if has_projects:
        (tmp_path / "offer.csv").write_text(text_of([["Title", "Places"], *([t, 2] for t in titles)]), "utf-8")
    assert lists(load(tmp_path, capacity=None if has_projects else 2)) == answers


@pytest.mark.parametrize(
    "students",
    [
        "s1,B,C,A / s2,C,A",
        "Ann,B,C,A / Mark,C,A",
        "student,Rank them,, / ,A,B,C / s1,3,1,2 / s2,2,,1",
        "student,Choices,Choices,Choices / student,1st,2nd,3rd / s1,B,C,A / s2,C,A",
        "Nemandi,Fyrsta val,Annað val,Þriðja val / s1,B,C,A / s2,C,A",
        "Nemandi,Verk,Röð / s1,A,3 / s1,B,1 / s2,A,2 / s1,C,2 / s2,C,1",
        "student,Why your first choice?,Choice 1,Choice 2,Choice 3,Tutor of choice 1 / s1,Fun,B,C,A,X / s2,,C,A,,Y",
        "student,Top choice,Second choice,Last choice / s1,B,C,A / s2,C,A",
        "student,Choice 1,Choice 2,Choice 3,Have you met the tutor of your fourth choice? / s1,B,C,A,No / s2,C,A",
        "student,Q [A (Dr X)],Q [B (Dr Y)],Q [C (Dr X)] / s1,3,1,2 / s2,2,,1",
        "student,Q – A,Q - B,Q - C / s1,3,1,2 / s2,2,,1",
        "B,C,A,s1 / C,A,,s2",
        "Timestamp,Email,Choice 1,Choice 2,Choice 3 / ,Al@x,A / ,al@x,B,C,A / ,b@x,C,A",
        "student,ranking / s1,B > C > A / s2,C > A",
        "student,Rank [A],Rank [B],Rank [C],Skill [A],Skill [B],Skill [C] / s1,3,1,2,5,5,4 / s2,2,,1,4,4,4",
    ],
)
def test_other_shapes_of_the_same_answers(tmp_path, students):
    assert list(lists(load(folder_of(tmp_path, projects=PROJECTS, x=students))).values()) == [list("BCA"), list("CA")]


def test_tables_in_an_unknown_language_are_told_apart_by_their_cells(tmp_path):
    folder = folder_of(
        tmp_path,
        a="Opettaja,Enintään / Aho,3 / Ilo,1",
        b="Opiskelija,Toive 2,Toive 1 / s1,Koivu,Kuusi / s2,Mänty,Koivu",
        c="Aihe,Ohjaaja,Paikat / Koivu,Aho,2 / Kuusi,Aho,2 / Mänty,Ilo,4",
    )
    instance, said = heard(folder)
    assert lists(instance) == {"s1": ["Kuusi", "Koivu"], "s2": ["Koivu", "Mänty"]}
    assert [(p.capacity, p.lecturer) for p in instance.projects] == [(2, "Aho"), (2, "Aho"), (4, "Ilo")]
    assert [k.capacity for k in instance.lecturers] == [3, 1] and '"Paikat"' in said


def test_titles_with_commas_in_a_list_with_commas(tmp_path):
    projects = 'title,capacity / "Bees, wasps",1 / Tides (Dr Q),1 / C,1'
    students = 'student,preferences / s1,"Tides (Dr Q), Bees, wasps, C" / s2,"C = Bees, wasps; Tides (Dr Q)"'
    assert lists(load(folder_of(tmp_path, projects=projects, students=students))) == {
        "s1": ["Tides (Dr Q)", "Bees, wasps", "C"],
        "s2": [["Bees, wasps", "C"], "Tides (Dr Q)"],
    }


@pytest.mark.parametrize(
    ("students", "flags", "outcomes"),
    [
        ("student,A,B,C / s1,5,1,1 / s2,1,1,4", [], ["B or C, then A", "A, then B or C"]),
        ("student,Q [A],Q [B],Q [C] / s1,Keen,Very keen,Not keen / s2,Keen,Keen,Keen", [], ["B, then A"]),
        ('student,A,B,C / s1,"Yes, please",Maybe,No / s2,No,No,Maybe', [], ["A, then B"]),
        ("student,A,B,C / s1,2nd,1st,Not for me / s2,1st,2nd,3rd", [], ["B, then A"]),
        ("student,Which? / s1,A;B / s2,B;C / s3,A;C", [], ["A, then B", "A or B"]),
        ("student,Q / s1,B;A; / s2,A;B;", ["--column", "choice=Q"], ["B, then A", "B or A"]),
        ("student,Now,Later / s1,B;A / s2,A;B,C;A", [], ["B, then A", None]),
        ("student,X [A],X [B],Y [A],Y [B] / s1,1,2,2,1", [], ["A, then B", "B, then A"]),
        ("student,Q [A],Q [B] / s1,2,1", ["--column", "choice=Q [A]", "--column", "choice=Q [B]"], ["B, then A"]),
        ("student,project,preference / s1,A,5 / s1,B,3", [], ["B, then A", "A, then B"]),
    ],
)
def test_each_flag_that_a_question_proposes_gives_its_reading(tmp_path, students, flags, outcomes):
    words = ["convert", folder_of(tmp_path / "in", projects=PROJECTS, students=students), tmp_path / "out.json", *flags]
    for proposal, outcome in zip(proposals(refusal(*words)), outcomes, strict=True):
        after = command(*words, *proposal)
        assert after.code == 0 and (f"s1 wants {outcome}\n" in after.err if outcome else "s1 wants" not in after.err)


def test_a_question_shows_one_list_in_each_reading(tmp_path):
    students = "student,Project 1,Project 2,Project 3 / s0,1,2,3 / s1,3,1,2"
    message = refusal("solve", folder_of(tmp_path, projects="id,capacity / 1,1 / 2,1 / 3,1", students=students))
    assert "--layout wide, s1 wants 3, then 1, then 2" in message
    assert "--layout ranks, s1 wants 2, then 3, then 1" in message
    assert "--layout scores, s1 wants 1, then 3, then 2" in message


def test_numbered_headers_are_settled_by_cells_that_fit_one_reading(tmp_path):
    students = "student,Project 1,Project 2 / s1,2,1 / s2,1,2"
    assert lists(load(folder_of(tmp_path, projects="id,capacity / P1,1 / P2,1", students=students)))["s1"] == [
        "P2",
        "P1",
    ]
    folder = folder_of(tmp_path, projects="id,capacity / 1,1 / 2,1 / 3,1", students=students + " / s3,3,1")
    assert lists(load(folder))["s3"] == ["3", "1"]


@pytest.mark.parametrize(
    ("students", "flags", "cause"),
    [
        ("student,A,B / s1,2nd choice,1st choice", ["--layout", "scores"], "the lowest is best"),
        ("student,A,B / s1,5 (best),1 (worst)", ["--layout", "ranks"], "the highest is best"),
        ("student,Choice 1 / s1,A", ["--layout", "ranks"], "no table fit"),
        ("student,Choice 1 / s1,A", ["--scale", "Good,Fair"], "no rating"),
        ("student,A,B / s1,Good,Fiar", ["--scale", "Good,Fair"], 'Did you mean "Fair"'),
        ("student,A,B,Sea / s1,First,Second,Third", [], 'no project "Sea"'),
        ("student,Q - A,Q - Bee,Q - Sea / s1,1,2,3", [], 'no project "Sea"'),
        ("student,Q [A],Q [B],Q [Sea] / s1,First,Second,Third", [], 'no project "Sea"'),
    ],
)
def test_what_the_cells_contradict_is_refused(tmp_path, students, flags, cause):
    assert cause in refusal("solve", folder_of(tmp_path, projects=PROJECTS, students=students), *flags)


def test_a_column_of_a_grid_for_a_withdrawn_project_is_warned_of(tmp_path):
    students = "student,Q [A],Q [B],Q [C],Q [D] / s1,1,2,3,4"
    assert 'column "Q [D]"' in heard(folder_of(tmp_path, projects=PROJECTS, students=students))[1]


def test_a_rating_can_be_unwanted(tmp_path):
    folder = folder_of(tmp_path, projects=PROJECTS, students="student,A,B,C / s1,1,5,3")
    assert lists(load(folder, layout="scores", unwanted=1)) == {"s1": ["B", "C"]}


@pytest.mark.parametrize(
    ("matrix", "layout"),
    [
        ("student,A,B / s1,0.2,9 / s2,0.7,8 / s3,0.5,8.5", "scores"),
        ("Student \\ Project,A,B / s1,3,1 / s2,1,3 / s3,2,2", None),
        (",B,A / s1,1,3 / s2,3,1 / s3,2,2", None),
        ("project,s1,s2,s3 / A,10,30,20 / B,3,1,1.5", "scores"),
        (",s1,s2,s3 / A,3,1,2 / B,1,3,2", None),
    ],
)
def test_a_matrix_of_priorities_lies_either_way_round(tmp_path, matrix, layout):
    students = "student,Choice 1,Choice 2 / s1,A,B / s2,A,B / s3,B,A"
    instance = load(folder_of(tmp_path, projects=PROJECTS, students=students, project_priorities=matrix), layout=layout)
    ranked = {k.id: [s for (s,) in k.student_preferences] for k in instance.lecturers}
    assert ranked == {"A": ["s2", "s3", "s1"], "B": ["s1", "s3", "s2"]}


@pytest.mark.parametrize(
    ("students", "columns", "expected"),
    [
        ("Name,Email,Choice 1 / Al,a@x,A / Al,b@x,B / Al,a@x,C", {}, {"a@x": ["C"], "b@x": ["B"]}),
        ("Surname,First name,Choice 1 / X,Al,A / X,Bo,B", {}, {"Al X": ["A"], "Bo X": ["B"]}),
        ("Name,Vorname,Wahl 1 / X,Al,A / X,Bo,B", {}, {"X Al": ["A"], "X Bo": ["B"]}),
        ("K,N,Choice 1 / a,1,A / a,2,B / b,1,C", {"student": ["K", "N"]}, {"a 1": ["A"], "a 2": ["B"], "b 1": ["C"]}),
        ("K,N,Choice 1 / a,1,A / b,1,B", {"student": ["K", "N"]}, {"a": ["A"], "b": ["B"]}),
        ("ID,Sent,Email,Choice 1 / 1,2026-01-01 9:00,a@x,A / 2,2026-01-02 9:00,a@x,B", {}, {"a@x": ["B"]}),
        (
            "ID,Timestamp,Email,Choice 1 / 1,2026-01-01 9:00,a@x,A / 2,2026-01-02 9:00,b@x,B",
            {},
            {"1": ["A"], "2": ["B"]},
        ),
        ("id,submitdate,token,Q[1],Q[2] / 1,2026-01-01 9:00,t,A,B / 2,,,, / 3,,t,C,", {}, {"t": ["A", "B"]}),
        (
            "Timestamp,student,Choice 1 / 11/02/26 9:00,a,A / 10/10/26 9:00,a,B / 10/25/26 9:00,b,C",
            {},
            {"a": ["A"], "b": ["C"]},
        ),
    ],
)
def test_students_are_told_apart_and_their_last_answers_kept(tmp_path, students, columns, expected):
    assert lists(load(folder_of(tmp_path, projects=PROJECTS, students=students), columns=columns)) == expected


@needs_data
def test_two_published_matrices_of_scores_load_as_they_lie():
    folder = DATA / "wpi-2018"
    instance = load(folder, layout="scores", tables={"priorities": "project_preference.csv"})
    own, theirs = (
        {row[0]: list(map(float, row[1:])) for row in list(csv.reader(path.read_text().splitlines()))[1:]}
        for path in (folder / "student_preference.csv", folder / "project_preference.csv")
    )
    wanted = {student: {str(n) for n, score in enumerate(row, 1) if score} for student, row in own.items()}
    assert {student: set(rank) for student, rank in instance.rank.items()} == wanted and len(wanted) == 927
    scores = [theirs[tier[0]][0] for tier in instance.lecturers[0].student_preferences]
    assert scores == sorted({theirs[student][0] for student in wanted if "1" in wanted[student]}, reverse=True)


def test_timestamps_that_could_be_in_either_order_are_warned_of(tmp_path):
    students = "Timestamp,student,Choice 1 / 02/03/2026 9:00,a,A / 03/02/2026 9:00,a,B"
    instance, said = heard(folder_of(tmp_path, projects=PROJECTS, students=students))
    assert lists(instance) == {"a": ["B"]} and "the day or the month" in said


def test_partners_are_a_team_only_if_they_name_each_other(tmp_path):
    students = "student,name,Choice 1,With / a,Al,B,Bo / b,Bo,B,a / c,Cy,B,a / d,Di,A,no / e,Ed,A,Zed"
    folder = folder_of(tmp_path, projects=PROJECTS, students=students)
    instance, said = heard(folder, columns={"partner": "With"})
    assert instance.teams == (("a", "b"),) and "c names a" in said and '"Zed"' in said and '"no"' not in said
    assert "partner=With" in refusal("solve", folder, "--column", "team=With")


def test_the_first_two_lists_are_shown_and_valid_titles_are_not_warned_of():
    instance, said = heard("instances/form")
    assert [line.split()[2] for line in instance.origin.reading if line.startswith("best first")] == ["0001", "0002"]
    assert "spelling" not in said
