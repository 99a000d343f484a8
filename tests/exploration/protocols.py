"""Two-phase commit, after Gray and Lamport, *Consensus on Transaction Commit*."""

from rsasm_dsl import ALL, CHOOSE, EITHER, EXISTS, IF, Func, Machine, Var

manager = Func[int, str]("manager", default="working")
coordinator = Var[str]("coordinator", init="init")
heard, said = Func[int, bool]("heard", default=False), Func[int, bool]("said", default=False)
commit, abort = Var[bool]("commit", init=False), Var[bool]("abort", init=False)


def two_phase_commit(count):
    managers, is_open = range(count), coordinator == "init"

    def about(r):
        return EITHER(
            IF(is_open & said[r]).THEN(heard[r] << True).named("hear"),
            IF(manager[r] == "working")
            .THEN(manager[r] << "prepared", said[r] << True)
            .named("vote"),
            IF(manager[r] == "working").THEN(manager[r] << "aborted").named("refuse"),
            IF(commit).THEN(manager[r] << "committed").named("learn"),
            IF(abort).THEN(manager[r] << "aborted").named("learn"),
        )

    all_heard = ALL(managers, lambda r: heard[r])
    rule = EITHER(
        IF(is_open & all_heard).THEN(coordinator << "done", commit << True).named("decide"),
        IF(is_open).THEN(coordinator << "done", abort << True).named("decide"),
        CHOOSE(managers).DO(about),
    )
    some = [
        EXISTS(managers, lambda r, end=end: manager[r] == end) for end in ("aborted", "committed")
    ]
    return Machine(rule, invariants={"consistent": ~(some[0] & some[1])}, name="commit")
