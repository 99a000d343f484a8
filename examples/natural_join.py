"""The natural join of two relations, by a machine that writes the join rule for their schemas.

This is the join example of Schewe and Ferrarotti's *Behavioural Theory of Reflective
Algorithms I*. `index[R, A]` is the position, from 1, of the attribute A in the relation R. The
result's arity depends on the input, so no fixed signature can hold it, and no fixed rule fill it.

The first step takes the result J and its projection function from the reserve, works out
`index[J, A]`, and writes the join rule. That rule is a hash join, so its time grows with the input
plus the output, and not with the number of possible rows.
"""

from collections.abc import Iterable, Sequence

from rsasm_dsl import (
    FORALL,
    IF,
    LET,
    NEW_FUNC,
    PAR,
    SELF,
    SET,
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
    op,
    raise_,
    size,
)

Row = tuple[object, ...]
Attributes = Term[frozenset[str]]
Positions = frozenset[tuple[int, str]]  # (position, attribute)

mode = Var[str]("mode", init="init")
left, right = Var[Symbol]("left"), Var[Symbol]("right")  # name the two input relations
result, projection = Var[Symbol]("result"), Var[Symbol]("projection")  # name J and J_hat
index = Func[Symbol, str, int]("index")
# The rows of the right relation, by their values of the shared attributes.
matches = Func[Row, frozenset[Row]]("matches", default=frozenset())


def attributes(relation: Term[Symbol]) -> Attributes:
    return SET(index.keys(), where=lambda key: key[0] == relation, value=lambda key: key[1])


def positions(relation: Term[Symbol], names: Attributes) -> Term[Positions]:
    return SET(names, value=lambda a: (index[relation, a], a))


def new_index(joined: Term[Symbol], lefts: Attributes, rights: Attributes) -> Rule:
    """The left attributes keep their places, and the other right ones follow in their order."""

    def place(a: Term[str]) -> Term[int]:
        return size(lefts) + size(SET(rights - lefts, lambda b: index[right, b] <= index[right, a]))

    return PAR(
        FORALL(lefts).DO(lambda a: index[joined, a] << index[left, a]),
        FORALL(rights - lefts).DO(lambda a: index[joined, a] << place(a)),
    )


def columns(key: Term[Row], schema: Positions) -> dict[str, Term[object]]:
    """A row's values by attribute. The key of a unary relation is its one value."""
    return {a: key[i - 1] if len(schema) > 1 else key for i, a in sorted(schema)}


@background
def join_rule(symbols: tuple[Symbol, ...], r_schema: Positions, s_schema: Positions) -> Tree:
    """Two steps: file the rows of s under their shared values, then look up each row of r.

    This is plain Python that runs in the machine's first step, so the schemas are values here.
    """
    r, s, joined, project = (raise_(symbol) for symbol in symbols)
    shared = sorted({a for _, a in r_schema} & {a for _, a in s_schema})

    def bucket(row: dict[str, Term[object]]) -> Term[Row]:
        return const(tuple(row[a] for a in shared))

    def file_row(key: Term[Row]) -> Rule:
        row = columns(key, s_schema)
        return matches[bucket(row)] << op.insert(const(tuple(row.values())))

    def join_row(key: Term[Row]) -> Rule:
        row = columns(key, r_schema)

        def emit(match: Term[Row]) -> Rule:
            whole = row | {a: match[i - 1] for i, a in sorted(s_schema) if a not in row}
            values = tuple(whole.values())
            return PAR(joined[values] << True, [project[a, *values] << whole[a] for a in whole])

        return FORALL(matches[bucket(row)]).DO(emit)

    return drop(
        IF(mode == "group")
        .THEN(FORALL(s.keys()).DO(file_row), mode << "join")
        .ELIF(mode == "join")
        .THEN(FORALL(r.keys()).DO(join_row), mode << "halt")
    )


def set_up(lefts: Attributes, rights: Attributes) -> Rule:
    """The first step, given the attributes of both relations."""
    schemas = positions(left, lefts), positions(right, rights)

    def install(joined: Term[Symbol], project: Term[Symbol]) -> Rule:
        return PAR(
            result << joined,
            projection << project,
            new_index(joined, lefts, rights),
            SELF.part("join") << join_rule(const((left, right, joined, project)), *schemas),
            mode << "group",
        )

    arity = size(lefts | rights)
    return NEW_FUNC(arity, name="J").IN(
        lambda j: NEW_FUNC(arity + 1, name="J_hat").IN(lambda j_hat: install(j, j_hat))
    )


rule = PAR(
    IF(mode == "init").THEN(
        LET(attributes(left)).IN(
            lambda lefts: LET(attributes(right)).IN(lambda rights: set_up(lefts, rights))
        )
    ),
    PAR().named("join"),  # empty until the first step writes it
)


def relation(
    side: Var[Symbol], name: str, schema: Sequence[str], rows: Iterable[Row]
) -> list[Rule]:
    """The rules that make a relation the left or the right input."""
    table = Func.untyped(name, len(schema), default=False)
    return [
        side << drop(table),
        index.given({(drop(table), a): i for i, a in enumerate(schema, 1)}),
        table.given({row[0] if len(schema) == 1 else row: True for row in rows}),
    ]


def read_result(run: Run) -> tuple[list[str], list[Row]]:
    """The attributes of the join, and its rows."""
    joined = run[result]
    schema = [a for _, a in sorted(run[positions(result, attributes(result))])]
    return schema, [(key,) if joined.arity == 1 else key for key in run.table(joined)]


STAFF = ("name", "team"), [("Ada", "core"), ("Bo", "docs"), ("Cy", "core")]
ROOMS = ("room", "team"), [(101, "core"), (102, "core"), (201, "sales")]

# Only the generated rule uses `matches`, so it has to be declared. `join` has no input yet:
# join.run(relation(left, ...), relation(right, ...)). `machine` has the two relations above.
join = Machine(rule, signature=[matches], name="natural_join")
machine = Machine(
    rule,
    init=[relation(left, "staff", *STAFF), relation(right, "rooms", *ROOMS)],
    signature=[matches],
    name="natural_join",
)


def main() -> None:
    print("staff:", *STAFF)
    print("rooms:", *ROOMS)
    run = machine.run(record=True)
    print(run.trace[0])
    print("result:", *read_result(run))


if __name__ == "__main__":
    main()
