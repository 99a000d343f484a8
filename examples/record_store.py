"""A record store that migrates its schema while it runs.

The table is a relation with one argument for the row's number and one for each column. When a
record brings an unknown field, one step takes a wider relation from the reserve with `NEW_FUNC`,
moves the rows into it, and writes the insert rule for the new schema.
"""

from collections.abc import Mapping

from rsasm_dsl import (
    CHOOSE,
    FORALL,
    IF,
    NEW_FUNC,
    PAR,
    SELF,
    Func,
    Machine,
    Rule,
    Run,
    Symbol,
    Term,
    Tree,
    Var,
    background,
    const,
    drop,
    raise_,
    size,
    undef,
)

Record = Mapping[str, str]
Columns = tuple[str, ...]

BLANK = ""  # for a field that a record lacks; an argument cannot be undef
FIRST_COLUMNS = ("name",)
RECORDS = (
    {"name": "Ada"},
    {"name": "Bo", "team": "docs"},
    {"name": "Cy", "team": "core"},
    {"name": "Di", "room": "101"},
)

first_table = drop(Func[int, str, bool]("table"))
table = Var[Symbol]("current_table", init=first_table)
columns = Var[Columns]("columns", init=FIRST_COLUMNS)
inbox = Var[tuple[Record, ...]]("inbox", init=RECORDS)
stored = Var[int]("stored", init=0)

record = inbox[stored]


@background
def field_of(source: Record, column: str) -> str:
    return source.get(column, BLANK)


@background
def insert_rule(relation: Symbol, schema: Columns) -> Tree:
    values = [field_of(record, column) for column in schema]
    return drop(PAR(raise_(relation)[stored, *values] << True, stored << stored + 1))


def migrate(field: Term[str], wider: Term[Symbol]) -> Rule:
    old, new = raise_(table), raise_(wider)
    blank, schema = const((BLANK,)), columns + const((field,))
    return PAR(
        FORALL(old.keys()).DO(lambda row: [old[row] << undef, new[row + blank] << True]),
        table << wider,
        columns << schema,
        SELF.part("insert") << insert_rule(wider, schema),
    )


def add_column(field: Term[str]) -> Rule:
    arity = size(columns) + 2  # the row number, the old columns and the new one
    return NEW_FUNC(arity, name="table").IN(lambda wider: migrate(field, wider))


# Given values, a background function runs at once: this is the rule for the first schema.
insert = raise_(insert_rule(first_table, FIRST_COLUMNS)).named("insert")

machine = Machine(
    IF(stored < size(inbox)).THEN(
        CHOOSE(record).WHERE(lambda field: ~field.is_in(columns)).DO(add_column).IFNONE(insert)
    ),
    name="record_store",
)


def read_records(run: Run) -> list[Record]:
    rows = run.table(run[table])
    return [dict(zip(run[columns], values, strict=True)) for _, *values in rows]


def main() -> None:
    print("input:", *RECORDS, sep="\n  ")
    run = machine.run(record=True)
    print(run.trace)
    print("stored:", *read_records(run), sep="\n  ")


if __name__ == "__main__":
    main()
