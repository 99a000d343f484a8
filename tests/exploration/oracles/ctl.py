"""CTL without fairness, by the textbook's fixpoints. Every view must have a successor."""

from .kripke import value


def satisfying(formula, kripke):
    def of(formula):
        return satisfying(formula, kripke)

    def before(views):
        quantifier = any if formula[0] == "some_run" else all
        return {v for v in kripke.views if quantifier(w in views for w in kripke.after[v])}

    def fixpoint(views, step):
        return views if (new := step(views)) == views else fixpoint(new, step)

    match formula:
        case ("atom", term):
            return {view for view in kripke.views if value(term, view)}
        case ("~", p):
            return kripke.views - of(p)
        case ("&", p, q):
            return of(p) & of(q)
        case ("|", p, q):
            return of(p) | of(q)
        case (_, ("next_state", p)):
            return before(of(p))
        case (_, ("always", p)):
            return fixpoint(of(p), lambda views: views & before(views))
        case (_, ("eventually", p)):
            return fixpoint(of(p), lambda views: views | before(views))
        case (_, ("until", p, q)):
            meanwhile = of(p)
            return fixpoint(of(q), lambda views: views | (meanwhile & before(views)))
