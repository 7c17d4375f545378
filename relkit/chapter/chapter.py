"""A notebook about one paper: it judges what the paper prints, and shows each verdict.

The paper's folder holds what was printed (``table-*.csv``, ``formulas.toml``) and our words on it
(``claims.toml``, ``findings.toml``). The notebook supplies the computation behind each verdict.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from inspect import cleandoc
from typing import Any, TypeVar

import pandas as pd
import sympy

from relkit import errors
from relkit.audit import evidence
from relkit.audit.algebra import identical
from relkit.audit.cells import Audit, Table
from relkit.audit.claims import Claim, ClaimText, read_claims
from relkit.audit.conclusions.judging import Judge
from relkit.audit.evidence import Evidence, StatedSlip
from relkit.audit.formulas import Equality, Fix, JudgedFormula, read_formulas
from relkit.audit.ids import checked_id
from relkit.audit.paper import TableHeadings, load_paper
from relkit.audit.proof import Proof
from relkit.audit.verdict import Cell
from relkit.chapter import cards, prose, proving, quotes, released
from relkit.chapter.analysis import Analysis
from relkit.chapter.conclusions import Conclusions
from relkit.chapter.findings import Finding, FindingText, read_findings
from relkit.chapter.following import once_for_each
from relkit.chapter.ledger import Ledger
from relkit.chapter.printed_tables import AS_PRINTED, ShownTable, TableFigure
from relkit.chapter.record import Exhibit
from relkit.chapter.rerun import Rerun
from relkit.errors import Unsupported, located, unknown
from relkit.show import conclusions, markup, verdicts
from relkit.show.conclusions import Line
from relkit.show.tex import name_tex
from relkit.solve.model import Model

Text = TypeVar("Text", ClaimText, FindingText)


class Chapter(Analysis):
    """One paper, running.

    Its tables, figures and conclusions follow the reader. The verdicts on what it prints, and the
    findings, are always at the published values.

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
        self._finding_texts = read_findings(self.paper.folder / "findings.toml")
        self._symbols, self._model, self._paper = self._printed.symbols, self.model, self.paper
        self._tex = partial(name_tex, symbols=self._symbols)
        self._ledger = Ledger(self._record)
        self._conclusions = Conclusions(
            self.paper,
            read_claims(self.paper.folder / "claims.toml"),
            Judge(self.model, partial(proving.prove, symbols=self._symbols), self._tex),
            rows_of=lambda id: self.audit(id).row_values,
        )
        self._unchanged = Rerun(self.model, self.model)
        self._formula_lists: dict[tuple[str, ...], list[str]] = {}
        self._tables: dict[str, ShownTable] = {}
        self._figures: dict[str, TableFigure] = {}
        #: The results that each finding states, by its id. The verdict may repeat them.
        self._results: dict[str, list[float]] = {}

    # Tables and figures

    def audit(self, id: str | int) -> Audit:
        """Check a printed table against the model. `table` shows the same audit."""
        anchor = f"table-{id}"
        if anchor not in self._ledger.tables:
            self._ledger.tables[anchor] = self.paper.table(id).check(self.model)
        return self._ledger.tables[anchor]

    def table(self, id: str | int) -> Audit:
        """Check a printed table against the model, and show it with the wrong cells marked.

        A reader who has changed something sees the table for their model in its place.

        Raises
        ------
        Unsupported
            If a formula given to `derived` does not give one of its cells.
        """
        audit, printed = self.audit(id), self.paper.tables[str(id)]
        exhibit = Exhibit("table", str(id), printed.caption, title=printed.name)

        def finding_of(cell: Cell) -> str:
            return next(iter(self._ledger.findings_of(audit, cell)), "")

        self._show_table(ShownTable(exhibit, audit, printed, finding_of), exhibit.anchor)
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
        """Show a printed table again under corrected labels, which a rerun's CSV file then has.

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
        exhibit = Exhibit("table", f"{id}-relabelled", caption, title=name)
        self._show_table(ShownTable(exhibit, mended, shown), anchor)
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
        figure = self._figures[id] = TableFigure(id, audit, columns, x, y, log)
        self._show_figure(id, caption, figure.as_published, figure.for_reader, (x, y))

    # Conclusions

    def conclusions(
        self, *ids: str, proofs: Mapping[str, Proof] | None = None, numbers: Any = ()
    ) -> None:
        """Judge the paper's conclusions, as published and for the reader's model, and show them.

        Parameters
        ----------
        *ids : str
            Their keys in ``claims.toml``. By default, all.
        proofs : mapping, optional
            The notebook's own proof of a conclusion at the published values, by its id. Without
            one, the conclusion's ``check`` is proved or tested.
        numbers : optional
            The results that their words state.
        """
        self._rerun()
        known = self._conclusions
        chosen = [part for id in ids for part in known.parts_of(id)] or known.ids
        for id in chosen:
            known.decide(id, self._words("claim", id, known.texts), (proofs or {}).get(id))
            claim = self._ledger.claims[f"claim-{checked_id(id)}"] = known.published[id]
            text, judgement = claim.text, claim.judgement
            words = [text.statement, text.scope, text.reason, text.note, text.boundary]
            results = numbers, judgement.argument, judgement.boundary, judgement.counter_example
            check = known.checks[id]
            given = check and [*check.all_settings()]
            self._record.check_numbers(f"claims.toml: {id}", "\n".join(words), [results, given])
        self._outputs.show_live("claim", lambda: self._claim_rows(chosen))
        self._outputs.redraw("rerun")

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

        self._outputs.show_live("formulas", lambda: self._stays() + draw())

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
        numbers: Any = (),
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
            What is right, and what was used instead. The search's own, if it found the slip.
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
        numbers : optional
            The results that its words state, beyond those of its evidence, its formulas and the
            table beside it.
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
        with errors.about(f"{self.paper.folder / 'findings.toml'}: findings.{id}"):
            finding = Finding.of(words, f"{self.key}-{id}", evidence, beside)
        self._ledger.findings[finding.id] = finding
        results = [numbers, beside, self._ledger.numbers_of(finding)]
        self._results[id] = list(prose.flattened(results))
        stated = "\n".join([words.title, words.text, words.size, *(words.slip or ())])
        self._record.check_numbers(f"findings.toml: {id}", stated, self._results[id])
        as_line = finding.severity == "cosmetic" if folded is None else folded

        def draw() -> str:
            is_rerun = bool(self._stays())
            return cards.finding_card(finding, self._ledger, folded=as_line, is_rerun=is_rerun)

        self._outputs.show_live("finding", draw)

    # The end of the notebook

    def close(self, verdict: str = "", numbers: Any = ()) -> None:
        """End the chapter, and put the `verdict` at its top: by default that of ``findings.toml``.

        Differing cells that no finding holds are published as unexplained. The verdict may state
        the counts, any finding's results, and these `numbers`.

        Raises
        ------
        Unsupported
            If a table or formula was passed over, or a wrong formula or claim has no finding.
        """
        missed = [f"table {id}" for id in self.paper.tables if f"table-{id}" not in self._tables]
        missed += [f"formula {id}" for id in self._unlisted() if not self._printed[id].since]
        if missed:
            raise Unsupported(f"{self.key}: no verdict is shown for {', '.join(missed)}")
        self._own_up_to_unexplained_cells()
        self._ledger.check(not_shown=self._unjudged())
        if self._reader and self._rerun().is_published:
            self._conclusions.find_turns()
        verdict = verdict or quotes.fill(self._finding_texts.verdict, self._record.quotes)
        super().close(verdict, [numbers, self._results, self._ledger.totals()])

    # Calls of earlier releases
    parameters, scenario = released.show_parameters, released.show_scenario
    prove, claim = released.prove, released.claim  # type: ignore[assignment]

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

    def _show_table(self, shown: ShownTable, anchor: str) -> None:
        """Show a checked table. A rerun writes the reader's version under `anchor`."""
        self._tables[anchor] = shown
        note = shown.record(self._record, self._derivations.check(shown.audit))
        for_reader = once_for_each(lambda rerun: shown.for_reader(rerun, self._record, anchor))

        def draw() -> str:
            html = self._record.tables[shown.exhibit.anchor]["html"] = shown.as_printed(note)
            if self._reader is None:
                return html
            yours = for_reader(self._reader.rerun)
            return yours + markup.fold(AS_PRINTED, html) if self._stays() else html

        if self._reader:
            self._rerun()
        self._outputs.show_live("exhibit", draw)

    def _show_claim(self, id: str, claim: Claim) -> None:
        self._ledger.claims[f"claim-{checked_id(id)}"] = self._conclusions.published[id] = claim
        self._outputs.show_live("claim", lambda: self._claim_rows([id]))

    def _lines(self, ids: Iterable[str], rerun: Rerun | None = None) -> list[Line]:
        now = self._reader.rerun if self._reader else self._unchanged
        return self._conclusions.lines(list(ids), rerun or now)

    def _claim_rows(self, ids: Iterable[str]) -> str:
        titles = self._ledger.titles_about
        return "".join(conclusions.row(line, self._tex, titles) for line in self._lines(ids))

    def _claim_entries(self) -> list[dict[str, Any]]:
        known, ledger = self._conclusions, self._ledger
        lines = conclusions.each_claim(self._lines(known.published, self._unchanged))
        return [
            ledger.entry(line.anchor)
            | known.entry(line.anchor.removeprefix("claim-"))
            | {"html": conclusions.row(line, self._tex, ledger.titles_about)}
            for line in lines
        ]

    def _turned(self, rerun: Rerun) -> str:
        known = self._conclusions
        return conclusions.turned(self._lines(known.published), len(known.ids))

    def _inputs(self, published: Model) -> list[float]:
        printed = [self.paper.table(id) for id in self.paper.tables]
        texts = [[each.header, each.rows] for each in printed]
        return [*super()._inputs(published), *prose.flattened([self.paper.cases, texts])]

    def _record_scenario(self, rerun: Rerun, measures: Mapping[str, float]) -> None:
        super()._record_scenario(rerun, measures)
        self._record.scenario["claims"] = self._conclusions.scenario_entries(rerun)

    def _formula_row(self, anchor: str) -> str:
        judged, findings = self._ledger.formulas[anchor], self._ledger.titles_about(anchor)
        return verdicts.formula_row(anchor, judged, self._symbols, findings)

    def _unlisted(self) -> list[str]:
        listed = {id for shown in self._formula_lists.values() for id in shown}
        return [id for id in self._printed.entries if id not in listed]

    def _unjudged(self) -> list[str]:
        """What the paper's folder holds and this notebook passed over. The book allows none."""
        anchors = [f"formula-{id}" for id in self._unlisted()]
        anchors += [f"claim-{id}" for id in self._conclusions.ids]
        anchors += [f"{self.key}-{id}" for id in self._finding_texts.findings]
        shown = self._ledger.claims.keys() | self._ledger.findings.keys()
        return [anchor for anchor in anchors if anchor not in shown]

    def _opening(self) -> str:
        lines = self._lines(self._conclusions.published, self._unchanged)
        return self._stays() + cards.opening(self.paper, self._ledger, lines)

    def _whole_record(self) -> dict[str, Any]:
        ledger = self._ledger
        return super()._whole_record() | {
            "paper": self.key,
            "cells": ledger.cell_entries(),
            "formulas": [
                ledger.formula_entry(anchor) | {"html": self._formula_row(anchor)}
                for anchor in ledger.formulas
            ],
            "claims": self._claim_entries(),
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
