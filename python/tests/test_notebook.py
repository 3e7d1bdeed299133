"""What a notebook shows."""

from html.parser import HTMLParser

from skepsis import Program

MARKUP = '</code><script>alert("x")</script>'


class Page(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.tags, self.rows, self.text, self.frame = set(), [], "", None
        self.is_in_cell = False
        self.feed(html)

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)
        if tag == "tr":
            self.rows.append([])
        if tag in ("td", "th"):
            self.rows[-1].append("")
            self.is_in_cell = True
        if tag == "iframe":
            assert "allow-scripts" not in dict(attributes)["sandbox"]
            self.frame = Page(dict(attributes)["srcdoc"])

    def handle_endtag(self, tag):
        self.is_in_cell &= tag not in ("td", "th")

    def handle_data(self, data):
        self.text += data
        if self.is_in_cell:
            self.rows[-1][-1] += data


def shown(value):
    return Page(value._repr_html_())


def test_an_outcome_is_a_table(numerals):
    page = shown(Program("e(1,a). e(2,b).").prove("e(X,Y)"))
    assert page.rows == [["X", "Y"], ["1", "a"], ["2", "b"]] and "yes: 2 answers, and no other" in page.text
    page = shown(numerals.prove("nat(X)"))
    assert len(page.rows) == 21 and "the first 20 answers" in page.text
    assert shown(Program("p(a).").prove("not p(X)", open_universe=True)).rows == [["X", "except"], ["X", "X = a"]]
    adults = Program("adult(A) :- A >= 18.").prove("adult(A)", answers="constraints")
    assert shown(adults).rows == [["A", "where"], ["A", "A >= 18"]]


def test_no_and_unknown_say_why(endless):
    assert "countermodel:{b, ...}" in shown(Program("a | b.").prove("a")).text
    assert "time limit" in shown(endless.prove("nothing", timeout=0.05)).text
    assert "a :- not a." in shown(Program("a :- not a.").consistent()).text


def test_a_timeline_is_a_table(root):
    program = Program.from_files(root / "examples/ticks.lp")
    rows = [["time", "what has changed"], ["0", "tick"], ["1", "only tock"]]
    consistency = program.consistent()
    assert shown(consistency).rows == shown(consistency.model.timeline).rows == rows
    assert "then from step 0 again" in shown(consistency.model).text
    assert "time" in shown(Program.from_files(root / "examples/crossing.lp").prove("not crash")).rows[0]


def test_a_proof_is_the_page(root):
    page = shown(Program.from_files(root / "examples/floating.lp").prove("r(Y)").proof).frame
    assert {"details", "label", "aside"} <= page.tags and "Split on not p(X)" in page.text
    for dialect, text in [("asp", "a :- not a."), ("prolog", "a :- \\+ a.")]:
        assert "contradiction" in shown(Program(text, dialect=dialect).consistent().proof).frame.text


def test_text_stays_text():
    program = Program("a(X) | b(X) :- p(X). on(X,0) :- p(X). on(X,T+1) :- on(X,T).")
    program.add_facts("p", [MARKUP])
    yes = program.prove("p(X)", explain=True)
    pages = [shown(value) for value in [yes, program.prove("a(X)", X=MARKUP), program.consistent()]]
    pages.append(shown(yes.proof).frame)
    for page in pages:
        assert "script" not in page.tags and "<script>" in page.text
