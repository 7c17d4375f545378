"""A notebook about one paper: it judges what the paper prints, and shows each verdict.

The paper's folder holds what was printed (``table-*.csv``, ``formulas.toml``) and our words on it
(``claims.toml``, ``findings.toml``). The notebook supplies the computation behind each verdict.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from inspect import cleandoc
from typing import Any, TypeVar

import pandas as pd
import sympy
from numpy.typing import ArrayLike

from relkit.audit import evidence
from relkit.audit.algebra import identical
from relkit.audit.cells import Audit, Table
from relkit.audit.claims import Claim, ClaimText, read_claims, tested
from relkit.audit.evidence import Evidence, StatedSlip
from relkit.audit.formulas import Equality, Fix, JudgedFormula, read_formulas
from relkit.audit.ids import checked_id
from relkit.audit.paper import TableHeadings, load_paper
from relkit.audit.proof import Over, Proof, Statement
from relkit.audit.rebuilt import RebuiltTable
from relkit.audit.verdict import Cell
from relkit.chapter import cards, quotes
from relkit.chapter.analysis import Analysis
from relkit.chapter.findings import Finding, FindingText, read_findings
from relkit.chapter.ledger import Ledger
from relkit.chapter.parameters import changes
from relkit.chapter.record import Exhibit
from relkit.errors import Unsupported, located, unknown
from relkit.show import checked_table, markup, tables, verdicts
from relkit.show.diagram import parameter_table
from relkit.show.scenario import TableFigure, rebuilt_table
from relkit.solve.model import Model

Text = TypeVar("Text", ClaimText, FindingText)


class _ShownProof(Proof):
    def _ipython_display_(self) -> None:
        """Show nothing in Jupyter: its claim shows it."""


class Chapter(Analysis):
    """The audit of one paper. Verdicts always use the published values.

    Parameters
    ----------
    key : str
        The paper, such as ``"el-said"``.

    Attributes
    ----------
    paper : Paper
    model : Model
        The paper's model at its base case.
    """

    def __init__(self, key: str) -> None:
        self.paper = load_paper(key)
        self.model = self.paper.model
        super().__init__(key, self.paper.title)
        self._printed = read_formulas(self.paper.folder / "formulas.toml")
        self._claim_texts = read_claims(self.paper.folder / "claims.toml")
        self._finding_texts = read_findings(self.paper.folder / "findings.toml")
        self._symbols = self._printed.symbols
        self._model = self.model
        self._ledger = Ledger(self._record)
        self._formula_lists: dict[tuple[str, ...], list[str]] = {}
        self._headings: dict[str, TableHeadings] = {}
        self._relabelled: dict[str, tuple[Audit, TableHeadings]] = {}
        self._table_figures: dict[str, TableFigure] = {}

    def parameters(self) -> None:
        """Show the paper's parameters, with their meanings and base values."""
        self._outputs.show("exhibit", parameter_table(self.model))

    # Tables and figures

    def audit(self, id: str | int) -> Audit:
        """Check a printed table against the model. `table` shows the same audit."""
        anchor = f"table-{id}"
        if anchor not in self._ledger.tables:
            self._ledger.tables[anchor] = self.paper.table(id).check(self.model)
        return self._ledger.tables[anchor]

    def table(self, id: str | int) -> Audit:
        """Check a printed table against the model, and show it with the wrong cells marked."""
        audit, printed = self.audit(id), self.paper.tables[str(id)]
        exhibit = Exhibit("table", str(id), printed.caption, title=printed.name)
        self._headings[exhibit.anchor] = printed
        note = self._keep_audit(exhibit, audit)

        def finding_of(cell: Cell) -> str:
            return next(iter(self._ledger.findings_of(audit, cell)), "")

        def draw() -> str:
            html = exhibit.html(
                checked_table.marked(audit, printed, exhibit.anchor, finding_of), note
            )
            self._record.tables[exhibit.anchor]["html"] = html
            return html

        self._outputs.show_live("exhibit", draw)
        return audit

    def under_labels(
        self, audit: Audit, *, header: Sequence[str] = (), rows: Sequence[Any] = ()
    ) -> Table:
        """Give a printed table's numbers under other labels, to ``check`` or for `relabelled`.

        Parameters
        ----------
        audit : Audit
        header : list of str, optional
            A header for each checked column, such as ``"mtsf[lam=0]"``.
        rows : list, optional
            A new value for each row's first column.
        """
        table = audit.table
        if header:
            table = replace(table, header=(*audit.settings, *header))
        if rows:
            labelled = zip(rows, table.rows, strict=True)
            table = replace(table, rows=tuple((str(new), *row[1:]) for new, row in labelled))
        return table

    def relabelled(
        self,
        audit: Audit,
        table: Table,
        caption: str,
        headings: Sequence[str],
        groups: Sequence[str] = (),
    ) -> Audit:
        """Show a printed table again under corrected labels, which `scenario` then uses.

        The paper's verdicts stay those of the table as it is labelled.

        Parameters
        ----------
        audit : Audit
            From `table`.
        table : Table
            From `under_labels`.
        caption : str
        headings, groups : list of str
            What to show above each checked column, and perhaps above that.
        """
        anchor, mended = self._ledger.anchor_of(audit), table.check(self.model)
        id = anchor.removeprefix("table-")
        name, caption = f"{self.paper.tables[id].name}, relabelled", self._filled(caption)
        shown = TableHeadings(name, caption, headings=tuple(headings), groups=tuple(groups))
        self._relabelled[anchor] = mended, shown
        exhibit = Exhibit("table", f"{id}-relabelled", caption, title=name)
        note = self._keep_audit(exhibit, mended)
        html = exhibit.html(checked_table.marked(mended, shown), note)
        self._record.tables[exhibit.anchor]["html"] = html
        self._outputs.show("exhibit", html)
        return mended

    def table_figure(
        self,
        id: str,
        caption: str,
        audit: Audit,
        columns: Mapping[str, int],
        *,
        x: str,
        y: str,
        log: str = "",
    ) -> None:
        """Rebuild a figure from a table: recomputed curves, and the printed values as points.

        `columns` gives each curve's label and its place among the checked columns, from 1. The
        other arguments are those of `figure`.
        """
        places = range(1, len(audit.columns) + 1)
        if absent := [place for place in columns.values() if place not in places]:
            raise unknown("column", absent[0], map(str, places))
        figure = TableFigure(f"Figure {id}", audit, columns, x=x, y=y, log=log)
        self._table_figures[id] = figure
        picture = figure.html(RebuiltTable(audit, self.model), f"f{id}", with_printed=True)
        self._show_figure(id, caption, picture)

    # Formulas

    def printed(self, id: str, where: Mapping[str, Any] | None = None) -> sympy.Expr:
        """Give a formula as printed, with its parts and the names in `where` written out."""
        return self._printed.expression(self._printed[id].printed, where or {})

    def formula(
        self,
        id: str,
        truth: Any,
        *,
        where: Mapping[str, Any] | None = None,
        fix: Fix = (),
        at: Mapping[str, Any] | None = None,
        uncertain: bool = False,
        note: str = "",
        same: Equality = identical,
    ) -> JudgedFormula:
        """Judge a printed formula symbolically. `formulas` shows the verdicts.

        Parameters
        ----------
        id : str
            Its key in ``formulas.toml``.
        truth : SymPy expression
            What the model gives.
        where : mapping, optional
            What other names in the printed formula stand for.
        fix : list of (old, new), or str
            Edits to the printed text, or a whole new text. A wrong formula must have one that
            makes it right, and a right formula must have none.
        at : mapping, optional
            Values, beyond the base case, at which to measure the error.
        uncertain : bool
            Whether the scan, and not the paper, could be at fault.
        note : str
        same : callable, optional
            Another test of equality, for formulas with rounded coefficients.

        Returns
        -------
        JudgedFormula
            Its ``verdict``, and for a wrong one ``effect.printed`` and ``effect.model``.
        """
        judged = self._printed.judge(
            id, truth, self.model.values, where=where or {}, at=at or {}, fix=fix, same=same
        )
        uncertain = uncertain and judged.verdict == "wrong"
        judged = replace(judged, uncertain=uncertain, note=self._filled(note))
        self._ledger.formulas[f"formula-{checked_id(id)}"] = judged
        return judged

    def formulas(self, *ids: str) -> None:
        """Show the verdicts on these formulas, or on all that no other call shows."""
        elsewhere = {id for key, shown in self._formula_lists.items() if key != ids for id in shown}
        chosen = ids or [id for id in self._printed.entries if id not in elsewhere]
        anchors = {id: f"formula-{id}" for id in chosen}
        for id, anchor in list(anchors.items()):
            formula = self._printed[id]
            if formula.unreadable:
                self._ledger.formulas[anchor] = JudgedFormula(
                    replace(formula, printed=""), "unreadable"
                )
            elif anchor not in self._ledger.formulas:
                if not formula.since:
                    raise Unsupported(f"formula {id} has not been judged")
                del anchors[id]  # the notebook is older than this entry
        self._formula_lists[ids] = list(anchors)
        is_first_list = next(iter(self._formula_lists)) == ids
        if is_first_list and self._printed.parts:
            self._outputs.show("formulas", verdicts.abbreviations(self._printed))

        def draw() -> str:
            rows: dict[str, list[str]] = {}
            for anchor in anchors.values():
                verdict = self._ledger.formulas[anchor].counted_as
                rows.setdefault(verdict, []).append(self._formula_row(anchor))
            return verdicts.formula_list(rows)

        self._outputs.show_live("formulas", draw)

    # Claims

    def prove(
        self,
        id: str | Statement,
        /,
        *statements: Statement,
        over: Over = None,
        on_range: bool = False,
    ) -> Proof:
        """Decide a paper's claim in exact arithmetic, and show the verdict with its proof.

        Put the claim's `id` in ``claims.toml`` before the arguments of `Analysis.prove`. Without
        an id, the statements are our own, and nothing is shown.

        Examples
        --------
        >>> mtsf = model.closed_form("mtsf").expr  # doctest: +SKIP
        >>> chapter.prove("falls", relkit.falls(mtsf, "lam"))  # doctest: +SKIP
        """
        if isinstance(id, Statement):
            return super().prove(id, *statements, over=over, on_range=on_range)
        text = self._words("claim", id, self._claim_texts)
        proof = super().prove(*statements, over=over, on_range=on_range)
        text = replace(text, boundary=proof.boundary, counter_example=proof.counter_example)
        self._show_claim(id, Claim(text, proof.verdict, proof.basis, argument=proof.argument))
        return _ShownProof(**vars(proof))

    def claim(
        self,
        id: str,
        statement: str = "",
        source: str = "",
        holds: ArrayLike = (),
        evidence: str = "",
        boundary: str = "",
    ) -> None:
        """Judge a claim from its truth at some points, where `prove` cannot decide it.

        Parameters
        ----------
        id : str
            Its key in ``claims.toml``.
        statement, source, evidence, boundary : str, optional
            The claim's words, for one that is not in that file.
        holds : array of bool
            Whether it is true at each point tested.
        """
        if statement:
            text = ClaimText(statement, source, note=" ".join(evidence.split()), boundary=boundary)
        else:
            text = self._words("claim", id, self._claim_texts)
        self._show_claim(id, tested(text, holds))

    # Findings

    def explain(
        self, audit: Audit, by: StatedSlip, cells: Iterable[Cell | str] | None = None
    ) -> Evidence:
        """Apply a slip, and fail unless it regenerates the printed digits of `cells`.

        Parameters
        ----------
        audit : Audit
            From `audit` or `table`.
        by : Explanation, Model or callable
            A result of ``audit.search()``, a model with the slip in it, or a function from a
            cell to the number that the slip gives, in the printed units.
        cells : cells or their ids, optional
            By default the explanation's own, or else every differing cell.
        """
        return evidence.explain(audit, by, cells)

    def unexplained(self, audit: Audit, cells: Iterable[Cell | str] | None = None) -> Evidence:
        """Give evidence that has no cause for these cells: by default, all that differ."""
        return evidence.unexplained(audit, cells)

    def finding(
        self,
        id: str,
        title: str = "",
        text: str = "",
        *,
        kind: str = "",
        severity: str = "",
        confidence: str = "certain",
        evidence: Sequence[Evidence] = (),
        slip: tuple[str, str] | None = None,
        choices: int | None = None,
        about: Sequence[str] = (),
        beside: pd.DataFrame | None = None,
        folded: bool | None = None,
    ) -> None:
        """Record a finding, and show it.

        Its words, from `title` to `about`, are read from ``findings.toml`` unless a title is given.

        Parameters
        ----------
        id : str
            Permanent once published. The paper's key is put in front of it.
        title : str
            Plain text that makes sense away from the chapter.
        text : str
        kind : str
            typo, labelling, calculation, formula, modelling, conclusion, text or unexplained.
        severity : {"conclusion", "numbers", "cosmetic"}
        confidence : {"certain", "consistent", "uncertain"}
            A one-cell cause is at best "consistent"; "uncertain" means the scan may be at fault.
        slip : (str, str)
            What is right, and what was used instead. Needed where cells are regenerated.
        choices : int
            How many details had to be picked or fitted to regenerate them.
        about : list of str
            Anchors that it concerns, such as ``"formula-eq-8"`` or ``"claim-ranking"``.
        evidence : list
            Results of `explain` or `unexplained`.
        beside : DataFrame, optional
            Such as a repaired model's results beside the paper's.
        folded : bool, optional
            Whether it shows as one line that opens. By default only a cosmetic one does.
        """
        if title:
            words = FindingText(
                title=title,
                text=cleandoc(text),
                kind=kind,
                severity=severity,
                confidence=confidence,
                slip=slip,
                choices=choices,
                about=tuple(about),
            )
        else:
            words = self._words("finding", id, self._finding_texts.findings)
        finding = Finding(
            **vars(words),
            id=f"{self.key}-{id}",
            evidence=tuple(evidence),
            beside="" if beside is None else tables.frame_table(beside, label=words.title),
        )
        self._ledger.findings[finding.id] = finding
        as_line = finding.severity == "cosmetic" if folded is None else folded
        self._outputs.show_live(
            "finding", lambda: cards.finding_card(finding, self._ledger, folded=as_line)
        )

    # The end of the notebook

    def scenario(self, yours: Model) -> None:
        """Rebuild the paper's tables and figures from the reader's model."""
        self.compare(self.model, yours)
        changed = changes(self.model, yours)
        html = markup.note("A parameter that a table sets in its rows or columns keeps its values.")
        printed = {a: (self._ledger.tables[a], each) for a, each in self._headings.items()}
        for anchor, (audit, headings) in (printed | self._relabelled).items():
            body, csv = rebuilt_table(RebuiltTable(audit, yours, changed), headings)
            self._record.scenario["tables"][anchor] = csv
            footer = markup.note(self._record.add_download(f"scenario-{anchor}", csv))
            html += tables.captioned(body, f"{headings.name}, your scenario", "", footer=footer)
        for id, figure in self._table_figures.items():
            rebuilt = RebuiltTable(figure.audit, yours, changed)
            picture = figure.html(rebuilt, f"s{id}", with_printed=False)
            html += tables.captioned(picture, f"{figure.name}, your scenario", "")
        summary = "The paper's tables and figures in your scenario"
        self._outputs.show("scenario", markup.fold(summary, html, opened=bool(changed)))

    def close(self, verdict: str = "") -> None:
        """End the chapter, and put the `verdict` at its top: by default that of ``findings.toml``.

        Differing cells that no finding holds are published as unexplained.

        Raises
        ------
        Unsupported
            If a table or formula was passed over, or a wrong formula or claim has no finding.
        """
        missed = [f"table {id}" for id in self.paper.tables if f"table-{id}" not in self._headings]
        missed += [f"formula {id}" for id in self._unlisted() if not self._printed[id].since]
        if missed:
            raise Unsupported(f"{self.key}: no verdict is shown for {', '.join(missed)}")
        self._own_up_to_unexplained_cells()
        self._ledger.check()
        super().close(verdict or quotes.fill(self._finding_texts.verdict, self._record.quotes))

    def _own_up_to_unexplained_cells(self) -> None:
        left_over = []
        for audit in self._ledger.tables.values():
            if cells := [c for c in audit.differing if not self._ledger.findings_of(audit, c)]:
                left_over.append(self.unexplained(audit, cells))
        if left_over:
            self.finding(
                "other-cells",
                "Cells that differ for no known reason",
                "These cells differ from the model, and no other finding accounts for them.",
                kind="unexplained",
                severity="numbers",
                evidence=left_over,
            )

    def _words(self, noun: str, id: str, texts: Mapping[str, Text]) -> Text:
        """An entry of ``claims.toml`` or ``findings.toml``, with its placeholders filled."""
        with located(str(self.paper.folder / f"{noun}s.toml")):
            if id not in texts:
                raise unknown(noun, id, texts)
            with located(id):
                return quotes.fill_fields(texts[id], self._record.quotes)

    def _keep_audit(self, exhibit: Exhibit, audit: Audit) -> str:
        """Record a checked table, and give the note that goes under it."""
        shape = len(audit.rows), len(audit.columns)
        download = self._record.add_table(exhibit, shape, checked_table.recomputed_csv(audit))
        return f"{checked_table.key(audit)}. {download}"

    def _show_claim(self, id: str, claim: Claim) -> None:
        anchor = f"claim-{checked_id(id)}"
        self._ledger.claims[anchor] = claim
        self._outputs.show_live("claim", lambda: self._claim_row(anchor))

    def _claim_row(self, anchor: str) -> str:
        ledger = self._ledger
        return verdicts.claim_row(anchor, ledger.claims[anchor], ledger.titles_about(anchor))

    def _formula_row(self, anchor: str) -> str:
        judged, findings = self._ledger.formulas[anchor], self._ledger.titles_about(anchor)
        return verdicts.formula_row(anchor, judged, self._symbols, findings)

    def _unlisted(self) -> list[str]:
        listed = {id for shown in self._formula_lists.values() for id in shown}
        return [id for id in self._printed.entries if id not in listed]

    def _unjudged(self) -> list[str]:
        """What the paper's folder holds and this notebook passed over. The book allows none."""
        anchors = [f"formula-{id}" for id in self._unlisted()]
        anchors += [f"claim-{id}" for id in self._claim_texts]
        anchors += [f"{self.key}-{id}" for id in self._finding_texts.findings]
        shown = self._ledger.claims.keys() | self._ledger.findings.keys()
        return [anchor for anchor in anchors if anchor not in shown]

    def _opening(self) -> str:
        return cards.opening(self.paper, self._ledger)

    def _whole_record(self) -> dict[str, Any]:
        ledger = self._ledger
        return super()._whole_record() | {
            "paper": self.key,
            "cells": ledger.cell_entries(),
            "formulas": [
                ledger.formula_entry(anchor) | {"html": self._formula_row(anchor)}
                for anchor in ledger.formulas
            ],
            "claims": [
                ledger.claim_entry(anchor) | {"html": self._claim_row(anchor)}
                for anchor in ledger.claims
            ],
            "findings": [
                ledger.finding_entry(finding)
                | {
                    "html": cards.finding_body(finding, ledger),
                    "card": cards.finding_card(finding, ledger, folded=False),
                }
                for finding in ledger.ranked()
            ],
            "unjudged": self._unjudged(),
        }
