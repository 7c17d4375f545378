# The book's settings; book/adding-a-paper.md describes them. Build with `relkit build`.
title: Reliability, Reproduced
author: The Reliability, Reproduced contributors
copyright: "2026"
version: "0.3.0"
licence: CC BY 4.0 for the text, and MIT for the code
citation_key: relkit
provenance: We worked from a scanned copy, transcribed by a language model.
# A chapter that is not by the book's authors names its own, as in `smith: [A. One, B. Two]`.
chapter_authors:
# The chapter whose verdict a page gets as {{ lesson }}.
closing_chapter: preventive-maintenance
# The pages in the whole book's PDF. The rest are relkit's manual, or repeat the chapters.
pdf_pages: [method, citing, bibliography]

html:
  # The site's address. Once it is set, every citation carries a full link.
  baseurl: ""

repository:
  # The repository's address on GitHub. Once it is set, chapters get Binder and Colab buttons.
  url: ""
  # The buttons open this branch, to which the workflow pushes the published edition.
  branch: published

launch_buttons:
  notebook_interface: jupyterlab
  binderhub_url: https://mybinder.org
  colab_url: https://colab.research.google.com

bibtex_bibfiles: [references.bib]

# The rows of {{ glossary }}, by their keys under [notation] in a paper.toml.
glossary:
  failure: Failure rate
  common_cause: Common-cause failure rate
  partial_failure: Partial failure rate
  repair: Repair
  replacement: Replacement
  inspection: Inspection
  arrival: Arrival of the repairer
  pm_start: Start of preventive maintenance
  pm_end: End of preventive maintenance
  sojourn: Mean sojourn time
  mtsf: Mean time to system failure
  availability: Availability
  busy: Busy fraction
  profit: Profit per unit time
  revenue: Revenue per unit up time
  costs: Costs

# For the API reference.
sphinx:
  extra_extensions: [sphinx.ext.autodoc, sphinx.ext.napoleon]
  config:
    add_module_names: false
    autodoc_typehints: none
    napoleon_use_ivar: true
    napoleon_use_rtype: false
    toc_object_entries_show_parents: hide
    # Version 0.1.0 published these classes under these names, which are anchors of api.html.
    relkit_released_classes:
      - relkit.audit.check.Audit
      - relkit.audit.paper.Paper
      - relkit.audit.slips.explanation.Explanation
      - relkit.audit.table.Table
      - relkit.audit.verdict.Cell
      - relkit.solve.closed_form.ClosedForm
      - relkit.solve.model.Solution
