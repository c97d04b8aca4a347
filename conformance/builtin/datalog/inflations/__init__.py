"""Large Datalog programs, whose answer follows from a small one's."""

from twinrun.builtin.datalog.inflations import many_rows, many_rules, own_program
from twinrun.model.inflation import Inflation

_FEW = (16, 64, 256, 4096)
"""A case may take machine code for each of its strata, which is slow to make at any size."""

INFLATIONS = (
    Inflation(
        "copies",
        "copies of each row, told apart by a key",
        own_program.copies,
        4096,
        4,
        tier="native",
        magnitudes=_FEW,
    ),
    Inflation("more-facts", "more facts", own_program.more_facts, 64, repeats=10),
    Inflation(
        "long-symbols",
        "more letters in each symbol",
        own_program.long_symbols,
        1024,
        repeats=10,
        cheap=2_000,
        crosses={"a short text's 200 characters": 200},
    ),
    Inflation(
        "big-numbers",
        "bits in the numbers",
        own_program.big_numbers,
        30,
        repeats=12,
        magnitudes=(8, 15, 16, 24, 29) * 2,
    ),
    Inflation(
        "long-names", "more letters in each name", own_program.long_names, 256, repeats=2, magnitudes=_FEW
    ),
    Inflation(
        "tree",
        "links in a tree that is joined, negated and aggregated",
        many_rows.tree,
        10_000,
        repeats=2,
        cheap=600,
        magnitudes=(64, 512),
    ),
    Inflation(
        "table",
        "links in a tree that is read from a fact file",
        many_rows.large_table,
        65_536,
        magnitudes=(512, 4096),
        crosses={"the 65,536 rows that are loaded at once": 65_536, "a round's 8,192 rows": 8192},
        fires=("native",),
    ),
    Inflation(
        "fact-file",
        "rows in a fact file",
        many_rows.fact_file,
        20_000,
        repeats=2,
        cheap=20,
        magnitudes=(8, 10, 16, 32, 64, 100, 256, 1024),
        crosses={"the 50 rows that show a file's layout": 50},
    ),
    Inflation(
        "file-of-numbers",
        "rows of eight long numbers in a fact file",
        many_rows.file_of_numbers,
        24_000,
        repeats=2,
        magnitudes=(),
        crosses={"a chunk's 256 kB": 3_000, "the 2 MB from which NumPy reads": 24_000},
    ),
    Inflation("rounds", "rounds of a recursion", many_rows.rounds, 10_000, tier="native", magnitudes=_FEW),
    Inflation("closure", "links in a transitive closure", many_rows.closure, 256, repeats=2, magnitudes=_FEW),
    Inflation(
        "products",
        "rows that come from ranges",
        many_rows.products,
        100_000,
        repeats=2,
        magnitudes=_FEW,
        crosses={"the 100,000 rows that are printed in order": 100_000},
        fires=("native",),
    ),
    Inflation(
        "classes",
        "members of a class of an eqrel",
        many_rows.classes,
        1024,
        repeats=2,
        cheap=130,
        magnitudes=_FEW,
        crosses={"the 2^20 pairs that machine code loads": 1024},
    ),
    Inflation("distances", "rows that subsume others", many_rows.distances, 128, repeats=2, magnitudes=_FEW),
    Inflation("relations", "relations that each read the one before", many_rules.relations, 256, cheap=12),
    Inflation(
        "rules",
        "rules of one relation",
        many_rules.rules,
        128,
        cheap=20,
        crosses={"the 32 clauses that inlining makes of one": 32},
    ),
    Inflation(
        "body",
        "steps in a body",
        many_rules.body,
        64,
        repeats=4,
        cheap=35,
        magnitudes=(8, 16, 18, 20, 24, 32, 48),
        crosses={
            "the 18 loops of a compiled rule": 18,
            "the 24 atoms of an inlined body": 24,
            "the 32 atoms that pass bindings": 32,
            "the 48 conditions that compete for a place": 48,
        },
    ),
    Inflation(
        "columns",
        "more columns",
        many_rules.columns,
        64,
        repeats=2,
        cheap=35,
        crosses={"the 4 adornments of a relation": 5},
    ),
    Inflation("deep-terms", "operators around a variable", many_rules.deep_terms, 128),
    Inflation("deep-records", "records within each other", many_rules.deep_records, 1024, 2, magnitudes=_FEW),
    Inflation(
        "instances", "instances of components", many_rules.instances, 128, 2, cheap=12, magnitudes=_FEW
    ),
)
