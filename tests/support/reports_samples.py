"""Made-up reports, for the tests of twinrun.reports."""

from html.parser import HTMLParser

from twinrun.reports.model import (
    ClaimResult,
    FeatureTally,
    Finding,
    Invocation,
    MutantResult,
    Report,
    Run,
    Series,
)

HOSTILE = (
    "</code></pre></title></script><script>window.hacked=1</script><img src=x onerror=window.hacked=1>"
    "\"' ]]> &lt; {{7*7}} $x^$ ```\n# heading\n| [link](javascript:x) @someone \x00\x1b[31m\ud800\u202e\uffff"
)


def finding(id="datalog-3fa9c1d2", **fields):
    defaults = {
        "kind": "wrong-result",
        "source": "p(1). s(1, 2).\np(y) :- p(x), s(x, y).\no(x, y) :- p(x), p(y).\n",
        "expected": {"status": "ok", "value": {"o": [[1, 1], [1, 2], [2, 1], [2, 2]]}},
        "actual": {"status": "ok", "value": {"o": [[1, 1], [2, 2]]}},
        "culprit": ["semi-naive"],
        "known": False,
        "replay": f"twinrun diff twinrun-report/findings/{id}.dl",
        "symptom": "missing rows",
        "detail": "o is missing (1, 2), (2, 1)",
        "features": ["recursion"],
        "file": f"findings/{id}.dl",
        "size": 14,
        "original_size": 41,
    }
    return Finding(id=id, **defaults | fields)


def run(start=0, stop=100, *, findings=(), **fields):
    """Each finding is one case that disagreed."""
    cases, agreed = stop - start, stop - start - len(findings)
    defaults = {
        "language": "datalog",
        "engine": "optimized",
        "cases": cases,
        "agreed": agreed,
        "incomparable": 0,
        "seconds": 1.5,
        "stream": "seed 1",
        "spans": [(start, stop)],
        "features": {"recursion": FeatureTally(agreed=agreed, disagreed=len(findings))},
        "fired": {"semi-naive": cases, "magic": 0},
        "laws": {"rule-order": cases // 4},
        "sizes": {10: cases // 2, 70: cases - cases // 2},
    }
    return Run(findings=list(findings), **defaults | fields)


def series(engine="optimized", slope=1.0, metric="time"):
    sizes = [100, 200, 400, 800, 1600]
    values = [size**slope * 1e-6 for size in sizes]
    return Series(
        engine=engine,
        metric=metric,
        sizes=sizes,
        values=values,
        slope=slope,
        interval=(slope - 0.1, slope + 0.1),
    )


def claim(id="chain", verdict="confirmed", expected="confirmed", **fields):
    return ClaimResult(id=id, verdict=verdict, expected=expected, **fields)


def mutant(id="lost-delta", killed=True, cases=12, **fields):
    return MutantResult(id=id, language="datalog", killed=killed, cases=cases, **fields)


def invocation(day=1, **fields):
    return Invocation(**{"command": "twinrun check", "started": f"2026-01-{day:02}T10:00:00Z"} | fields)


def report(*runs, **fields):
    return Report(format=1, runs=list(runs), **fields)


def hostile_report():
    """Every field that can hold text holds markup, control characters and a lone surrogate."""
    outcome = {"status": HOSTILE, "value": {HOSTILE: [HOSTILE]}, "output": HOSTILE}
    texts = ("kind", "source", "replay", "symptom", "detail", "law", "file", "origin", "reason", "stderr")
    variant = finding(HOSTILE, **dict.fromkeys(texts, HOSTILE))
    found = finding(
        HOSTILE,
        **dict.fromkeys(texts, HOSTILE),
        **{name: [HOSTILE] for name in ("culprit", "features", "traits")},
        actual=outcome,
        message=f"said {HOSTILE}",
        variants=[variant],
    )
    return report(
        run(
            findings=[found],
            **dict.fromkeys(("language", "engine", "engine_version", "reference"), HOSTILE),
            **{name: [HOSTILE] for name in ("without", "problems", "stale", "notes")},
            reached={HOSTILE: {HOSTILE: 1, f"never {HOSTILE}": 0}},
            **{name: {HOSTILE: 1} for name in ("fired", "laws", "reasons")},
            features={HOSTILE: FeatureTally(agreed=1)},
        ),
        claims=[
            claim(
                HOSTILE,
                **dict.fromkeys(("language", "engine", "statement", "workload", "bound", "detail"), HOSTILE),
                series=[series(HOSTILE, metric=HOSTILE)],
                problems=[HOSTILE],
            )
        ],
        mutants=[
            mutant(HOSTILE, killed, summary=HOSTILE, source=HOSTILE, culprit=[HOSTILE])
            for killed in (True, False)
        ],
        invocations=[
            invocation(
                **dict.fromkeys(("command", "started", "commit", "machine"), HOSTILE),
                settings={HOSTILE: [HOSTILE]},
                versions={HOSTILE: HOSTILE},
            )
        ],
    )


class Html(HTMLParser):
    """The tags and the text of a page, but for its style sheet and script."""

    def __init__(self, markup):
        super().__init__()
        self.tags, self._pieces = [], []
        self.feed(markup)
        self.text = " ".join("".join(self._pieces).split())

    def handle_starttag(self, tag, attrs):
        self.tags.append((tag, dict(attrs)))

    def handle_data(self, data):
        if not self.cdata_elem:
            self._pieces.append(data)

    def values(self, attribute):
        return [attrs[attribute] for _, attrs in self.tags if attribute in attrs]
